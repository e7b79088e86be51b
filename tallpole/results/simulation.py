"""What a simulation found."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tallpole.results.records import Record

Interval = tuple[float, float]


@dataclass(frozen=True, kw_only=True, repr=False)
class SimulationData:
    """`interval` is the 95% interval of the main figure, and `precise` says if it is within `precision` of it."""

    interval: Interval
    predicted: float
    baseline: float
    cost: float
    seed: int
    precision: float
    precise: bool
    interrupted: bool
    wras: list[Record]
    _currency: str | None = field(default=None, compare=False)
    _sources: tuple[Path, ...] = field(default=(), compare=False)

    def _as_json(self, names: str) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in names.split()}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}


@dataclass(frozen=True, kw_only=True, repr=False)
class StockSimulationData(SimulationData):
    """The simulated pipeline. `baseline` is that of the stock in hand; the savings are None without a plan.

    Each of `wras` has `part`, `awp_days` with its `interval` and `predicted`, `pipeline` and `jobs`. In a store it
    also has `no_wait` and `wait_90_days`, each with a `predicted_` twin, and every prediction is without doubt.
    The simulated `wait_90_days` is rounded up by at most 1%. A WRA with a rate of 0 gets the wait of a lone job.
    """

    assume: str
    replayed: bool
    pipeline: float
    saving: float | None
    saving_interval: Interval | None
    predicted_saving: float | None
    jobs: int

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._as_json(
            "assume replayed seed cost pipeline interval predicted baseline saving saving_interval predicted_saving "
            "precision precise jobs wras"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class ExpediteSimulationData(SimulationData):
    """`availability` is the expected credit. Hodges (1993) credits the expected jobs done instead: `predicted` is that
    by the formulas, and `credit_of_expectation` by simulation. The gains are None without a plan.

    Each of `wras` has `part`, `late` with its `interval` and `predicted`, `availability` and `weeks`.
    """

    horizon: float
    actions: list[str]
    availability: float
    credit_of_expectation: float
    late: float
    late_interval: Interval
    predicted_late: float
    gain: float | None
    gain_interval: Interval | None
    predicted_gain: float | None
    _counts_jobs: bool = field(default=False, compare=False)  # each job counts 1, so availability is jobs finished

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._as_json(
            "horizon seed cost actions availability interval predicted credit_of_expectation late late_interval "
            "predicted_late baseline gain gain_interval predicted_gain precision precise wras"
        )
