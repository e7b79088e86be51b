"""What a depot's tables say, once they are checked, and whether that is enough for each problem."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tallpole.instances.errors import InputError, warn
from tallpole.instances.records import Position, Week
from tallpole.instances.tables.places import place_text
from tallpole.instances.values.cells import shown


@dataclass(frozen=True)
class TableOrigin:
    """What the tables said that the positions no longer show."""

    file: str = "the parts table"
    rows: tuple[int, ...] = ()  # of each position
    blank_leads: frozenset[int] = frozenset()  # SRAs whose lead time is their process time
    no_rates: tuple[str, ...] = ()  # faults that matter only to stocking
    no_week: str | None = None  # and to expediting
    shelf_is_stock: bool = False


@dataclass(frozen=True, repr=False)
class DepotData:
    """The part of `Depot` that the readers of plans and changes need."""

    positions: tuple[Position, ...]
    week: Week | None = field(default=None, hash=False)
    name: str = field(default="depot", compare=False)
    sources: tuple[Path, ...] = field(default=(), compare=False)
    _origin: TableOrigin = field(default=TableOrigin(), compare=False)

    @cached_property
    def wras(self) -> tuple[Position, ...]:
        return tuple(position for position in self.positions if position.parent is None)

    def require_rates(self) -> None:
        """Refuse a depot that cannot be stocked."""
        if unrated := [wra for wra in self.wras if wra.rate is None]:
            raise InputError(self._origin.no_rates or [f"{shown(wra.part)} needs a rate." for wra in unrated])

    def require_week(self) -> Week:
        """The week, or a refusal if it cannot be expedited."""
        if self.week is None:
            raise InputError(
                self._origin.no_week
                or f"{self.name}: has no schedule table (wra, day, contribution), which expediting needs. "
                "Name a folder that holds parts.csv and schedule.csv, or a workbook with those sheets."
            )
        inside = [position for position in self.positions if position.wra in self.week.jobs]
        if deep := [position for position in inside if position.children and len(position.used_on) > 1]:
            raise InputError(
                f"{self._at(position, 'parent')}: {shown(position.part)} is an SRA inside an SRA "
                f"({place_text(position.used_on)}), but expediting models only one level of SRAs. "
                "Remove its parts, and give it a lead time as a bought part."
                for position in deep
            )
        for column, neutral in (("batch", 1), ("scrap", 0)):
            if found := [position for position in inside if getattr(position, column) != neutral]:
                more = f" and at {len(found) - 1:,} more" if len(found) > 1 else ""
                warn(f"{self._at(found[0], column)}: expediting does not model {column}, so it is ignored here{more}.")
        return self.week

    def _at(self, position: Position, column: str) -> str:
        rows = self._origin.rows
        row = f"row {rows[position.index]}" if rows else position.part
        return f"{self._origin.file}, {row}, column {column}"
