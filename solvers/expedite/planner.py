"""Expediting at one horizon, in real money: the searches for a set of actions."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, ClassVar

from tallpole.formulas.expedite.actions import members
from tallpole.formulas.expedite.availability import WraAvailability, wra_availabilities
from tallpole.formulas.money import Money
from tallpole.instances.depot import Depot
from tallpole.instances.records import Action
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.hull import hull_plan, hulls
from tallpole.solvers.expedite.passes import ChosenActions, Costs
from tallpole.solvers.expedite.picker import ActionPicker
from tallpole.solvers.expedite.search import best_plan
from tallpole.solvers.expedite.staircase import edges
from tallpole.solvers.expedite.trim import trimmed
from tallpole.solvers.goals import Budget, MaxPicks
from tallpole.solvers.greedy import greedy
from tallpole.solvers.planner import Answer, Request, in_real_money, ranked_picks


class ExpeditePlanner:
    """A plan is a list of actions, in order of id. A lower value is better here, so availability is negated."""

    hull_comes_with_exact: ClassVar[bool] = False

    def __init__(self, depot: Depot, horizon: float) -> None:
        assert depot.week is not None
        self.depot, self.week, self.horizon = depot, depot.week, horizon
        self.money = Money(action.cost for action in self.week.actions)

    @cached_property
    def wras(self) -> list[WraAvailability]:
        """The WRAs that have jobs."""
        return wra_availabilities(self.depot.positions, self.week, self.horizon)

    @cached_property
    def costs(self) -> list[list[int]]:
        """Of each WRA's actions, in whole money units."""
        return [[self.money.units(action.cost) for action in wra.actions] for wra in self.wras]

    def cost(self, actions: Iterable[Action]) -> float:
        return self.money.amount(sum(self.money.units(action.cost) for action in actions))

    def action_sets(self, actions: Iterable[Action]) -> list[int]:
        """Each WRA's share of a plan, as the bits of an integer."""
        ids = {action.id for action in actions}
        return [sum(1 << place for place, action in enumerate(wra.actions) if action.id in ids) for wra in self.wras]

    def prepare(self, request: Request, *, with_model: bool) -> None:
        """Nothing is compiled here."""

    def greedy(self, request: Request, clock: Clock, *, fill: bool) -> Answer:
        rules = [
            MaxPicks(int(stop.amount)) if stop.resource == "actions" else request.greedy_rule(stop, self.money)
            for stop in request.stops
        ]
        ranks = {action.id: rank for rank, action in enumerate(self.week.actions)}
        pickers = [
            ActionPicker(wra, costs, [ranks[action.id] for action in wra.actions], Clock())
            for wra, costs in zip(self.wras, self.costs, strict=True)
        ]
        with clock.phase("greedy"):
            run = greedy(pickers, rules, fill=fill, clock=clock, limits=request.pick_limits)
        moves = [self.wras[step.picker].actions[step.pick.move] for step in run.steps]
        return Answer(
            self._actions([picker.plan for picker in pickers]),
            picks=ranked_picks(run, moves, self.money),
            cut_off=run.stopped_by is not None,
        )

    def hull(self, request: Request, clock: Clock) -> Answer:
        return self._search(request, lambda costs, goal: hull_plan(self.wras, costs, goal, clock))

    def exact(self, request: Request, clock: Clock) -> Answer:
        return self._search(request, lambda costs, goal: best_plan(self.wras, costs, goal, request.gap, clock))

    def curve(self, budget: float | None, clock: Clock) -> tuple[list[tuple[float, float]], bool]:
        """The cost and availability at each vertex of the efficient curve, and whether they are proved."""
        most = math.inf if budget is None else self.money.within(budget)
        searches = hulls(self.wras, self.costs, clock)
        cost, availability = 0, math.fsum(search.found.values[0] for search in searches)
        vertices = [(0.0, availability)]
        for edge in edges([search.found for search in searches]):
            cost, availability = cost + edge.cost, availability + edge.gain
            if cost > most:
                break
            vertices.append((self.money.amount(cost), availability))
        return vertices, all(search.settled for search in searches)

    def _search(self, request: Request, search: Callable[[Costs, Any], ChosenActions]) -> Answer:
        counting = request.stop.resource == "actions"
        costs = [[1] * len(own) for own in self.costs] if counting else self.costs
        money = Money([1]) if counting else self.money
        goal = request.stop.goal.in_units(money)
        everything = sum(map(sum, costs))
        if everything < goal.most_cost < math.inf:
            goal = Budget(everything)  # the search counts in 64 bits where it can
        found = search(costs, goal)
        chosen = [trimmed(wra, plan, swap=counting) for wra, plan in zip(self.wras, found.plans, strict=True)]
        return Answer(
            self._actions(chosen),
            bound=in_real_money(found.bound, goal, money),
            undecided=found.undecided,
        )

    def _actions(self, action_sets: Sequence[int]) -> list[Action]:
        ids = {wra.actions[place].id for wra, own in zip(self.wras, action_sets, strict=True) for place in members(own)}
        return [action for action in self.week.actions if action.id in ids]
