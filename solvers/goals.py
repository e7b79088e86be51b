"""What a search is asked for: the three mathematical forms that every stop rule comes down to.

A lower value is always better, so availability is negated. A stop rule states its goal in real money, and
`in_units` restates it in the whole money units that the solvers count in.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from tallpole.formulas.money import Money

_MOST_UNITS = 10**200  # floats can hold it, and no plan reaches it


@dataclass(frozen=True)
class Budget:
    """The least value for a cost of at most `units`."""

    units: float
    minimises_cost: ClassVar[bool] = False

    def objective(self, cost: float, value: float) -> float:
        return value

    def allows(self, cost: float, value: float) -> bool:
        return cost <= self.units

    def in_units(self, money: Money) -> "Budget":
        return Budget(min(money.within(self.units), _MOST_UNITS))


@dataclass(frozen=True)
class Target:
    """The least cost that brings the value down to `value`."""

    value: float
    minimises_cost: ClassVar[bool] = True

    @property
    def limit(self) -> float:
        """A plan's own value, given back as a target, must count as met in whatever order it is added up."""
        return self.value + 1e-12 * abs(self.value)

    def objective(self, cost: float, value: float) -> float:
        return cost

    def allows(self, cost: float, value: float) -> bool:
        return value <= self.limit

    def in_units(self, money: Money) -> "Target":
        return self


@dataclass(frozen=True)
class MinReturn:
    """The least value + `ratio` × cost: money is spent only where each unit of it lowers the value by `ratio`."""

    ratio: float
    minimises_cost: ClassVar[bool] = False

    def objective(self, cost: float, value: float) -> float:
        return value + self.ratio * cost

    def allows(self, cost: float, value: float) -> bool:
        return True

    def in_units(self, money: Money) -> "MinReturn":
        return MinReturn(self.ratio * money.amount(1))


Goal = Budget | Target | MinReturn


@dataclass(frozen=True)
class Overshoot:
    """Greedy only: go on until this much is spent, as Hodges (1993) prints step 4 of Sections 2.2 and 3.2."""

    units: int


@dataclass(frozen=True)
class MaxPicks:
    """Greedy only. The exact method counts picks as a `Budget` in which each costs 1."""

    count: int


@dataclass(frozen=True)
class Until:
    """Greedy only: a target on some other measure than the value that ranks the picks."""

    met: Callable[[], bool]


Rule = Goal | Overshoot | MaxPicks | Until
