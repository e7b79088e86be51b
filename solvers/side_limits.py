"""The limits that a user sets beside the stop rule."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from tallpole.instances.errors import InputError
from tallpole.instances.tables.depot_data import DepotData
from tallpole.instances.values.cells import shown, some_shown


class RefusedLimitsError(InputError):
    """A method cannot keep within the limits, though another may."""


class UnboundedLevelsError(InputError):
    """Under some limits, there is no end to the levels of a part that could be worth holding."""


class ColumnLimit(NamedTuple):
    """The most that a column's figures may add up to, over the units added or the actions taken."""

    column: str
    amount: float

    @property
    def words(self) -> str:
        return f"{shown(self.column)} of at most {self.amount:,.10g}"


class WaitCap(NamedTuple):
    """A WRA's `max_awp_days`. `wra` is its place among the depot's WRAs."""

    wra: int
    part: str
    days: float

    @property
    def words(self) -> str:
        return f"max_awp_days of {self.days:,.10g} on {shown(self.part)}"


class MinStock(NamedTuple):
    """Every `min_stock` of the depot. It names the parts where that can bind."""

    parts: tuple[str, ...]

    @property
    def words(self) -> str:
        return f"min_stock on {some_shown(list(self.parts))}"


class SideConstraint(NamedTuple):
    """A constraint that a user added to the model. `terms` are places in a measure, with their coefficients."""

    name: str
    terms: tuple[tuple[int, Fraction], ...]
    most: Fraction

    @property
    def words(self) -> str:
        return f"model.{self.name}"


Limit = ColumnLimit | WaitCap | MinStock | SideConstraint


@dataclass(frozen=True)
class Limits:
    each: tuple[Limit, ...] = ()
    salvage: float | None = None  # the share of its price that a unit given up returns; None where none may be

    def __bool__(self) -> bool:
        return bool(self.each) or self.salvage is not None

    @property
    def columns(self) -> list[ColumnLimit]:
        return [limit for limit in self.each if isinstance(limit, ColumnLimit)]

    @property
    def caps(self) -> list[WaitCap]:
        return [limit for limit in self.each if isinstance(limit, WaitCap)]

    @property
    def constraints(self) -> list[SideConstraint]:
        return [limit for limit in self.each if isinstance(limit, SideConstraint)]

    @property
    def min_stock(self) -> bool:
        return any(isinstance(limit, MinStock) for limit in self.each)

    def with_those_of(self, depot: DepotData, *, is_given: bool = False) -> "Limits":
        """These, and the limits on stock in a depot's own columns. A plan that `is_given` may hold any stock."""
        caps = [WaitCap(k, w.part, w.max_awp_days) for k, w in enumerate(depot.wras) if w.max_awp_days is not None]
        short: dict[str, None] = {}
        if any(line.min_stock for lines in depot._bill.below.values() for line in lines):
            may_give_up = is_given or self.salvage is not None
            short = dict.fromkeys(p.part for p in depot.positions if p.min_stock > (0 if may_give_up else p.stock))
        floors = [MinStock(tuple(short))] if short else []
        return replace(self, each=tuple(dict.fromkeys((*self.each, *caps, *floors))))
