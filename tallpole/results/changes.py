"""What `stock what-if` finds."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.results.records import Record


@dataclass(frozen=True, kw_only=True, repr=False)
class ValuedChanges:
    """`pipeline` is before any change. `changes` go by return, and then those without a cost by saving. Each holds:

    - `change` and `cost`: its name, and its cost if one was given.
    - `pipeline`: the value awaiting parts after it.
    - `saving`: the fall in that, plus `transit_saving`, the fall in the value of the WRAs in repair or in transit.
    - `return`: the saving over the cost. It is None without a cost.
    - `stock_saving`: what the cost would save as further stock. It is None without a cost.
    - `matching_budget`: the least further stock that saves as much. It is None if the change saves nothing, or if no
      stock can match it.
    - `stock_gap` and `matching_gap`: how far, as a share, those two may be from the best.
    """

    assume: str
    pipeline: float
    changes: list[Record]
    _wait_model: WaitModel = field(compare=False)
    _subject: str = field(compare=False)
    _planned: bool = field(compare=False)
    _sources: tuple[Path, ...] = field(compare=False)
    _currency: str | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"assume": self.assume, "pipeline": self.pipeline, "changes": self.changes}
