"""What plans made from earlier jobs did on later ones."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from tallpole.results.records import Record


@dataclass(frozen=True, kw_only=True, repr=False)
class BacktestData:
    """The later jobs are those inducted on or after `split`. `baseline` is their pipeline with the stock in hand.

    Each of `results` is a plan: `assume`, `method`, `status` and `cost`; what it promised, as `predicted` and
    `predicted_awp_days`; and what the later jobs got, as `pipeline` with its `interval`, `awp_days` and `no_wait`.
    Each of `new_parts` and `grown_parts` has `part`, its `earlier` and `later` demands, and `growth` in demands a day.
    A part has grown if its demand rose by more than two standard errors.
    """

    split: date
    budget: float
    earlier_jobs: int
    later_jobs: int
    drift: float
    baseline: float
    baseline_awp_days: float
    results: list[Record]
    new_parts: list[Record]
    grown_parts: list[Record]
    _sources: tuple[Path, ...] = field(default=(), compare=False)
    _currency: str | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        names = "budget earlier_jobs later_jobs drift baseline baseline_awp_days results new_parts grown_parts"
        return {"split": self.split.isoformat()} | {name: getattr(self, name) for name in names.split()}
