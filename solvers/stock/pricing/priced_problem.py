"""The priced problem of one assembly: the least AWP + price × cost, over one option of each child.

A child's options lie side by side in `costs` and `waits`, with costs rising and waits falling. `low` and `high` index
its first and last allowed ones. AWP is submodular in those indices, and every step here rests on that.
"""

import math

import numpy as np

from tallpole.formulas.compiled import Array, allocating, inner
from tallpole.formulas.stock.tall_pole import RF, WAIT, area, raise_pole
from tallpole.solvers.stock.pricing.lovasz_bound import (
    BLOCK,
    STEP,
    average,
    list_steps,
    rank,
    reorder,
    slice_time,
    trim,
    undo,
)

_DEPTH = 96
_ORDERS = 200  # the most orders tried for a node's bound
_REPLIES = 24  # rounds of best replies at a node


@allocating
def solve_priced(
    costs: Array,
    waits: Array,
    convex: Array,
    poles: Array,
    order: Array,
    low: Array,
    high: Array,
    price: float,
    tolerance: float,
    rows: Array,
    halt: Array,
) -> tuple[float, float, int]:
    """Branch and bound. Puts the best plan in `rows[0]`, and returns its value, a bound, and the rows used.

    The bound is on the plans set aside unseen. A negative tolerance is a margin: every undominated plan within it of
    the best is listed in the further rows, and the bound is 0 if they run out. From option `convex[j]` on, each step
    of child j saves less wait for its money than the one before.
    """
    count, best, margin = len(low), rows[0], max(0.0, -tolerance)
    lows, highs = np.empty((_DEPTH, count), np.int64), np.empty((_DEPTH, count), np.int64)
    floors, found = np.empty(_DEPTH), np.empty(1)
    found[0] = aside = math.inf
    copy(low, lows[0])
    copy(high, highs[0])
    floors[0], top, used, nodes = 0.0, 0, 1, 0
    while top >= 0:
        lo, hi, floor = lows[top], highs[top], floors[top]
        top, nodes = top - 1, nodes + 1
        if margin and (used == len(rows) or nodes > 4 * len(rows)):
            return found[0], 0.0, used
        if floor < found[0] - tolerance:
            value = _bracket(costs, waits, convex, poles, order, lo, hi, price, margin, best, found)
            if value < found[0] + margin:
                copy(lo, rows[used])
                used += 1
            if value < math.inf:
                continue
            size = 0
            for j in range(count):
                size += hi[j] - lo[j] + 1 if lo[j] < hi[j] else 0
            steps, ranked, spare = np.empty(size, STEP), np.empty(size, np.int64), np.empty(2 * size, np.int64)
            keys, scratch, blocks = np.empty(size), np.empty(size), np.empty(((size >> BLOCK) + 1, 2))
            awp, cost = stand(costs, waits, poles, order, hi)
            list_steps(costs, waits, lo, hi, steps, keys)
            richest = bound = awp + price * cost
            before = math.inf
            for turn in range(_ORDERS):
                rank(keys, ranked, spare)
                if turn == 0:
                    slice_time(poles, count, steps, keys, ranked)
                change, length = undo(poles, price, steps, ranked, scratch, blocks)
                if richest + change < found[0]:
                    found[0] = richest + change
                    copy(hi, best)
                    for i in range(length):
                        best[steps[ranked[i]].part] = steps[ranked[i]].option
                bound = richest + average(steps, keys, turn == 0)
                short = found[0] - tolerance - bound
                if short <= 0 or halt[0] or (turn % 8 == 7 and short > 0.7 * before):  # by then, branching is quicker
                    break
                before = short if turn % 8 == 7 else before
                reorder(steps, keys, scratch)
            floor = max(floor, bound)
            if floor < found[0] - tolerance:
                trim(steps, lo, hi, found[0] + margin - bound)
        if floor >= found[0] - tolerance or top + 2 >= _DEPTH or halt[0]:
            aside = min(aside, floor)
            continue
        widest = dearest(costs, lo, hi)
        copy(lo, lows[top + 2])
        copy(hi, highs[top + 2])
        floors[top + 1] = floors[top + 2] = floor
        top += 1
        if lo[widest] < hi[widest]:
            middle = (lo[widest] + hi[widest]) >> 1
            top += 1
            first = top if best[widest] <= middle else top - 1  # the half with the best plan is searched first
            highs[first, widest], lows[2 * top - 1 - first, widest] = middle, middle + 1
    return found[0], min(found[0] + margin, aside), used


@inner
def copy(source: Array, target: Array) -> None:
    """As much as both hold. A slice assignment takes seconds to compile."""
    for j in range(min(len(source), len(target))):
        target[j] = source[j]


@inner
def dearest(costs: Array, lo: Array, hi: Array) -> int:
    """The child whose spending differs most between two plans."""
    widest = 0
    for j in range(len(lo)):
        if costs[hi[j]] - costs[lo[j]] > costs[hi[widest]] - costs[lo[widest]]:
            widest = j
    return widest


@inner
def stand(costs: Array, waits: Array, poles: Array, order: Array, plan: Array) -> tuple[float, float]:
    """Raise the pole for a plan, and return its AWP and cost."""
    cost = 0.0
    for j in range(len(plan)):
        poles[WAIT, j] = waits[plan[j]]
        cost += costs[plan[j]]
    return raise_pole(poles, order, 0, len(plan)), cost


@inner
def _bracket(
    costs: Array,
    waits: Array,
    convex: Array,
    poles: Array,
    order: Array,
    lo: Array,
    hi: Array,
    price: float,
    margin: float,
    best: Array,
    found: Array,
) -> float:
    """Narrow the box by best replies, which keeps an optimum in it. Returns the value if just one plan is left.

    Stock is worth least when the other parts have least, so a reply to `lo` is a floor, and one to `hi` a ceiling.
    """
    count, still = len(best), 0
    for turn in range(2 * _REPLIES):
        rising = turn % 2 == 1
        plan = lo if rising else hi
        awp, cost = stand(costs, waits, poles, order, plan)
        if awp + price * cost < found[0]:
            found[0] = awp + price * cost
            copy(plan, best)
        free = False
        still += 1
        for j in range(count):
            if lo[j] == hi[j]:
                continue
            free = True
            reply = _reply(costs, waits, poles, j, lo[j], hi[j], convex[j], rising, price, margin)
            if reply != plan[j]:
                plan[j], still = reply, 0
        if not free:
            return awp + price * cost
        if still >= 2:
            break
    return math.inf


@inner
def _reply(
    costs: Array,
    waits: Array,
    poles: Array,
    j: int,
    lo: int,
    hi: int,
    convex: int,
    rising: bool,
    price: float,
    margin: float,
) -> int:
    """Child j's best option, given the pole at `lo` (rising) or `hi`. With a margin, the nearest that is within it."""
    first = max(lo, min(convex, hi))
    reply, last, k = first, hi, first if rising else hi - 1
    while reply < last:
        if _delay(poles, j, rising, waits[k]) - _delay(poles, j, rising, waits[k + 1]) > price * (
            costs[k + 1] - costs[k]
        ):
            reply = k + 1
        else:
            last = k
        k = (reply + last) >> 1
    if first == lo and margin == 0:
        return reply
    least = _delay(poles, j, rising, waits[reply]) + price * costs[reply]
    for k in range(lo, first):
        if price * costs[k] >= least:
            break
        value = _delay(poles, j, rising, waits[k]) + price * costs[k]
        if value < least:
            reply, least = k, value
    if margin:
        for k in range(lo if rising else hi, reply, 1 if rising else -1):
            delay = _delay(poles, j, rising, waits[k])
            # A last step that saves nothing even here is dominated, however cheap it is.
            if delay + price * costs[k] < least + margin and (rising or delay < _delay(poles, j, rising, waits[k - 1])):
                return k
    return reply


@inner
def _delay(poles: Array, j: int, rising: bool, wait: float) -> float:
    """The AWP, up to a constant, if child j's wait fell (rising stock) or rose to `wait`. See `shift`."""
    count, rf = poles.shape[1] - 1, poles[RF, j]
    hidden = 0.0 if j == poles[RF, count] else poles[WAIT, count]
    return area(poles, 0, count, max(hidden, wait)) * (rf / (1 - rf) if rising and rf < 1 else rf)  # type: ignore[no-any-return]
