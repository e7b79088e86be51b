"""What the planners of the long run share, under the report's models and in a real store. All is in real money."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import ClassVar, NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, compile_ahead
from tallpole.formulas.money import Money
from tallpole.formulas.stock.wait_models import STORE, WaitModel, wait_model
from tallpole.instances.depot import Depot
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Budget, Rule, Until
from tallpole.solvers.greedy import greedy
from tallpole.solvers.knapsack.choice import load_highs
from tallpole.solvers.planner import Answer, Request, StockPoint, in_real_money, ranked_picks
from tallpole.solvers.stock.curve import Point
from tallpole.solvers.stock.exact import DepotSearch
from tallpole.solvers.stock.master.classes import GreedyState
from tallpole.solvers.stock.matching import Match
from tallpole.solvers.stock.toy_depot import toy_depot
from tallpole.solvers.stop_rules import BUDGET, Stop

NEXT_TO_NO_WAIT = 1e-9  # of the longest wait
_TAIL = 1e-14  # of a target: the most that the levels left out of the tables may gain


class Waits(NamedTuple):
    awp_days: Array  # of each WRA
    wait_days: Array  # at each stock point, for a job that needs its part


class Margins(NamedTuple):
    """One stock point under a plan."""

    demand: float  # per day
    quantity: float  # the mean units in a demand
    resupply_days: float  # the mean time to replace a unit, its wait for parts included
    wait_days: float
    delay_value: float  # the fall in the pipeline if it never kept a job waiting
    next_value: float  # and the fall from one more step of stock


class StockStep(NamedTuple):
    """One step of stock at one point, with all else as in a plan."""

    point: int
    stock: int  # after it
    added: int
    wait_days: float
    value: float  # the fall in the pipeline


class LongRunPlanner(ABC):
    """A plan is an array with the units held at each of `points`. `factors` multiply each WRA's AWP."""

    hull_comes_with_exact: ClassVar[bool] = True
    points: Sequence[StockPoint]
    in_hand: Array

    def __init__(self, depot: Depot, model: WaitModel, factors: Array) -> None:
        rates = np.array([wra.rate for wra in depot.wras], dtype=float)
        prices = np.array([wra.price for wra in depot.wras], dtype=float)
        self.depot, self.model = depot, model
        # What a day of each WRA's AWP adds to each measure of a plan.
        self.weights = {"value": factors * rates * prices, "awp_days": factors * rates / (rates.sum() or 1.0)}
        self._hulls: dict[Stop, Answer] = {}

    @abstractmethod
    def gathered(self, levels: Sequence[int]) -> Array:
        """A plan, from a level for each of the depot's positions."""

    @abstractmethod
    def waits(self, stock: Array) -> Waits: ...

    @abstractmethod
    def losses(self, stock: Array) -> dict[int, float]:
        """For each point where a plan adds stock, the rise in the pipeline if that alone were not bought."""

    @abstractmethod
    def margins(self, stock: Array, wra: int | None) -> dict[int, Margins]:
        """For each point that holds a part, or for those that serve one WRA, given by its place in `depot.wras`."""

    @abstractmethod
    def steps(self, stock: Array, most: int | None) -> Iterator[StockStep]:
        """Each point's steps above a plan, in order: at most so many, and none once it next to never waits."""

    @abstractmethod
    def first_positions(self) -> Sequence[int]:
        """For each point, its first place in `depot.positions`."""

    @abstractmethod
    def _load_kernels(self) -> None: ...

    @abstractmethod
    def _start_greedy(self, request: Request) -> tuple[GreedyState, Money]: ...

    @abstractmethod
    def _start_search(self, measure: str, stops: Sequence[Stop]) -> tuple[DepotSearch, Money]: ...

    def cost(self, stock: Array, salvage: float | None = None) -> float:
        """The price of the units that a plan adds, less the share of it that those taken away earn back."""
        added, share = stock - self.in_hand, Fraction(str(salvage or 0))
        changed = [(self.points[at].price, int(added[at])) for at in np.flatnonzero(added).tolist()]
        money = Money(price for price, _ in changed)
        bought = sum(money.units(price) * units for price, units in changed if units > 0)
        given_up = sum(money.units(price) * units for price, units in changed if units < 0)
        return money.amount(bought + share * given_up)

    def prepare(self, request: Request, *, with_model: bool) -> None:
        compile_ahead(self._load_kernels, request.threads, progress)
        if with_model:
            load_highs(request.time_limit / 3)  # unless the limit is short

    def prepare_to_value(self, threads: int, *, with_greedy: bool = False) -> None:
        """Load only the kernels that value a plan, and perhaps those of the greedy rule."""
        model = STORE if self.model.shared_shelves else wait_model("U")  # a user's formula must not see the toy
        compile_ahead(lambda: self.value_toy_plan(model, self.depot._has_sras, with_greedy), threads, progress)

    @classmethod
    @cache
    def value_toy_plan(cls, model: WaitModel, with_sras: bool, with_greedy: bool) -> None:
        planner = cls(toy_depot(with_sras=with_sras), model, np.ones(1))
        planner.waits(planner.in_hand)
        if with_greedy:
            running, _ = planner._start_greedy(Request())
            greedy(running.pickers, [], fill=False, clock=Clock())

    def greedy(self, request: Request, clock: Clock, *, fill: bool) -> Answer:
        self.prepare_to_value(request.threads, with_greedy=True)
        with clock.phase("build"):
            running, money = self._start_greedy(request)

        def rule(stop: Stop) -> Rule:
            if stop.measure == "value":
                return request.greedy_rule(stop, money)
            # Picks are still ranked by the pipeline, so a target on another measure is watched apart.
            return Until(lambda: stop.goal.allows(0, float(running.awp_days @ self.weights[stop.measure])))

        with clock.phase("search"):
            rules = [rule(stop) for stop in request.stops]
            run = greedy(running.pickers, rules, fill=fill, clock=clock, limits=request.pick_limits)
        picks = ranked_picks(run, [step.pick.move for step in run.steps], money)
        return Answer(running.stock(), picks=picks, cut_off=run.stopped_by is not None)

    def hull(self, request: Request, clock: Clock) -> Answer:
        return self._hulls.pop(request.stop, None) or self._search(request, clock, exact=False)[0]

    def exact(self, request: Request, clock: Clock) -> Answer:
        *vertex, best = self._search(request, clock, exact=True)
        if request.with_hull:
            [self._hulls[request.stop]] = vertex
        return best

    def curve(self, budget: float | None, points: int, request: Request, clock: Clock) -> tuple[list[Point], bool]:
        """The cost and pipeline at up to `points` vertices of the efficient curve, and whether they are proved."""
        search, money = self._start_search("value", () if budget is None else (BUDGET.at(budget),))
        limit = None if budget is None else Budget(budget).in_units(money)
        found, is_proved = search.curve(limit, points, request, clock)
        return [(money.amount(int(cost)), value) for cost, value in found], is_proved

    def matches(self, stops: Sequence[Stop], request: Request, clock: Clock) -> list[Match]:
        """Answers to many budgets and targets on the pipeline at once."""
        search, money = self._start_search("value", [stop for stop in stops if stop.goal.minimises_cost])
        goals = [stop.goal.in_units(money) for stop in stops]
        return [
            Match(money.amount(match.found), money.amount(match.bound)) if goal.minimises_cost else match
            for goal, match in zip(goals, search.matches(goals, request, clock), strict=True)
        ]

    def _search(self, request: Request, clock: Clock, *, exact: bool) -> list[Answer]:
        """As `DepotSearch.plans`."""
        with clock.phase("build"):
            search, money = self._start_search(request.stop.measure, request.stops)
        goal = request.stop.goal.in_units(money)
        stages = search.plans(goal, request, clock, exact=exact)
        spent = {phase: clock.spent.get(phase, 0.0) for phase in ("build", "highs")}
        return [
            Answer(
                found.stock,
                bound=in_real_money(found.bound, goal, money),
                seconds=found.seconds,
                phases=spent | {"search": found.seconds - sum(spent.values())},
            )
            for found in stages
        ]

    def _tail(self, measure: str, stops: Sequence[Stop]) -> float:
        """What the tables may leave out, so that their levels reach far enough for every target among the stops."""
        targets = [stop.goal.capacity for stop in stops if stop.goal.minimises_cost and stop.measure == measure]
        # Where no stock brings a wait to 0, a target of 0 is out of reach however long the tables are.
        return _TAIL * min((target for target in targets if target > 0 or self.model.reaches_zero), default=np.inf)
