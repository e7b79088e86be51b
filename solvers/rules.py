"""Stop rules, for both problems. Costs are whole money units, and a lower value is a better one."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """Spend no more than this."""

    units: int

    def objective(self, cost: float, value: float) -> float:
        return value

    def allows(self, cost: int, value: float) -> bool:
        return cost <= self.units


@dataclass(frozen=True)
class Target:
    """Bring the value down to this, as cheaply as possible."""

    value: float

    @property
    def limit(self) -> float:
        """A plan's own value, given back as a target, must count as met in whatever order it is added up."""
        return self.value + 1e-12 * abs(self.value)

    def objective(self, cost: float, value: float) -> float:
        return cost

    def allows(self, cost: int, value: float) -> bool:
        return value <= self.limit


@dataclass(frozen=True)
class MinReturn:
    """Spend only where a unit of money lowers the value by this much."""

    ratio: float

    def objective(self, cost: float, value: float) -> float:
        return value + self.ratio * cost

    def allows(self, cost: int, value: float) -> bool:
        return True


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


Goal = Budget | Target | MinReturn
Rule = Goal | Overshoot | MaxPicks | Until
