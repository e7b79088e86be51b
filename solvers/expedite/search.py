"""The exact method for a week: widen each WRA's search until the knapsack over its rows is proved."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.expedite.labels import OutOfTimeError
from tallpole.solvers.expedite.picker import ActionPicker
from tallpole.solvers.expedite.staircase import edges
from tallpole.solvers.expedite.sweep import Bar, WraSearch
from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.greedy import greedy
from tallpole.solvers.knapsack.choice import Rows, choose

FIRST_WIDTH = 128
_PRICES = np.array([0.0, 0.25, 0.5, 0.8, 1.0, 1.25, 2.0, 4.0])  # as multiples of the price at which the budget runs out

Costs = Sequence[Sequence[int]]  # by WRA and action


class Found(NamedTuple):
    """As in the knapsack, `value` is availability negated, and `bound` is on the goal's objective."""

    plans: list[int]
    cost: int
    value: float
    bound: float | None = None  # None where the goal is not met
    core: Sequence[Rows] = ()


def best_plan(
    outlooks: Sequence[WraAvailability], costs: Costs, goal: Budget | Target, gap: float, clock: Clock
) -> Found:
    most = goal.units if isinstance(goal, Budget) else sum(map(sum, costs))
    searches = [WraSearch(outlook, own, most) for outlook, own in zip(outlooks, costs, strict=True)]
    with clock.phase("greedy"):
        best = seed(searches, costs, goal, clock)
    width, waived = FIRST_WIDTH, math.inf
    bars: Sequence[Bar | None] = [None] * len(searches)
    while True:
        with clock.phase("search"):
            more = widen(searches, width, bars, clock)
        if not more or all(search.settled for search in searches):
            break
        best = _better(best, searches, goal, clock, quick=True)
        met, objective = goal.allows(best.cost, best.value), goal.objective(best.cost, best.value)
        bound = min(waived, _bound(searches, goal, clock))
        if met and objective - bound <= gap * abs(objective) / 2 and width > FIRST_WIDTH:
            break
        # Only plans that beat the best by enough still matter. Once easy passes fail, enough is half the gap.
        slack = gap * abs(objective) / 2 if width > 4 * FIRST_WIDTH else 0.0
        if isinstance(goal, Budget):
            waived = objective - slack
            bars = _bars(searches, most, -waived)
        else:
            waived = math.ceil(best.cost - slack) if met and slack else best.cost if met else math.inf
            bars = _bars(searches, min(most, waived - 1), -goal.limit * (1 - 1e-12))
        for search, bar in zip(searches, bars, strict=True):
            search.raise_bar(bar)
        width *= 4
    # A run that is out of time still gets a moment to put its rows together.
    last = clock if clock.left > 0.2 else Clock(0.2)
    settled = all(search.settled for search in searches)
    best = _better(best, searches, goal, last, quick=last is not clock)
    if not goal.allows(best.cost, best.value):
        # Rows that could not reach the target were dropped, so the nearest plan takes a search of its own.
        best = min(best, best_plan(outlooks, costs, Budget(most), gap, clock), key=lambda found: found.value)
        return best._replace(bound=0.0 if goal.allows(best.cost, best.value) else None, core=())
    bound = best.bound if settled and best.bound is not None else _bound(searches, goal, last)
    return best._replace(bound=min(bound, waived, goal.objective(best.cost, best.value)))


def seed(searches: Sequence[WraSearch], costs: Costs, goal: Budget | Target, clock: Clock) -> Found:
    """Start from the heuristic, so that a search cut short has a fair plan, and every search has rows to beat."""
    pickers = [ActionPicker(s.outlook, own, range(len(own)), clock) for s, own in zip(searches, costs, strict=True)]
    run = greedy(pickers, [goal], fill=True, clock=clock)
    paths = [[(0, 0)] for _ in searches]
    for step in run.steps:
        cost, plan = paths[step.picker][-1]
        paths[step.picker].append((cost + step.pick.cost, plan | 1 << step.pick.move))
    for search, picker, path in zip(searches, pickers, paths, strict=True):
        spent, plans = np.array(path, dtype=object).T
        search.offer(spent, np.array(picker.availabilities), plans)
    return Found([picker.plan for picker in pickers], run.cost, run.value)


def widen(searches: Sequence[WraSearch], width: int, bars: Sequence[Bar | None], clock: Clock) -> bool:
    """Sweep each WRA that is not settled, and say whether a wider sweep could still follow."""
    with suppress(OutOfTimeError):
        for place, (search, bar) in enumerate(zip(searches, bars, strict=True)):
            if not search.settled and (width == FIRST_WIDTH or width < 4 * search.widest):
                progress(f"Searching WRA {place + 1:,} of {len(searches):,}, up to {width:,} partial plans at once")
                search.sweep(width, bar, clock)
    return not clock.expired and any(not search.settled and width < search.widest for search in searches)


def _better(best: Found, searches: Sequence[WraSearch], goal: Budget | Target, clock: Clock, *, quick: bool) -> Found:
    """The knapsack's plan, unless it ran out of time and `best` beats it. With no plan allowed, the nearest."""
    tables = [search.rows() for search in searches]
    choice = choose(tables, goal, clock, quick=quick)
    if choice is None:
        plans = [int(search.plans[-1]) for search in searches]
        return Found(plans, sum(t.costs[-1] for t in tables), math.fsum(t.values[-1] for t in tables), None, tables)
    ours, theirs = goal.objective(best.cost, best.value), goal.objective(choice.cost, choice.value)
    if goal.allows(best.cost, best.value) and ours < theirs - 1e-13 * abs(theirs):
        return best._replace(bound=choice.bound, core=tables)
    plans = [int(search.plans[row]) for search, row in zip(searches, choice.rows, strict=True)]
    return Found(plans, choice.cost, choice.value, choice.bound, choice.core)


def _bound(searches: Sequence[WraSearch], goal: Budget | Target, clock: Clock) -> float:
    covers = [search.cover() for search in searches]
    choice = choose([Rows(c.costs.tolist(), (-c.values).tolist()) for c in covers], goal, clock, quick=True)
    return choice.bound if choice else math.inf


def _bars(searches: Sequence[WraSearch], money: float, availability: float) -> list[Bar]:
    """What each WRA's row must give, if the depot is to pass this availability with this money.

    At any price λ, the other WRAs give at most the sum of their greatest (availability - λ·cost), plus λ times the
    money left to them.
    """
    covers = [search.cover() for search in searches]
    price, left = 0.0, money
    for edge in edges(covers):
        price, left = edge.slope, left - edge.cost
        if left < 0:
            break
    prices = price * _PRICES
    best = np.array([(c.values[:, None] - c.costs.astype(float)[:, None] * prices).max(axis=0) for c in covers])
    return [Bar(availability - (best.sum(axis=0) - own) - prices * float(money), prices) for own in best]
