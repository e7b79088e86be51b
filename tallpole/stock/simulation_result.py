"""What a simulation of the long run found."""

from dataclasses import dataclass
from typing import Any

from tallpole.reports.blocks import Block, Column, Facts, Table
from tallpole.simulation.outcome import ROWS_SHOWN, Interval, Outcome, against, figure, with_interval


@dataclass(frozen=True, kw_only=True, repr=False)
class StockSimulation(Outcome):
    """The simulated pipeline. `baseline` is that of the stock in hand; the savings are None without a plan.

    Each of `wras` has `part`, `awp_days` with its `interval` and `predicted`, `pipeline` and `jobs`.
    """

    assume: str
    replayed: bool
    pipeline: float
    baseline: float
    saving: float | None
    saving_interval: Interval | None
    predicted_saving: float | None
    jobs: int

    def to_dict(self) -> dict[str, Any]:
        return self._keys(
            "assume replayed seed cost pipeline interval predicted baseline saving saving_interval predicted_saving "
            "precision precise jobs wras"
        )

    def _summary(self) -> list[Block]:
        how = "replayed" if self.replayed else "simulated"
        finding = f"The {how} pipeline {against(self.pipeline, self.interval, self.predicted)}."
        facts = [("Pipeline", with_interval(self.pipeline, self.interval)), ("Predicted", figure(self.predicted))]
        if self.saving is not None and self.saving_interval and self.predicted_saving is not None:
            finding += f" The plan's saving {against(self.saving, self.saving_interval, self.predicted_saving)}."
            facts += [
                ("Saving", with_interval(self.saving, self.saving_interval)),
                ("Predicted saving", figure(self.predicted_saving)),
                ("Cost of the plan", f"{self.cost:,.2f}"),
            ]
        if self.replayed:
            finding += " The interval leaves out the luck of which jobs these were."
        elif self.interval[0] > 1.05 * self.predicted:
            finding += " The formulas take each wait at its mean, and so understate the longest."
        facts += [
            ("Precision", self._precision_in_words(self.pipeline)),
            ("Jobs", f"{self.jobs:,} {how} under {self.assume}, seed {self.seed}"),
        ]
        return [finding, Facts(facts), self._data().head(ROWS_SHOWN)]

    def _data(self) -> Table:
        columns = [Column("part", "WRA"), Column("awp_days", "AWP days", ",.2f")]
        columns += [Column("low", "95% from", ",.2f"), Column("high", "to", ",.2f")]
        columns += [Column("predicted", "Predicted", ",.2f"), Column("pipeline", "Pipeline", ",.0f")]
        wras = sorted(self.wras, key=lambda wra: -wra.pipeline)
        rows = [(wra.part, wra.awp_days, *wra.interval, wra.predicted, wra.pipeline, wra.jobs) for wra in wras]
        return Table("WRAs, largest pipeline first", [*columns, Column("jobs", "Jobs", ",d")], rows)

    def _document(self) -> list[Block]:
        headline = {"Pipeline": (self.pipeline, self.interval), "Saving": (self.saving, self.saving_interval)}
        return self._page(headline, "awp_days", "days awaiting parts")

    def _title(self) -> str:
        return "Replay of past jobs" if self.replayed else "Simulation of the depot"
