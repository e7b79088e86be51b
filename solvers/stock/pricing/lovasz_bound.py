"""A lower bound on a box of the priced problem, from orders of its single steps (the Lovász extension).

From the box's richest plan, undo the steps in any order. By submodularity, the changes met on the way, added up part by
part, never overstate a plan. Nor does an average over several orders, and Frank-Wolfe chooses a good one.
"""

import math

import numpy as np

from tallpole.formulas.compiled import Array, inner
from tallpole.formulas.stock.tall_pole import RF, WAIT, area

BLOCK = 6  # 2 to this power is the slices in a block
_STALE = -1.0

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
def list_steps(costs: Array, waits: Array, lo: Array, hi: Array, steps: Array, keys: Array) -> None:
    """Fill `steps`, and key the first order, which lets the shortest waits rise first."""
    s = 0
    for j in range(len(lo)):
        if lo[j] < hi[j]:
            for k in range(hi[j], lo[j] - 1, -1):
                step = steps[s]
                step.part, step.option, step.mean, step.change = j, k, 0.0, 0.0
                step.width = costs[k + 1] - costs[k] if k < hi[j] else 0.0
                keys[s] = -waits[k]
                s += 1


@inner
def rank(keys: Array, ranked: Array, spare: Array) -> None:
    """Order by falling key, then by index. Each part's keys fall already, so merging those runs is quick."""
    runs, size = 0, len(keys)
    for s in range(size):
        ranked[s] = s
        if s + 1 == size or keys[s] < keys[s + 1]:
            spare[size + runs] = s + 1  # where each run ends
            runs += 1
    while runs > 1:
        first = 0
        for run in range(0, runs, 2):
            middle, end = spare[size + run], spare[size + min(run + 1, runs - 1)]
            for i in range(first, middle):
                spare[i] = ranked[i]
            left, right = first, middle
            while left < middle:
                ahead = right < end and keys[ranked[right]] > keys[spare[left]]
                ranked[left + right - middle] = ranked[right] if ahead else spare[left]
                left, right = left + 1 - ahead, right + ahead
            spare[size + (run >> 1)] = first = end
        runs = (runs + 1) >> 1


@inner
def slice_time(poles: Array, count: int, steps: Array, keys: Array, ranked: Array) -> None:
    """Cut the time axis at the steps' waits, given the first order and the pole at the richest plan."""
    below = 0.0
    for i in range(len(steps)):
        above = area(poles, 0, count, max(poles[WAIT, count], -keys[ranked[i]]))
        place = len(steps) - 1 - i
        steps[ranked[i]].place, steps[place].mass, below = place, above - below, above


@inner
def undo(poles: Array, price: float, steps: Array, ranked: Array, left: Array, blocks: Array) -> tuple[float, int]:
    """Find each step's change in one order. Every prefix is a plan: returns the best one's change and length.

    A step spans about as many slices as there are parts, so whole blocks of slices share a factor and a sum.
    """
    for i in range(len(steps)):
        left[i] = steps[i].mass
    for i in range(len(blocks)):
        blocks[i, 0], blocks[i, 1] = 1.0, _STALE
    total, least, length = 0.0, 0.0, 0
    for i in range(len(steps)):
        step = steps[ranked[i]]
        if step.width > 0:
            rf, mass = poles[RF, step.part], 0.0
            t, last = step.place, steps[ranked[i] - 1].place
            while t < last:
                block, part = t >> BLOCK, 0.0
                end = min(last, (block + 1) << BLOCK)
                if end - t < 1 << BLOCK:
                    for k in range(t, end):
                        part += left[k]
                        left[k] *= 1.0 - rf
                    mass += part * blocks[block, 0]
                    blocks[block, 1] = _STALE
                else:
                    if blocks[block, 1] == _STALE:
                        for k in range(t, end):
                            part += left[k]
                        blocks[block, 1] = part
                    mass += blocks[block, 1] * blocks[block, 0]
                    blocks[block, 0] *= 1.0 - rf
                t = end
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
