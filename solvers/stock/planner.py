"""Stocking under the report's model, in real money: the value of a plan, and the searches for one."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.depot import Depot
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Rule, Until
from tallpole.solvers.greedy import greedy
from tallpole.solvers.knapsack.choice import goal_model, load_highs
from tallpole.solvers.planner import Answer, Request, in_real_money, ranked_picks
from tallpole.solvers.stock.curve import efficient_curve
from tallpole.solvers.stock.exact import best_stock, load_kernels
from tallpole.solvers.stock.matching import Match, matches
from tallpole.solvers.stock.picks import GreedyStock
from tallpole.solvers.stop_rules import Stop

_TAIL = 1e-14  # of a target: the most that the levels left out of the tables may gain


class Waits(NamedTuple):
    awp_days: Array  # of each WRA
    wait_days: Array  # at each position, for a job that needs its part


class StockPlanner:
    """A plan is an array of stock levels, one for each position. `factors` multiply each WRA's AWP."""

    hull_comes_with_exact: ClassVar[bool] = True

    def __init__(self, depot: Depot, model: WaitModel, factors: Array) -> None:
        rates = np.array([wra.rate for wra in depot.wras], dtype=float)
        prices = np.array([wra.price for wra in depot.wras], dtype=float)
        self.depot, self.model = depot, model
        # What a day of each WRA's AWP adds to each measure of a plan.
        self.weights = {"value": factors * rates * prices, "awp_days": factors * rates / (rates.sum() or 1.0)}
        self.forest = Forest(depot, model, self.weights["value"])
        self.in_hand: Array = self.forest.stock
        self._tables: dict[tuple[str, float], LevelTables] = {}
        self._hulls: dict[Stop, Answer] = {}

    def waits(self, stock: Array) -> Waits:
        state = WaitState(self.forest, stock)
        return Waits(state.awp_days, state.state["wait"].copy())

    def losses(self, stock: Array) -> dict[int, float]:
        """For each position where a plan adds stock, the rise in the pipeline if that alone were not bought."""
        state, positions = WaitState(self.forest, stock), self.depot.positions
        weights = dict(zip(self.forest.roots.tolist(), self.forest.weights.tolist(), strict=True))
        bought = [positions[at] for at in np.flatnonzero(stock > self.in_hand).tolist()]
        return {
            each.index: weights[each.wra] * state.awp_change(each.index, state.wait_with(each.index, each.stock))
            for each in bought
            if each.parent is not None
        }

    def prepare(self, request: Request, *, with_model: bool) -> None:
        load_kernels()
        if with_model:
            load_highs(request.time_limit / 3)  # unless the limit is short

    def greedy(self, request: Request, clock: Clock, *, fill: bool) -> Answer:
        with clock.phase("build"):
            tables = self._level_tables("value", request.stops)
        with clock.phase("search"):
            running = GreedyStock(tables, request.ties)

            def rule(stop: Stop) -> Rule:
                if stop.measure == "value":
                    return request.greedy_rule(stop, tables.money)
                # Picks are still ranked by the pipeline, so a target on another measure is watched apart.
                return Until(lambda: stop.goal.allows(0, float(running.true.awp_days @ self.weights[stop.measure])))

            run = greedy(running.pickers, [rule(stop) for stop in request.stops], fill=fill, clock=clock)
        picks = ranked_picks(run, [step.pick.move for step in run.steps], tables.money)
        return Answer(running.stock(), picks=picks, cut_off=run.stopped_by is not None)

    def hull(self, request: Request, clock: Clock) -> Answer:
        return self._hulls.pop(request.stop, None) or self._search(request, clock, exact=False)[0]

    def exact(self, request: Request, clock: Clock) -> Answer:
        self._hulls[request.stop], best = self._search(request, clock, exact=True)
        return best

    def curve(self, budget: float | None, points: int, request: Request, clock: Clock) -> list[tuple[float, float]]:
        """The cost and pipeline at up to `points` vertices of the efficient curve."""
        tables = self._level_tables("value", ())
        limit = None if budget is None else Budget(budget).in_units(tables.money)
        found = efficient_curve(tables, limit, points=points, gap=request.gap, threads=request.threads, clock=clock)
        return [(tables.money.amount(int(cost)), value) for cost, value in found]

    def matches(self, stops: Sequence[Stop], request: Request, clock: Clock) -> list[Match]:
        """Answers to many budgets and targets on the pipeline at once."""
        tables = self._level_tables("value", stops)
        goals = [stop.goal.in_units(tables.money) for stop in stops]
        found = matches(tables, goals, gap=request.gap, threads=request.threads, clock=clock)
        amount: Callable[[float], float] = tables.money.amount
        return [
            Match(amount(match.found), amount(match.bound)) if goal.minimises_cost else match
            for goal, match in zip(goals, found, strict=True)
        ]

    def _search(self, request: Request, clock: Clock, *, exact: bool) -> list[Answer]:
        """The hull's plan and, if `exact`, the optimum after it."""
        with clock.phase("build"):
            tables = self._level_tables(request.stop.measure, request.stops)
        goal = request.stop.goal.in_units(tables.money)
        stages = best_stock(tables, goal, gap=request.gap, exact=exact, threads=request.threads, clock=clock)
        spent = {phase: clock.spent.get(phase, 0.0) for phase in ("build", "highs")}
        return [
            Answer(
                found.stock,
                bound=in_real_money(found.bound, goal, tables.money),
                build_model=partial(goal_model, found.rows, goal, tables.money) if found.rows else None,
                seconds=found.seconds,
                phases=spent | {"search": found.seconds - sum(spent.values())},
            )
            for found in stages
        ]

    def _level_tables(self, measure: str, stops: Sequence[Stop]) -> LevelTables:
        """Tables whose levels reach far enough for every target among the stops."""
        targets = [stop.goal.capacity for stop in stops if stop.goal.minimises_cost and stop.measure == measure]
        # Where no stock brings a wait to 0, a target of 0 is out of reach however long the tables are.
        reachable = [target for target in targets if target > 0 or self.model.reaches_zero]
        key = measure, _TAIL * min(reachable, default=math.inf)
        if key not in self._tables:
            forest = self.forest if measure == "value" else Forest(self.depot, self.model, self.weights[measure])
            self._tables[key] = LevelTables(forest, tail=key[1])
        return self._tables[key]
