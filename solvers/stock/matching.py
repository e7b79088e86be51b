"""Many questions about one depot's stock, answered by searches that share all that they learn."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import neg
from typing import NamedTuple

from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Budget, Target, Until
from tallpole.solvers.greedy import greedy
from tallpole.solvers.stock.exact import with_dual
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual
from tallpole.solvers.stock.master.search import Search
from tallpole.solvers.stock.picks import GreedyStock
from tallpole.solvers.stock.pricing.boxes import Box

LEAST_SAVING = 1e-6  # of the pipeline: the scale of a gap where next to nothing is saved
_ROUNDS = (0.2, 2e-2, 1e-3)  # the gaps asked for on the way


class Match(NamedTuple):
    """The best plan found: its pipeline for a budget, or its cost for a target. No plan is below `bound`.

    Both are infinite for a target that no plan meets.
    """

    found: float
    bound: float


def matches(
    tables: LevelTables, goals: Sequence[Budget | Target], *, gap: float, threads: int, clock: Clock
) -> list[Match]:
    """Costs are in money units. Under a budget, `gap` is a share of the saving rather than of the pipeline."""
    best = [Match(found, 0.0) for found in _by_greedy(tables, goals, clock)]

    def work(wras: list[Box], dual: LagrangianDual) -> None:
        # A rough answer to every goal comes before a fine one to any.
        for asked in (*(rough for rough in _ROUNDS if rough > gap), gap):
            for k, goal in enumerate(goals):
                progress(f"Stock for the same money or saving: {k + 1:,} of {len(goals):,}, to a gap of {asked:g}")
                found, bound = best[k]
                saving = max(tables.baseline - found, LEAST_SAVING * tables.baseline)
                scale = min(found, saving) if isinstance(goal, Budget) else found
                if found == bound or (found < math.inf and (clock.expired or found - bound <= asked * scale)):
                    continue
                share = scale / found if isinstance(goal, Budget) else 1.0
                incumbent = Incumbent(tables, wras, goal, asked * share, clock)
                search = Search(incumbent, dual)
                search.hull()
                if asked < _ROUNDS[0] and not incumbent.finished:
                    search.close()
                found = min(found, incumbent.best)
                best[k] = Match(found, min(found, max(bound, incumbent.proved)))

    if goals:
        with_dual(tables, work, threads=threads, clock=clock)
    return best


def _by_greedy(tables: LevelTables, goals: Sequence[Budget | Target], clock: Clock) -> list[float]:
    """The heuristic's path gives every goal a fair answer, even if the search then has no time."""
    budgets = [goal.units for goal in goals if isinstance(goal, Budget)]
    targets = [goal.value for goal in goals if isinstance(goal, Target)]
    ends = ([Budget(max(budgets))] if budgets else []) + ([Target(min(targets))] if targets else [])
    late = Until(lambda: clock.expired)
    runs = [greedy(GreedyStock(tables, "each").pickers, [end, late], fill=False, clock=clock) for end in ends]
    steps = max((run.steps for run in runs), key=len, default=[])
    costs, values = [0, *(step.cost for step in steps)], [tables.baseline, *(step.value for step in steps)]
    return [
        values[bisect_right(costs, goal.units) - 1]
        if isinstance(goal, Budget)
        else [*costs, math.inf][bisect_left(values, -goal.limit, key=neg)]
        for goal in goals
    ]
