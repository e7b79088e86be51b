"""Listing the plans of a class that its levels' own costs and figures do not rule out."""

import numpy as np

from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.limits.program import Program
from tallpole.solvers.limits.relaxation import Node

_MOST_FREE = 24  # positions
_ROUNDING = 1e-12


def plans_that_matter(
    program: Program, node: Node, c: int, ceilings: Array, margin: float, most: float
) -> Array | None:
    """A class's plans that leave the others room under each measure's ceiling, and whose priced value may be within
    `margin` of the least. None if there are over `most`.
    """
    group, region = program.classes[c], node.regions[c]
    free = np.flatnonzero(region.low < region.high).tolist()
    if len(free) > _MOST_FREE:
        return None
    # Each measure counts from its least. The priced value is one more, after the others.
    figures = np.column_stack((program.level_figures[c], program.prices(c, node.multipliers).costs))
    ranges = [figures[start + low : start + high + 1] for start, low, high in zip(group.first, *region, strict=False)]
    least = sum(program.least_figures(other, own) for other, own in enumerate(node.regions))
    least_priced = sum(levels[:, -1].min() for levels in ranges)
    least_priced += group.least_outcome * program.prices(c, node.multipliers).weights.sum()
    ceilings, least = np.append(ceilings, node.lower[c] + margin), np.append(least, least_priced)
    room = ceilings - least + _ROUNDING * (abs(ceilings) + abs(least))

    plans, used = region.low[None].astype(np.int32), np.zeros((1, len(room)))
    for position in free:
        extra = ranges[position] - ranges[position].min(axis=0)
        levels = np.flatnonzero((extra <= room).all(axis=1))
        if len(plans) * len(levels) > 8 * most:
            return None
        rows, steps = np.nonzero((used[:, None] + extra[levels] <= room).all(axis=2))
        if len(rows) > most:
            return None
        plans, used = plans[rows], used[rows] + extra[levels[steps]]
        plans[:, position] += levels[steps]
    return plans.astype(np.int64)
