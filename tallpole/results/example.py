"""What `example` listed or copied."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

EXAMPLES = {
    "pumps": "A synthetic workshop as its ERP exports it: a bill, items, stock, work orders and a ledger.",
    "radar": "A synthetic radar depot of ten WRAs with SRAs, and a week of work to expedite.",
    "table-1": "The four parts in Table 1 of Hodges (1993). Its prices and rate are made up.",
}


@dataclass(frozen=True, repr=False)
class ExamplesData:
    """The names of examples, and the copies that were made of one."""

    names: tuple[str, ...]
    files: tuple[Path, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        listed = [{"name": name, "description": EXAMPLES[name]} for name in self.names]
        return {"examples": listed, "files": [str(path) for path in self.files]}
