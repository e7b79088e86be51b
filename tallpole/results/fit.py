"""What `fit` found."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from tallpole.results.records import Record

FEW = 10  # a count under this has a standard error of a third or more
FEW_JOBS, FEW_ORDERS = "few jobs", "few orders received"  # the flags of a row whose count is under it


@dataclass(frozen=True, kw_only=True, repr=False)
class FitData:
    """`parts` has the rows of a parts table, which `Depot.from_tables(parts=result)` takes.

    Beside its estimates, each row has the counts behind them: `jobs` of `parent_jobs`, and `orders`, of which
    `open_orders` are still open. `missing` names its blank figures, and `flags` those that are in doubt.

    They come from `jobs` jobs, inducted from `first_day` to `last_day`. `drift` is how far demand rates moved between
    the halves of the history, as a coefficient of variation. With a and b a part's counts in those halves, its square
    is the mean of ((a − b)² − (a + b)) / (2·((a + b)/2)²) over the parts with a + b ≥ 6, or 0 if that is negative.
    """

    parts: list[Record]
    jobs: int
    first_day: date
    last_day: date
    drift: float
    _sources: tuple[Path, ...] = field(default=(), compare=False)
    _currency: str | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "jobs": self.jobs,
            "first_day": self.first_day.isoformat(),
            "last_day": self.last_day.isoformat(),
            "drift": self.drift,
            "parts": self.parts,
        }
