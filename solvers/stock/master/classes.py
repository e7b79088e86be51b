"""What the master problem needs of a depot. It is a knapsack with one row from each class, and classes share nothing.

Under the report's models a class is a WRA. In a real store it is a group of WRAs that share shelves.
"""

from collections.abc import Sequence
from typing import Any, Protocol

from tallpole.formulas.compiled import Array
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal
from tallpole.solvers.greedy import Picker
from tallpole.solvers.stock.pricing.envelope import Plan


class ClassBox(Protocol):
    """Some of one class's plans. Most of its members are those of an `Envelope`."""

    plans: list[Plan]
    prices: list[float]
    bounds: list[float]
    met: dict[bytes, Plan]  # every plan met, on the hull or not
    owner: int  # boxes with the same owner share working arrays
    has_sras: bool  # then precision is dear

    def best(self, price: float) -> Plan: ...

    def upper(self, price: float) -> float: ...

    def lower(self, price: float) -> float: ...

    def points(self) -> Array: ...

    def probe(self, price: float, tolerance: float) -> Any:
        """Bring the lower bound at a price to within `tolerance` of the best plan."""

    def holds(self, plan: Plan) -> bool: ...

    def split(self, cheaper: Plan, dearer: Plan, fraction: float) -> tuple["ClassBox", "ClassBox"]:
        """Two boxes that hold all of this one's plans, and separate two of them."""


class GreedyState(Protocol):
    """The stock that a greedy run has reached."""

    @property
    def pickers(self) -> Sequence[Picker]: ...

    @property
    def awp_days(self) -> Array:
        """Of each WRA."""

    def stock(self) -> Array: ...


class Classes(Protocol):
    baseline: float
    tail: float  # the most that the levels beyond the tables could gain
    halt: Array  # set to 1 from outside, to make every search return what it has

    @property
    def has_free_parts(self) -> bool: ...

    @property
    def proves(self) -> bool:
        """Whether the boxes' lower bounds are true. If not, they only steer the search."""

    @property
    def most_splits(self) -> float: ...

    def boxes(self) -> list[ClassBox]:
        """For each class, a box of all its plans."""

    def plans_holding(self, stock: Array) -> list[Plan]:
        """Each class's plan, from the units held in the whole depot."""

    def exact_cost(self, number: int, plan: Plan) -> int:
        """A class's cost in whole money units, for when a float cannot hold it."""

    def plans_within(self, box: ClassBox, price: float, margin: float) -> list[Plan] | None:
        """A box's undominated plans within `margin` of its least priced value, or None if they cannot be listed."""

    def improved(self, plans: list[Plan], goal: Goal, price: float, tolerance: float, clock: Clock) -> list[Plan]:
        """A plan for each class that may be better, by moves within the classes."""

    def stock(self, plans: Sequence[Plan], goal: Goal, gap: float) -> Array:
        """The units that some plans hold, less any that can be taken out at no loss."""

    def start_greedy(self, ties: str) -> GreedyState: ...
