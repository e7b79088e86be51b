"""The hull method: the efficient curve, whose corners are the plans that are best at some price of money."""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.passes import ChosenActions, Costs, start_from_greedy, widening_passes
from tallpole.solvers.expedite.staircase import Staircase, edges
from tallpole.solvers.expedite.wra_search import WraSearch
from tallpole.solvers.goals import Budget, Target


class _CurveCorner(NamedTuple):
    rows: list[int]  # of each WRA's staircase
    cost: int
    value: float  # availability, negated
    relaxed: float  # the goal's objective where the curve itself meets the goal, between two corners


def hulls(wras: Sequence[WraAvailability], costs: Costs, clock: Clock) -> list[WraSearch]:
    """Searches that hold every corner of each WRA's efficient curve, if they are `settled`."""
    searches = [WraSearch(wra, own, sum(own), hull=True) for wra, own in zip(wras, costs, strict=True)]
    start_from_greedy(searches, Budget(sum(map(sum, costs))), clock)
    for _ in widening_passes(searches, clock):
        pass  # every price matters, so there is nothing to cut off between passes
    return searches


def hull_plan(wras: Sequence[WraAvailability], costs: Costs, goal: Budget | Target, clock: Clock) -> ChosenActions:
    """The last corner within a budget, or the first that meets a target. The curve itself is the bound."""
    searches = hulls(wras, costs, clock)
    corner = _corner([search.found for search in searches], goal)
    plans = [int(search.plans[row]) for search, row in zip(searches, corner.rows, strict=True)]
    if not goal.allows(corner.cost, corner.value):
        best_case = _corner([search.bound() for search in searches], goal)
        return ChosenActions(plans, corner.cost, corner.value, undecided=goal.allows(best_case.cost, best_case.value))
    bound = _corner([search.bound() for search in searches], goal).relaxed
    return ChosenActions(plans, corner.cost, corner.value, bound)


def _corner(staircases: Sequence[Staircase], goal: Budget | Target) -> _CurveCorner:
    if goal.minimises_cost:
        return _first_to_meet(staircases, cast(Target, goal))
    return _last_within(staircases, cast(Budget, goal).units)


def _last_within(staircases: Sequence[Staircase], budget: float) -> _CurveCorner:
    rows, cost, value = _origin(staircases)
    for edge in edges(staircases):
        if cost + edge.cost > budget:
            gain_from_the_rest = edge.gain * (budget - cost) / edge.cost
            return _CurveCorner(rows, cost, value, value - gain_from_the_rest)
        rows[edge.wra] = edge.row
        cost += edge.cost
        value -= edge.gain
    return _CurveCorner(rows, cost, value, value)


def _first_to_meet(staircases: Sequence[Staircase], target: Target) -> _CurveCorner:
    """The last corner of all, if none meets the target."""
    rows, cost, value = _origin(staircases)
    if target.allows(cost, value):
        return _CurveCorner(rows, cost, value, cost)
    for edge in edges(staircases):
        rows[edge.wra] = edge.row
        cost += edge.cost
        value -= edge.gain
        if target.allows(cost, value):
            share_to_spare = min(1.0, (target.limit - value) / edge.gain)
            least_cost = cost - edge.cost * share_to_spare
            return _CurveCorner(rows, cost, value, least_cost * (1 - 1e-12))  # low, since the caller rounds it up
    return _CurveCorner(rows, cost, value, cost)


def _origin(staircases: Sequence[Staircase]) -> tuple[list[int], int, float]:
    """The rows, cost and value of the corner that spends nothing."""
    return [0] * len(staircases), 0, -math.fsum(staircase.values[0] for staircase in staircases)
