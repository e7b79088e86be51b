"""What a depot's tables say, once they are checked, and whether that is enough for each problem."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tallpole.instances.errors import InputError
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Position, Week
from tallpole.instances.tables.bill import Bill
from tallpole.instances.tables.figures import action_figures, part_figures
from tallpole.instances.tables.positions import wra_positions
from tallpole.instances.values.cells import shown

if TYPE_CHECKING:
    from tallpole.instances.tables.layout import Layout


@dataclass(frozen=True)
class TableOrigin:
    """What the tables said that the positions no longer show."""

    bill: Bill | None = None
    no_rates: tuple[str, ...] = ()  # faults that matter only to stocking
    no_week: str | None = None  # and to expediting
    shelf_is_stock: bool = False
    parts: InputTable | None = None  # for the columns that were not read
    actions: InputTable | None = None
    currency: str | None = None


class _Positions:
    """A field that may be given None, and is then expanded from the bill when it is first read."""

    def __get__(self, depot: "DepotData | None", owner: Any = None) -> tuple[Position, ...]:
        if depot is None:
            raise AttributeError("positions")  # which tells the dataclass that the field has no default
        if not depot._is_expanded:
            vars(depot)["positions"] = tuple(depot._layout.positions)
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
        if not self._is_expanded:
            return wra_positions(self._bill)
        return tuple(position for position in self.positions if position.parent is None)

    @property
    def currency(self) -> str | None:
        """The one currency that the prices and the actions' costs were typed or formatted in, such as "$" or "EUR"."""
        return self._origin.currency

    @property
    def _is_expanded(self) -> bool:
        return vars(self)["positions"] is not None

    @cached_property
    def _bill(self) -> Bill:
        return self._origin.bill or Bill.of(self.positions)

    @cached_property
    def _layout(self) -> "Layout":
        from tallpole.instances.tables.layout import BillLayout, Layout  # they load NumPy

        return Layout(self.positions) if self._is_expanded else BillLayout(self._bill)

    @property
    def _has_sras(self) -> bool:
        return self._bill.has_sras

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
                or f"{self.name}: has no schedule table (wra, day), which expediting needs. "
                "Name a folder that holds parts.csv and schedule.csv, or a workbook with those sheets."
            )
        return self.week

    def _part_figures(self, column: str) -> tuple[float, ...]:
        """Any column of figures in the parts table, at each position. It is 0 for a WRA, and for a blank."""
        return part_figures(column, self.positions, self._origin.parts)

    def _action_figures(self, column: str) -> dict[str, float]:
        """Any column of figures in the actions table, summed over the rows of each action, by its id."""
        return action_figures(column, self.require_week().actions, self._origin.actions)

    def _at(self, position: Position, column: str) -> str:
        return self._bill.at(self._bill.line_of(position), column)

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.__dataclass_fields__}
