"""Taking out of a plan whatever buys nothing."""

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import WaitArrays, WaitState, restock, wait_of, wra_awp_change
from tallpole.solvers.goals import Goal, Target

_NO_LOSS = 1e-12  # of the pipeline: a smaller loss is lost in rounding when a user values the plan


def tidy(tables: LevelTables, levels: Array, goal: Goal, gap: float) -> Array:
    """The levels, each lowered as far as it goes at no loss."""
    waits = WaitState(tables.forest, tables.stock(levels))
    pipeline = waits.pipeline
    # All such losses together must not use up the gap, or miss the target.
    room = (goal.limit - pipeline) / 2 if isinstance(goal, Target) else max(gap / 100, 1e-14) * pipeline
    each = max(0.0, min(_NO_LOSS * pipeline, room / max(1, int(np.count_nonzero(levels)))))
    forest = tables.forest
    days = np.repeat(each / np.maximum(forest.weights, 1e-200), forest.nodes["end"][forest.roots] - forest.roots)
    levels = levels.copy()
    while _lower(waits.arrays, tables.options, tables.first, levels, days):
        days = np.zeros_like(days)  # a later pass takes only what an earlier one made useless
    return levels


@kernel
def _lower(arrays: WaitArrays, options: Array, first: Array, levels: Array, days: Array) -> bool:
    """Lower each level while its WRA's AWP rises by at most its `days`. Returns whether any fell."""
    lowered = False
    for at in range(len(levels)):
        # Waits fall from level 1 on, so bisect those. Level 0 may lie below a hump, and is tried first.
        low, high, trial = -1, levels[at], 0
        while low + 1 < high:
            wait = wait_of(arrays.code, arrays.nodes[at], arrays.state[at].awp, options[first[at] + trial].sets)
            if wra_awp_change(arrays, at, wait) <= days[at]:
                high = trial
            else:
                low = trial
            trial = (low + high) >> 1
        if high < levels[at]:
            levels[at], lowered = high, True
            restock(arrays, at, options[first[at] + high].sets)
    return lowered
