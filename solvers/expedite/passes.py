"""How the exact and hull methods go over the WRAs: a start from the heuristic, and ever wider passes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.expedite.labels import OutOfTimeError
from tallpole.solvers.expedite.picker import ActionPicker
from tallpole.solvers.expedite.wra_search import WraSearch
from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.greedy import greedy
from tallpole.solvers.knapsack.choice import Rows

FIRST_WIDTH = 128
_GROWTH = 4
_FEW_ACTIONS = 32  # on one WRA: the first pass nearly always settles it
_SHARE_BEFORE_GREEDY = 0.1  # of the time left

Costs = Sequence[Sequence[int]]  # in whole money units, by WRA and action


class ChosenActions(NamedTuple):
    """A plan for each WRA. As in the knapsack, `value` is availability negated, and lower is better."""

    plans: list[int]
    cost: int
    value: float
    bound: float | None = None  # on the goal's objective, and in its units. None where the goal is not met
    core: Sequence[Rows] = ()  # the knapsack's rows that could have been optimal
    undecided: bool = False  # whether a target is missed, and yet not proved out of reach


def settle_small_wras(searches: Sequence[WraSearch], clock: Clock) -> bool:
    """Whether every WRA is small, and is settled by one quick pass. The heuristic then has nothing to add."""
    if any(len(search.costs) > _FEW_ACTIONS for search in searches):
        return False
    briefly = clock.share(_SHARE_BEFORE_GREEDY)
    with clock.phase("search"), suppress(OutOfTimeError):
        for wra, search in enumerate(searches):
            _sweep(searches, wra, FIRST_WIDTH, briefly)
            if not search.settled:
                break
    return all(search.settled for search in searches)


def start_from_greedy(searches: Sequence[WraSearch], goal: Budget | Target, clock: Clock) -> ChosenActions:
    """Run the heuristic, so that a search cut short has a fair plan, and every search has rows to beat."""
    pickers = [ActionPicker(search.wra, search.costs, range(len(search.costs)), clock) for search in searches]
    run = greedy(pickers, [goal], fill=True, clock=clock)
    costs = [[0] for _ in searches]  # of each WRA, at the start and after each of its picks
    plans = [[0] for _ in searches]
    for step in run.steps:
        wra = step.picker
        costs[wra].append(costs[wra][-1] + step.pick.cost)
        plans[wra].append(plans[wra][-1] | (1 << step.pick.move))
    for wra, search in enumerate(searches):
        values = np.array(pickers[wra].availabilities)
        search.offer(np.array(costs[wra], dtype=object), values, np.array(plans[wra], dtype=object))
    return ChosenActions([picker.plan for picker in pickers], run.cost, run.value)


def widening_passes(searches: Sequence[WraSearch], clock: Clock) -> Iterator[int]:
    """Sweep the WRAs that are not settled, ever wider, until none is left or time or memory runs out.

    Between two passes it yields the number made so far, so that the caller can stop or set cut-offs.
    """
    passes, width = 0, FIRST_WIDTH
    can_widen = [True] * len(searches)
    while True:
        with clock.phase("search"), suppress(OutOfTimeError):
            for wra in compress(range(len(searches)), can_widen):
                _sweep(searches, wra, width, clock)
        can_widen = [not search.settled and width < search.max_width for search in searches]
        if clock.expired or not any(can_widen):
            return
        passes += 1
        width *= _GROWTH
        yield passes


def _sweep(searches: Sequence[WraSearch], wra: int, width: int, clock: Clock) -> None:
    if not searches[wra].settled:
        progress(f"Searching WRA {wra + 1:,} of {len(searches):,}, up to {width:,} partial plans at once")
        searches[wra].sweep(width, clock)
