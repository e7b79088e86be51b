"""The efficient curve of a week: the plans that are best at some price of money."""

import math
from collections.abc import Sequence

from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.search import FIRST_WIDTH, Costs, Found, seed, widen
from tallpole.solvers.expedite.staircase import Staircase, edges
from tallpole.solvers.expedite.sweep import WraSearch
from tallpole.solvers.goals import Budget, Target


def hulls(outlooks: Sequence[WraAvailability], costs: Costs, clock: Clock) -> list[WraSearch]:
    """Searches that hold every corner of each WRA's efficient curve, if they are `settled`."""
    searches = [WraSearch(outlook, own, sum(own), hull=True) for outlook, own in zip(outlooks, costs, strict=True)]
    seed(searches, costs, Budget(sum(map(sum, costs))), clock)
    width = FIRST_WIDTH
    while widen(searches, width, [None] * len(searches), clock):
        width *= 4
    return searches


def hull_plan(outlooks: Sequence[WraAvailability], costs: Costs, goal: Budget | Target, clock: Clock) -> Found:
    """The last corner within a budget, or the first that meets a target. The curve itself is the bound."""
    searches = hulls(outlooks, costs, clock)
    rows, cost, value, _ = _walk([search.found for search in searches], goal)
    bound = _walk([search.cover() for search in searches], goal)[-1] if goal.allows(cost, value) else None
    return Found([int(search.plans[row]) for search, row in zip(searches, rows, strict=True)], cost, value, bound)


def _walk(staircases: Sequence[Staircase], goal: Budget | Target) -> tuple[list[int], int, float, float]:
    """The rows, cost and value of the goal's corner, and the objective where the curve itself meets the goal."""
    rows, cost, value = [0] * len(staircases), 0, -math.fsum(staircase.values[0] for staircase in staircases)
    for edge in edges(staircases):
        if isinstance(goal, Target) and goal.allows(cost, value):
            break
        if isinstance(goal, Budget) and cost + edge.cost > goal.units:
            return rows, cost, value, value - edge.gain * (goal.units - cost) / edge.cost
        rows[edge.wra], cost, value = edge.row, cost + edge.cost, value - edge.gain
        if isinstance(goal, Target) and goal.allows(cost, value):
            return rows, cost, value, (cost - edge.cost * min(1.0, (goal.limit - value) / edge.gain)) * (1 - 1e-12)
    return rows, cost, value, goal.objective(cost, value)
