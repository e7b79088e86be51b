"""A lower bound on a box of the priced problem, from orders of its single steps (the Lovász extension).

From the box's richest plan, undo the steps in any order. By submodularity, the changes met on the way, added up part by
part, never overstate a plan. Nor does an average over several orders, and Frank-Wolfe chooses a good one.
"""

import math

import numpy as np

from tallpole.formulas.compiled import Array, inner
from tallpole.formulas.poles import RF, WAIT, area, sort_falling

# One entry for each option of each free part, from the richest down. It stands for the step that arrives there, so a
# part's first entry has no width.
STEP = np.dtype(
    [
        ("part", "i8"),
        ("option", "i8"),
        ("place", "i8"),  # of its wait among all the entries', which cut the time axis into slices
        ("start", "i8"),  # scratch, for pooling
        ("width", "f8"),  # in money
        ("change", "f8"),  # in the latest order
        ("mean", "f8"),  # over the orders
        ("mass", "f8"),  # by slice: the integral of G over it
    ]
)


@inner
def list_steps(
    costs: Array, waits: Array, poles: Array, lo: Array, hi: Array, steps: Array, keys: Array, ranked: Array
) -> None:
    """Fill `steps`, given the pole at `hi`. The first order lets the shortest waits rise first."""
    s = 0
    for j in range(len(lo)):
        if lo[j] < hi[j]:
            for k in range(hi[j], lo[j] - 1, -1):
                step = steps[s]
                step.part, step.option, step.mean, step.change = j, k, 0.0, 0.0
                step.width = costs[k + 1] - costs[k] if k < hi[j] else 0.0
                keys[s], ranked[s] = waits[k], s
                s += 1
    sort_falling(keys, ranked, 0, len(steps))
    below = 0.0
    for i in range(len(steps) - 1, -1, -1):
        above = area(poles, 0, len(lo), max(poles[WAIT, len(lo)], keys[ranked[i]]))
        steps[ranked[i]].place, steps[i].mass, below = i, above - below, above
        keys[ranked[i]] = -keys[ranked[i]]


@inner
def undo(poles: Array, price: float, steps: Array, ranked: Array, left: Array) -> tuple[float, int]:
    """Find each step's change in one order. Every prefix is a plan: returns the best one's change and length."""
    for i in range(len(steps)):
        left[i] = steps[i].mass
    total, least, length = 0.0, 0.0, 0
    for i in range(len(steps)):
        step = steps[ranked[i]]
        if step.width > 0:
            rf, mass = poles[RF, step.part], 0.0
            for t in range(step.place, steps[ranked[i] - 1].place):
                mass += left[t]
                left[t] *= 1.0 - rf
            step.change = rf * mass - price * step.width
            total += step.change
            if total < least:
                least, length = total, i + 1
    return least, length


@inner
def average(steps: Array, keys: Array, first: bool) -> float:
    """Mix the latest order into the mean, and return the least total that the mean gives any plan."""
    ahead = length = 0.0
    for s in range(len(steps)):
        if steps[s].width > 0:
            move = steps[s].change - steps[s].mean
            ahead += keys[s] * move
            length += move * move / steps[s].width
    stride = 1.0 if first or ahead >= length else max(0.02, ahead / length)
    bound = running = lowest = 0.0
    for s in range(len(steps)):
        step = steps[s]
        step.mean += stride * (step.change - step.mean)
        if step.width == 0:
            bound, running, lowest = bound + lowest, 0.0, 0.0
        running += step.mean
        lowest = min(lowest, running)
    return bound + lowest


@inner
def reorder(steps: Array, keys: Array, widths: Array) -> None:
    """Key the next order by mean change per unit of money, pooled until it rises, so a part's steps keep their turn."""
    for s in range(len(steps)):
        start, total, width = s, steps[s].mean, steps[s].width
        while width > 0 and -total / width > keys[start - 1]:
            total, width = total - keys[start - 1] * widths[start - 1], width + widths[start - 1]
            start = steps[start - 1].start
        steps[s].start, widths[s], keys[s] = start, width, -total / width if width > 0 else math.inf
    for s in range(len(steps) - 1, 0, -1):
        if steps[s].start < s:
            steps[s - 1].start, keys[s - 1] = steps[s].start, keys[s]


@inner
def trim(steps: Array, lo: Array, hi: Array, room: float) -> None:
    """Cut from the box's ends the options whose mean lies `room` or more above their part's least."""
    first = 0
    while first < len(steps):
        j = steps[first].part
        end, running, lowest = first + hi[j] - lo[j] + 1, 0.0, 0.0
        for s in range(first, end):
            running += steps[s].mean
            steps[s].change, lowest = running, min(lowest, running)
        hi[j] = -1
        for s in range(first, end):
            if steps[s].change - lowest < room:
                lo[j], hi[j] = steps[s].option, max(hi[j], steps[s].option)
        first = end
