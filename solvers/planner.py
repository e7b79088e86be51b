"""What a method sees of a problem: the request, the planner that can search it, and the answer to give back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Protocol

from tallpole.formulas.money import Money
from tallpole.instances.records import Position
from tallpole.instances.tables.shelves import Shelf
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal, Overshoot, Rule
from tallpole.solvers.greedy import GreedyRun, PickLimits
from tallpole.solvers.side_limits import Limits
from tallpole.solvers.stop_rules import BUDGET, Stop

StockPoint = Position | Shelf  # where stock is held: under the report's models, and in a real store

TIES = ("each", "shrink", "none")  # the remedies of Hodges (1993), Appendix B, for parts with rf = 1 that tie


@dataclass(frozen=True)
class Request:
    """The user's stop rules and options, already checked."""

    stops: tuple[Stop, ...] = ()
    gap: float = 1e-6
    time_limit: float = math.inf
    threads: int = 1
    ties: str = TIES[0]
    overshoot: bool = False
    solver: str = "highs"
    limits: Limits = field(default_factory=Limits)
    pick_limits: PickLimits | None = None  # the same limits, as one greedy run counts them
    with_hull: bool = False  # whether `hull` is asked for after `exact`, which may then find both

    @property
    def stop(self) -> Stop:
        """The one stop rule of a method that proves a bound."""
        [only] = self.stops
        return only

    def greedy_rule(self, stop: Stop, money: Money) -> Rule:
        """A stop rule on money and value, as the greedy loop takes it."""
        if self.overshoot and stop.name == BUDGET.name:
            return Overshoot(money.reaching(stop.amount))
        return stop.goal.in_units(money)


class RankedPick(NamedTuple):
    """One line of the greedy rule's list, in real money. `spent` and `value` are the depot's totals after it."""

    move: Any
    cost: float
    gain: float
    spent: float
    value: float


@dataclass(frozen=True)
class Answer:
    """A plan, in the form that its planner takes, and what is known of it."""

    plan: Any
    bound: float | None = None  # on the objective of the stop rule's goal, in real money
    picks: Sequence[RankedPick] | None = None
    cut_off: bool = False  # whether a stop rule ended the greedy rule while it still had picks
    undecided: bool = False  # whether a missed target is not ruled out, since the search stopped short
    prices: Sequence[float] = ()  # what one more unit of each column's limit would save
    clash: Sequence[str] | None = None  # limits that no plan meets, in words. Empty if none was found in time.
    seconds: float | None = None  # where the plan came on the way to another, the time until then
    phases: dict[str, float] = field(default_factory=dict)  # seconds in each, for benchmarks


class Planner(Protocol):
    """One depot's problem, with the searches that methods are made of. Each returns its best so far if time is up."""

    hull_comes_with_exact: ClassVar[bool]  # whether `hull` costs nothing after `exact`

    def prepare(self, request: Request, *, with_model: bool) -> None:
        """Load whatever a search needs, so that it is not timed as solving."""

    def greedy(self, request: Request, clock: Clock, *, fill: bool) -> Answer: ...

    def hull(self, request: Request, clock: Clock) -> Answer: ...

    def exact(self, request: Request, clock: Clock) -> Answer: ...


def ranked_picks(run: GreedyRun, moves: Sequence[Any], money: Money) -> list[RankedPick]:
    return [
        RankedPick(move, money.amount(step.pick.cost), step.pick.gain, money.amount(step.cost), step.value)
        for step, move in zip(run.steps, moves, strict=True)
    ]


def in_real_money(bound: float | None, goal: Goal, money: Money) -> float | None:
    """A solver's bound. One on cost is in whole money units, and so rounds up."""
    if bound is None or not goal.minimises_cost:
        return bound
    return money.amount(math.ceil(bound))


def next_step(point: StockPoint, stock: int) -> int:
    """The units in one more step of stock, or 0 if that would pass `max_stock`."""
    return point.step if point.max_stock is None or stock + point.step <= point.max_stock else 0
