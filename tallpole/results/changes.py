"""What `stock what-if` finds."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.results.records import Record


@dataclass(frozen=True, kw_only=True, repr=False)
class ValuedChanges:
    """`pipeline` is before any change. `changes` go by return, and then those without a cost by saving."""

    assume: str
    pipeline: float
    changes: list[Record]
    _wait_model: WaitModel = field(compare=False)
    _subject: str = field(compare=False)
    _planned: bool = field(compare=False)
    _sources: tuple[Path, ...] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"assume": self.assume, "pipeline": self.pipeline, "changes": self.changes}
