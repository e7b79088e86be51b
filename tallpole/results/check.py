"""What `check` found."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tallpole.instances.depot import Depot
from tallpole.instances.tables.roles import BOUGHT, SRA, role


@dataclass(frozen=True, repr=False)
class CheckupData:
    """A sound depot, how each of its tables was read, and the warnings that reading gave."""

    depot: Depot
    tables: Sequence[dict[str, Any]]
    warnings: Sequence[str]
    refusals: Mapping[str, str] = field(default_factory=dict)  # why stocking would not start, by wait model
    options_file: Path | None = None
    needs_fit: bool = False  # whether the depot's rates and replacement factors are estimates from a ledger

    @property
    def _has_rates(self) -> bool:
        return all(wra.rate is not None for wra in self.depot.wras)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        positions, week = self.depot.positions, self.depot.week
        roles, places = Counter(map(role, positions)), Counter(position.part for position in positions)
        return {
            "depot": self.depot.name,
            "wras": len(self.depot.wras),
            "sras": roles[SRA],
            "bought": roles[BOUGHT],
            "positions": len(positions),
            "common_items": sum(count > 1 for count in places.values()),
            "depth": max(len(position.used_on) for position in positions),
            "stock_units": sum(position.stock for position in positions),
            "stock_value": sum(position.stock * position.price for position in positions),
            "jobs": sum(map(len, week.jobs.values())) if week else None,
            "actions": len(week.actions) if week else None,
            "can_stock": self._has_rates and not self.needs_fit and "U" not in self.refusals,
            "needs_fit": self.needs_fit,
            "can_expedite": week is not None,
            "refusals": dict(self.refusals),
            "options_file": self.options_file and str(self.options_file),
            "tables": list(self.tables),
            "warnings": list(self.warnings),
        }
