"""What a depot's tables say, once they are checked, and whether that is enough for each problem."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError, warn
from tallpole.instances.records import Position, Week
from tallpole.instances.tables.bill import Bill
from tallpole.instances.tables.places import place_text
from tallpole.instances.tables.positions import expand, wra_positions
from tallpole.instances.values.cells import shown


@dataclass(frozen=True)
class TableOrigin:
    """What the tables said that the positions no longer show."""

    bill: Bill | None = None
    no_rates: tuple[str, ...] = ()  # faults that matter only to stocking
    no_week: str | None = None  # and to expediting
    shelf_is_stock: bool = False


class _Positions:
    """A field that may be given None, and is then expanded from the bill when it is first read."""

    def __get__(self, depot: "DepotData | None", owner: Any = None) -> tuple[Position, ...]:
        if depot is None:
            raise AttributeError("positions")  # which tells the dataclass that the field has no default
        if vars(depot)["positions"] is None:
            vars(depot)["positions"] = tuple(expand(depot._bill))
        return vars(depot)["positions"]  # type: ignore[no-any-return]

    def __set__(self, depot: "DepotData", positions: tuple[Position, ...] | None) -> None:
        vars(depot)["positions"] = positions


@dataclass(frozen=True, repr=False)
class DepotData:
    """The part of `Depot` that the readers of plans and changes need."""

    positions: tuple[Position, ...] = _Positions()  # type: ignore[assignment]
    week: Week | None = field(default=None, hash=False)
    name: str = field(default="depot", compare=False)
    sources: tuple[Path, ...] = field(default=(), compare=False)
    _origin: TableOrigin = field(default=TableOrigin(), compare=False)

    @cached_property
    def wras(self) -> tuple[Position, ...]:
        if vars(self)["positions"] is None:
            return wra_positions(self._bill)
        return tuple(position for position in self.positions if position.parent is None)

    @cached_property
    def _bill(self) -> Bill:
        return self._origin.bill or Bill.of(self.positions)

    def _lead_is_blank(self, position: Position) -> bool:
        """Whether an SRA's lead time follows its process time."""
        return position.parent is not None and self._bill.line_of(position).lead_days is None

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
        return self._bill.at(self._bill.line_of(position), column)

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.__dataclass_fields__}
