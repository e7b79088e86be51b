"""Taking out of a plan whatever buys nothing."""

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import WaitState, carry, restock, wait_of
from tallpole.solvers.goals import Goal, Target

_NO_LOSS = 1e-12  # of the pipeline: a smaller loss is lost in rounding when a user values the plan


def tidy(tables: LevelTables, levels: Array, goal: Goal, gap: float) -> Array:
    """The levels, each lowered as far as it goes at no loss."""
    standing = WaitState(tables.forest, tables.stock(levels))
    pipeline = standing.pipeline
    # All such losses together must not use up the gap, or miss the target.
    room = (goal.limit - pipeline) / 2 if isinstance(goal, Target) else max(gap / 100, 1e-14) * pipeline
    each = max(0.0, min(_NO_LOSS * pipeline, room / max(1, int(np.count_nonzero(levels)))))
    forest = tables.forest
    days = np.repeat(each / np.maximum(forest.weights, 1e-200), forest.nodes["end"][forest.roots] - forest.roots)
    levels = levels.copy()
    while _lower(*standing.arrays, tables.options, tables.first, levels, days):
        days = np.zeros_like(days)  # a later pass takes only what an earlier one made useless
    return levels


@kernel
def _lower(
    assume: int,
    nodes: Array,
    state: Array,
    poles: Array,
    order: Array,
    options: Array,
    first: Array,
    levels: Array,
    days: Array,
) -> bool:
    lowered = False
    for at in range(len(nodes)):
        # Waits fall from level 1 on, so bisect those. Level 0 may lie below a hump, and is tried first.
        low, high, trial = -1, levels[at], 0
        while low + 1 < high:
            wait = wait_of(assume, nodes, at, state[at].awp, options[first[at] + trial].sets)
            if carry(assume, nodes, state, poles, at, wait) <= days[at]:
                high = trial
            else:
                low = trial
            trial = (low + high) >> 1
        if high < levels[at]:
            levels[at], lowered = high, True
            restock(assume, nodes, state, poles, order, at, options[first[at] + high].sets)
    return lowered
