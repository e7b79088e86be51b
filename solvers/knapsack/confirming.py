"""The solver picks, and our own arithmetic confirms. The solver is never shown the merge's choice."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.merge import shortlist
from tallpole.solvers.knapsack.milp import Effort, MilpSolver
from tallpole.solvers.knapsack.proposal import propose

# Presolve ignores the time limit, and HiGHS swallows Ctrl-C, so each solve must be short.
_FEWEST_ROWS, _FIRST_ROWS, _MOST_ROWS = 48, 400, 2_000
_FIRST_NODES, _MOST_NODES = 30, 300
_SAME = 5e-14  # of an objective


class Knapsack(NamedTuple):
    """The least total objective, within a total weight. Each class has an array of both."""

    weights: Sequence[Array]
    objectives: Sequence[Array]
    capacity: float

    def weight(self, rows: Sequence[int]) -> float:
        picked = [own.item(row) for own, row in zip(self.weights, rows, strict=True)]
        return sum(picked) if isinstance(picked[0], int) else math.fsum(picked)

    def objective(self, rows: Sequence[int]) -> float:
        return math.fsum(own[row] for own, row in zip(self.objectives, rows, strict=True))


def confirmed_pick(
    solver: MilpSolver, knapsack: Knapsack, known: Sequence[int], contenders: int, acceptable: float, clock: Clock
) -> list[int] | None:
    """The solver's choice, if it fits and is as good as the `known` one, or failing that has an `acceptable` objective.

    The solver gets the rows of least reduced cost: first a few and then, if it must, as many as there are `contenders`.
    """
    least = knapsack.objective(known)
    rounding = _SAME * abs(least)
    first = min(max(contenders, _FEWEST_ROWS), _FIRST_ROWS)
    second = min(max(contenders, 2 * first), _MOST_ROWS)
    picks = []
    for count, nodes in ((first, _FIRST_NODES), (second, _MOST_NODES)):
        kept = shortlist(*knapsack, count)
        pick = _pick(solver, knapsack, kept, nodes, clock)
        if pick is None:
            continue
        objective = knapsack.objective(pick)
        if objective > least + rounding:
            picks.append(pick)
        elif objective >= least - rounding and knapsack.weight(pick) > knapsack.weight(known):
            return _lightest_tie(solver, knapsack, kept, pick, clock)
        else:
            return pick
    return min((pick for pick in picks if knapsack.objective(pick) <= acceptable), key=knapsack.objective, default=None)


def _lightest_tie(
    solver: MilpSolver, knapsack: Knapsack, kept: Sequence[Array], pick: list[int], clock: Clock
) -> list[int]:
    """Of the choices that are as good as its pick, the solver's lightest."""
    objective = knapsack.objective(pick)
    swapped = Knapsack(knapsack.objectives, knapsack.weights, objective + _SAME / 4 * abs(objective))
    lighter = _pick(solver, swapped, kept, _FIRST_NODES, clock)
    return min(pick, lighter or pick, key=knapsack.weight)


def _pick(solver: MilpSolver, knapsack: Knapsack, kept: Sequence[Array], nodes: int, clock: Clock) -> list[int] | None:
    if clock.expired:
        return None

    def rows_at(places: Sequence[int]) -> list[int]:
        return [int(rows[place]) for rows, place in zip(kept, places, strict=True)]

    places = propose(
        solver,
        [np.take(own, rows) for own, rows in zip(knapsack.objectives, kept, strict=True)],
        [[np.take(own, rows) for own, rows in zip(knapsack.weights, kept, strict=True)]],
        [knapsack.capacity],
        Effort(clock.left, gap=0.0, nodes=nodes),
        lambda places: knapsack.weight(rows_at(places)) <= knapsack.capacity,
    )
    return None if places is None else rows_at(places)
