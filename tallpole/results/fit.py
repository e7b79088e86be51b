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
    """The rows of a parts table, and the jobs that they were estimated from."""

    parts: list[Record]
    jobs: int
    first_day: date
    last_day: date
    drift: float  # how far demand rates moved between the halves of the history, as a coefficient of variation
    _sources: tuple[Path, ...] = field(default=(), compare=False)
    _currency: str | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "jobs": self.jobs,
            "first_day": self.first_day.isoformat(),
            "last_day": self.last_day.isoformat(),
            "drift": self.drift,
            "parts": self.parts,
        }
