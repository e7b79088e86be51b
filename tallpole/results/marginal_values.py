"""The marginal-value tables of stocking."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tallpole.results.records import Record


@dataclass(frozen=True, kw_only=True, repr=False)
class StepValues:
    """`pipeline` is that of the plan. Iterating gives the rows of `values`.

    There is a row for each position and level above the plan: `part`, `used_on`, `position` (its index in
    `depot.positions`), `stock`, `added` and `cost` (of the one step up to that stock), `wait_days`, `value` (the fall
    in the pipeline from that step, with all else as in the plan) and `return` (`value` over `cost`).
    """

    assume: str
    pipeline: float
    values: list[Record]
    _subject: str = field(compare=False)
    _planned: bool = field(compare=False)
    _sources: tuple[Path, ...] = field(compare=False)
    _currency: str | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"assume": self.assume, "pipeline": self.pipeline, "values": self.values}

    def __iter__(self) -> Iterator[Record]:
        return iter(self.values)

    def __len__(self) -> int:
        return len(self.values)
