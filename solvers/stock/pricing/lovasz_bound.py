"""A lower bound on a box of the priced problem, from orders of its single steps (the Lovász extension).

From the box's dearest plan, undo the steps in any order. By submodularity, the changes met on the way, added up child
by child, never overstate a plan. Nor does an average over several orders, and Frank-Wolfe chooses a good one.
"""

import math

from tallpole.formulas.compiled import Array, inner
from tallpole.formulas.stock.tall_pole import RF, WAIT, area
from tallpole.solvers.stock.pricing.layout import BLOCK_BITS

_BLOCK_SIZE = 1 << BLOCK_BITS
_STALE = -1.0  # in place of a block's mass, once one of its slices has changed
_LEAST_STRIDE = 0.02  # the newest order's least weight in the average


@inner
def list_steps(costs: Array, waits: Array, low: Array, high: Array, steps: Array, keys: Array) -> int:
    """Fill `steps`, and key the first order, in which the shortest waits rise first. Returns the number of steps."""
    size = 0
    for child in range(len(low)):
        if low[child] == high[child]:
            continue
        for option in range(high[child], low[child] - 1, -1):
            step = steps[size]
            step.child, step.option = child, option
            step.average = step.change = 0.0
            step.width = costs[option + 1] - costs[option] if option < high[child] else 0.0
            keys[size] = -waits[option]
            size += 1
    return size


@inner
def rank(keys: Array, ranked: Array, spare: Array) -> None:
    """Order by falling key, then by index. Each child's keys fall already, so merging those runs is quick."""
    size, runs = len(keys), 0
    ends = size  # `spare` holds the left run of a merge and, from here on, where each run ends
    for s in range(size):
        ranked[s] = s
        if s + 1 == size or keys[s] < keys[s + 1]:
            spare[ends + runs] = s + 1
            runs += 1
    while runs > 1:
        first = 0
        for run in range(0, runs, 2):
            middle = spare[ends + run]
            end = spare[ends + min(run + 1, runs - 1)]
            for i in range(first, middle):
                spare[i] = ranked[i]
            left, right = first, middle
            while left < middle:
                merged = left + right - middle
                if right < end and keys[ranked[right]] > keys[spare[left]]:
                    ranked[merged] = ranked[right]
                    right += 1
                else:
                    ranked[merged] = spare[left]
                    left += 1
            spare[ends + (run >> 1)] = end
            first = end
        runs = (runs + 1) >> 1


@inner
def slice_time(poles: Array, count: int, steps: Array, keys: Array, ranked: Array) -> None:
    """Cut the time axis at the steps' waits, given the first order and the pole at the dearest plan."""
    sure_wait, below = poles[WAIT, count], 0.0
    for turn in range(len(steps)):
        s, place = ranked[turn], len(steps) - 1 - turn
        wait = -keys[s]
        above = area(poles, 0, count, max(sure_wait, wait))
        steps[s].place = place
        steps[place].mass = above - below
        below = above


@inner
def _thin(masses: Array, blocks: Array, first: int, last: int, factor: float) -> float:
    """Multiply G by `factor` over the slices from `first` up to `last`, and return the mass that they had.

    A step spans about as many slices as there are children, so whole blocks of slices share a factor and a sum.
    """
    total = 0.0
    while first < last:
        index = first >> BLOCK_BITS
        block, end = blocks[index], min(last, (index + 1) << BLOCK_BITS)
        mass = 0.0
        if end - first < _BLOCK_SIZE:
            for place in range(first, end):
                mass += masses[place]
                masses[place] *= factor
            total += mass * block.factor
            block.mass = _STALE
        else:
            if block.mass == _STALE:
                for place in range(first, end):
                    mass += masses[place]
                block.mass = mass
            total += block.mass * block.factor
            block.factor *= factor
        first = end
    return total


@inner
def undo(poles: Array, price: float, steps: Array, ranked: Array, masses: Array, blocks: Array) -> tuple[float, int]:
    """Find each step's change in one order. Every prefix is a plan: returns the best one's change and length."""
    for place in range(len(steps)):
        masses[place] = steps[place].mass
    for index in range((len(steps) >> BLOCK_BITS) + 1):
        blocks[index].factor, blocks[index].mass = 1.0, _STALE
    total, least, length = 0.0, 0.0, 0
    for turn in range(len(steps)):
        step = steps[ranked[turn]]
        if step.width > 0:
            rf, dearer = poles[RF, step.child], steps[ranked[turn] - 1]
            step.change = rf * _thin(masses, blocks, step.place, dearer.place, 1.0 - rf) - price * step.width
            total += step.change
            if total < least:
                least, length = total, turn + 1
    return least, length


@inner
def mix_order(steps: Array, keys: Array, first: bool) -> float:
    """Mix the latest order into the average (a Frank-Wolfe step). Returns the least change that it gives any plan."""
    ahead = length = 0.0
    for s in range(len(steps)):
        if steps[s].width > 0:
            move = steps[s].change - steps[s].average
            ahead += keys[s] * move
            length += move * move / steps[s].width
    stride = 1.0 if first or ahead >= length else max(_LEAST_STRIDE, ahead / length)
    bound = running = lowest = 0.0  # the last two are of the child in hand
    for s in range(len(steps)):
        step = steps[s]
        step.average += stride * (step.change - step.average)
        if step.width == 0:  # the next child begins
            bound += lowest
            running = lowest = 0.0
        running += step.average
        lowest = min(lowest, running)
    return bound + lowest


@inner
def reorder(steps: Array, keys: Array, widths: Array) -> None:
    """Key the next order by average gain per unit of money. Steps are pooled so that each child's keys still fall."""
    for s in range(len(steps)):
        pool, total, width = s, steps[s].average, steps[s].width
        while width > 0 and -total / width > keys[pool - 1]:
            before = pool - 1
            total -= keys[before] * widths[before]
            width += widths[before]
            pool = steps[before].pool
        steps[s].pool, widths[s] = pool, width
        keys[s] = -total / width if width > 0 else math.inf
    for s in range(len(steps) - 1, 0, -1):  # a pool's last step has the key for all of it
        if steps[s].pool < s:
            steps[s - 1].pool = steps[s].pool
            keys[s - 1] = keys[s]


@inner
def trim(steps: Array, low: Array, high: Array, room: float) -> None:
    """Cut from the box's ends the options whose average change lies `room` or more above their child's least."""
    first = 0
    while first < len(steps):
        child = steps[first].child
        end = first + high[child] - low[child] + 1
        running = lowest = 0.0
        for s in range(first, end):
            running += steps[s].average
            steps[s].change = running
            lowest = min(lowest, running)
        high[child] = -1
        for s in range(first, end):
            if steps[s].change - lowest < room:
                low[child] = steps[s].option
                high[child] = max(high[child], steps[s].option)
        first = end
