"""What the solvers are asked for. A `Rule` stops the heuristic, and a `Goal` is a rule that can also be optimised.

A lower value is always better, so availability is negated. A user's stop rule states its goal in real money, and
`in_units` restates it in the whole money units that the solvers count in.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from tallpole.formulas.money import Money

_MOST_UNITS = 10**200  # floats can hold it, and no plan reaches it
_SAME = 1e-12  # two values or returns that differ by this share count as equal
_EXACT_UNITS = 2**43  # up to here, sums of whole costs are exact in floats, with room to spare


def value_scale(value: float, baseline: float) -> float:
    """What a relative gap on a value is a share of. A pipeline can come so near 0 that its own size means nothing."""
    return max(abs(value), 1e-6 * abs(baseline))


class RunningTotals(Protocol):
    """What a rule may ask about the heuristic's plan so far."""

    cost: int
    picks: int

    def value_at_most(self, limit: float) -> bool: ...


class Rule(Protocol):
    """When the heuristic stops. A rule overrides only the questions that it has a view on."""

    def is_reached(self, totals: RunningTotals) -> bool:
        """Whether the plan is good enough as it stands."""
        return False

    def refuses(self, gain: float, cost: int, totals: RunningTotals) -> bool:
        """Whether the run must end rather than take a pick with this gain and cost."""
        return False

    @property
    def most_cost(self) -> float:
        """What the plan may cost in all. A run that fills skips the picks that would pass it."""
        return math.inf


class Goal(Rule, Protocol):
    """A problem for the exact methods: the least `objective` among the plans that the goal `allows`.

    The members from `capacity` on restate it as a knapsack, and give that knapsack's Lagrangian bound.
    """

    minimises_cost: ClassVar[bool] = False  # if so, the objective is a whole number, and the constraint is on value

    def objective(self, cost: float, value: float) -> float: ...

    def allows(self, cost: float, value: float) -> bool: ...

    def in_units(self, money: Money) -> "Goal": ...

    def gap_scale(self, objective: float, baseline: float) -> float:
        """What a relative gap is a share of, in the objective's own units."""
        return value_scale(objective, baseline)

    @property
    def capacity(self) -> float:
        """The most that a plan's weight may be."""

    @property
    def rounding(self) -> float:
        """How far floats may misjudge a weight that is near the capacity."""
        return 0.0

    def weight_and_objective(self, cost: Any, value: Any) -> tuple[Any, Any]:
        """What a plan uses of the capacity, and its objective. It takes numbers or arrays."""

    @property
    def fixed_price(self) -> float | None:
        """The price of money, if the goal states it. Otherwise the search finds the one that fills the capacity."""
        return None

    def dual_bound(self, price: float, priced_bound: float) -> float:
        """The lower bound on the objective that follows from a lower bound on value + price × cost."""

    def value_per_unit(self, price: float) -> float:
        """The priced value that one unit of the objective stands for."""
        return 1.0


@dataclass(frozen=True)
class Budget(Goal):
    """The least value for a cost of at most `units`."""

    units: float

    def refuses(self, gain: float, cost: int, totals: RunningTotals) -> bool:
        return totals.cost + cost > self.units

    @property
    def most_cost(self) -> float:
        return self.units

    def objective(self, cost: float, value: float) -> float:
        return value

    def allows(self, cost: float, value: float) -> bool:
        return cost <= self.units

    def in_units(self, money: Money) -> "Budget":
        return Budget(min(money.within(self.units), _MOST_UNITS))

    @property
    def capacity(self) -> float:
        return self.units

    @property
    def rounding(self) -> float:
        return 1e-14 * self.units if self.units > _EXACT_UNITS else 0.0

    def weight_and_objective(self, cost: Any, value: Any) -> tuple[Any, Any]:
        return cost, value

    def dual_bound(self, price: float, priced_bound: float) -> float:
        return priced_bound - price * self.units


@dataclass(frozen=True)
class Target(Goal):
    """The least cost that brings the value down to `value`."""

    value: float
    minimises_cost: ClassVar[bool] = True

    @property
    def limit(self) -> float:
        """A plan's own value, given back as a target, must count as met in whatever order it is added up."""
        return self.value + _SAME * abs(self.value)

    def is_reached(self, totals: RunningTotals) -> bool:
        return totals.value_at_most(self.limit)

    def objective(self, cost: float, value: float) -> float:
        return cost

    def allows(self, cost: float, value: float) -> bool:
        return value <= self.limit

    def in_units(self, money: Money) -> "Target":
        return self

    def gap_scale(self, objective: float, baseline: float) -> float:
        return abs(objective)  # money, which the baseline is not. With salvage it can be negative.

    @property
    def capacity(self) -> float:
        return self.limit

    @property
    def rounding(self) -> float:
        return 1e-14 * abs(self.limit)

    def weight_and_objective(self, cost: Any, value: Any) -> tuple[Any, Any]:
        return value, cost

    def dual_bound(self, price: float, priced_bound: float) -> float:
        return (priced_bound - self.limit) / price

    def value_per_unit(self, price: float) -> float:
        return price


@dataclass(frozen=True)
class MinReturn(Goal):
    """The least value + `ratio` × cost: money is spent only where each unit of it lowers the value by `ratio`."""

    ratio: float

    def refuses(self, gain: float, cost: int, totals: RunningTotals) -> bool:
        return gain < self.ratio * cost * (1 - _SAME)

    def objective(self, cost: float, value: float) -> float:
        return value + self.ratio * cost

    def allows(self, cost: float, value: float) -> bool:
        return True

    def in_units(self, money: Money) -> "MinReturn":
        return MinReturn(self.ratio * money.amount(1))

    @property
    def capacity(self) -> float:
        return 0  # nothing has any weight

    def weight_and_objective(self, cost: Any, value: Any) -> tuple[Any, Any]:
        return 0 * cost, self.objective(cost, value)

    @property
    def fixed_price(self) -> float:
        return self.ratio

    def dual_bound(self, price: float, priced_bound: float) -> float:
        return priced_bound


@dataclass(frozen=True)
class Overshoot(Rule):
    """Go on until this much is spent, as Hodges (1993) prints step 4 of Sections 2.2 and 3.2."""

    units: int

    def refuses(self, gain: float, cost: int, totals: RunningTotals) -> bool:
        return totals.cost >= self.units and cost > 0


@dataclass(frozen=True)
class MaxPicks(Rule):
    """Take at most `count` picks. The exact method counts picks as a `Budget` in which each costs 1."""

    count: int

    def refuses(self, gain: float, cost: int, totals: RunningTotals) -> bool:
        return totals.picks >= self.count


@dataclass(frozen=True)
class Until(Rule):
    """A target on some other measure than the value that ranks the picks."""

    met: Callable[[], bool]

    def is_reached(self, totals: RunningTotals) -> bool:
        return self.met()
