"""The exact method: widen each WRA's search until the knapsack over its rows is proved.

As in the knapsack, a lower objective is better. Under a budget it is availability negated, and under a target it is
the cost. A gap is a share of the best plan's objective, and a bound is in the same units.
"""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.cutoff import lagrangian_cutoffs
from tallpole.solvers.expedite.passes import ChosenActions, Costs, settle_small_wras, start_from_greedy, widening_passes
from tallpole.solvers.expedite.staircase import Staircase
from tallpole.solvers.expedite.wra_search import WraSearch
from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.knapsack.choice import Rows, choose

_EASY_PASSES = 2  # these are cheap, so they look for the very best plan whatever the gap
_LAST_MOMENT = 0.2  # seconds that a run out of time still gets, to put its rows together
_FAR_ABOVE = 10  # times a target
_NEAREST_GAP = 1e-6  # the widest gap on the availability of the plan that comes nearest to a missed target


def best_plan(
    wras: Sequence[WraAvailability], costs: Costs, goal: Budget | Target, gap: float, clock: Clock
) -> ChosenActions:
    """The best plan to within `gap`, or the best so far if time runs out. If none meets a target, the nearest.

    The bound is never trimmed to the plan's objective, so that the caller can see if it passes it.
    """
    max_cost = sum(map(sum, costs)) if goal.minimises_cost else cast(Budget, goal).units
    searches = [WraSearch(wra, own, max_cost) for wra, own in zip(wras, costs, strict=True)]
    if settle_small_wras(searches, clock):
        best = _plan_at(searches, [0] * len(searches))
    else:
        with clock.phase("greedy"):
            best = start_from_greedy(searches, goal, clock)
    best, threshold = _search(best, searches, goal, max_cost, gap, clock)

    out_of_time = clock.left <= _LAST_MOMENT
    last_clock = Clock(_LAST_MOMENT) if out_of_time else clock
    best = _improved(best, searches, goal, last_clock, quick=out_of_time)
    if not goal.allows(best.cost, best.value):
        # Rows that could not reach the target were dropped, so the nearest plan takes a search of its own. The gap
        # that was asked for is on cost, and does not loosen this search for availability.
        most_available = best_plan(wras, costs, Budget(max_cost), min(gap, _NEAREST_GAP), clock)
        nearest = min(best, most_available, key=lambda chosen: chosen.value)
        if goal.allows(nearest.cost, nearest.value):
            return nearest._replace(bound=0.0, core=())
        return nearest._replace(bound=None, core=(), undecided=_might_reach(searches, most_available, goal))
    bound = best.bound
    if bound is None or not all(search.settled for search in searches):
        bound = _depot_bound(searches, goal, last_clock)
    return best._replace(bound=min(bound, threshold))


def _search(
    best: ChosenActions, searches: Sequence[WraSearch], goal: Budget | Target, max_cost: float, gap: float, clock: Clock
) -> tuple[ChosenActions, float]:
    """Make passes until the gap is proved. Returns the best plan between passes, and a threshold.

    Plans whose objective is not below the threshold were cut off, so the searches' bounds do not cover them.
    """
    threshold = math.inf
    for passes in widening_passes(searches, clock):
        best = _improved(best, searches, goal, clock, quick=True)
        if goal.allows(best.cost, best.value):
            objective = goal.objective(best.cost, best.value)
            tolerance = gap * abs(objective) / 2  # half, so that rounding cannot take the result past the gap
            if passes >= _EASY_PASSES and objective - min(threshold, _depot_bound(searches, goal, clock)) <= tolerance:
                break
            threshold = objective
            if passes > _EASY_PASSES and tolerance:
                threshold -= tolerance
        if goal.minimises_cost:
            if threshold < math.inf:
                threshold = math.ceil(threshold)  # costs are whole
            _cut_off(searches, min(max_cost, threshold - 1), availability=_least_availability(goal) * (1 - 1e-12))
        else:
            _cut_off(searches, max_cost, availability=-threshold)
    return best, threshold


def _might_reach(searches: Sequence[WraSearch], most_available: ChosenActions, target: Budget | Target) -> bool:
    """Whether neither the search for a target, nor that for the most availability, has ruled the target out."""
    best_case = math.fsum(search.bound().values[-1] for search in searches)
    return target.allows(0, max(-best_case, cast(float, most_available.bound)))


def _cut_off(searches: Sequence[WraSearch], money: float, availability: float) -> None:
    """From here on, look only for plans that let the depot pass this availability with this money."""
    cutoffs = lagrangian_cutoffs([search.bound() for search in searches], money, availability)
    for search, cutoff in zip(searches, cutoffs, strict=True):
        search.cut_off(cutoff)


def _improved(
    best: ChosenActions, searches: Sequence[WraSearch], goal: Budget | Target, clock: Clock, *, quick: bool
) -> ChosenActions:
    """The knapsack's plan, unless it ran out of time and `best` beats it. With no plan allowed, the nearest.

    The bound is on the rows found so far.
    """
    tables = [_rows(search.found, goal) for search in searches]
    choice = choose(tables, goal, clock, quick=quick)
    if choice is None:
        return _plan_at(searches, [-1] * len(searches))._replace(core=tables)
    old, new = goal.objective(best.cost, best.value), goal.objective(choice.cost, choice.value)
    if goal.allows(best.cost, best.value) and old < new - 1e-13 * abs(new):
        return best._replace(bound=choice.bound, core=tables)
    return _plan_at(searches, choice.rows)._replace(bound=choice.bound, core=choice.core)


def _plan_at(searches: Sequence[WraSearch], rows: Sequence[int]) -> ChosenActions:
    """The depot's plan that takes one step of each WRA's `found`."""
    steps = list(zip(searches, rows, strict=True))
    plans = [int(search.plans[row]) for search, row in steps]
    cost = sum(int(search.found.costs[row]) for search, row in steps)
    availability = math.fsum(search.found.values[row] for search, row in steps)
    return ChosenActions(plans, cost, -availability)


def _depot_bound(searches: Sequence[WraSearch], goal: Budget | Target, clock: Clock) -> float:
    """The knapsack over each WRA's bound. No plan that is not cut off has a lower objective."""
    choice = choose([_rows(search.bound(), goal) for search in searches], goal, clock, quick=True)
    return choice.bound if choice else math.inf


def _rows(staircase: Staircase, goal: Budget | Target) -> Rows:
    """A WRA's steps as the knapsack takes them."""
    values = staircase.values
    if goal.minimises_cost:
        # A row far above the target meets it alone. At full size, it would swamp the others in the knapsack's sums.
        values = np.minimum(values, _FAR_ABOVE * _least_availability(goal))
    return Rows(staircase.costs.tolist(), (-values).tolist())


def _least_availability(goal: Budget | Target) -> float:
    """What meets a goal that minimises cost."""
    return -cast(Target, goal).limit
