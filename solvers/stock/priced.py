"""The priced problem of one assembly: the least AWP + price × cost, over one option of each child.

A child's options lie side by side in `costs` and `waits`, with costs rising and waits falling. `low` and `high` index
its first and last allowed ones. AWP is submodular in those indices, and every step here rests on that.
"""

import math

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.poles import RF, WAIT, area, raise_pole, shift, sort_falling

_DEPTH = 96
_REPLIES = 24  # rounds of best replies at a node
_ORDERS = 16  # orders tried for a node's bound


@kernel
def solve_priced(
    costs: Array,
    waits: Array,
    poles: Array,
    order: Array,
    low: Array,
    high: Array,
    price: float,
    tolerance: float,
    best: Array,
    halt: Array,
) -> tuple[float, float]:
    """Branch and bound. Fills `best` with a plan, and returns its value and a lower bound on every plan's."""
    count = len(best)
    lows, highs = np.empty((_DEPTH, count), np.int64), np.empty((_DEPTH, count), np.int64)
    floors = np.empty(_DEPTH)
    found = np.empty(2)  # the best value, and the least bound of all that has been set aside
    found[0] = found[1] = math.inf
    for j in range(count):
        lows[0, j], highs[0, j] = low[j], high[j]
    floors[0], top = 0.0, 0
    while top >= 0:
        lo, hi, floor = lows[top], highs[top], floors[top]
        top -= 1
        if floor < found[0] - tolerance:
            if _bracket(costs, waits, poles, order, lo, hi, price, best, found):
                continue
            floor = max(floor, _bound(costs, waits, poles, order, lo, hi, price, tolerance, best, found))
        if floor >= found[0] - tolerance or top + 2 >= _DEPTH or halt[0]:
            found[1] = min(found[1], floor)
            continue
        widest = 0
        for j in range(count):
            lows[top + 2, j], highs[top + 2, j] = lo[j], hi[j]
            if costs[hi[j]] - costs[lo[j]] > costs[hi[widest]] - costs[lo[widest]]:
                widest = j
        floors[top + 1] = floors[top + 2] = floor
        top += 1
        if lo[widest] < hi[widest]:
            middle = (lo[widest] + hi[widest]) >> 1
            top += 1
            first = top if best[widest] <= middle else top - 1  # the half with the best plan is searched first
            highs[first, widest], lows[2 * top - 1 - first, widest] = middle, middle + 1
    return found[0], min(found[0], found[1])


@kernel
def stand(costs: Array, waits: Array, poles: Array, order: Array, plan: Array) -> tuple[float, float]:
    """Raise the pole for a plan, and return its AWP and cost."""
    cost = 0.0
    for j in range(len(plan)):
        poles[WAIT, j] = waits[plan[j]]
        cost += costs[plan[j]]
    return raise_pole(poles, order, np.int64(0), len(plan)), cost  # type: ignore[arg-type]


@kernel
def _bracket(
    costs: Array,
    waits: Array,
    poles: Array,
    order: Array,
    lo: Array,
    hi: Array,
    price: float,
    best: Array,
    found: Array,
) -> bool:
    """Narrow the box by best replies, which keeps an optimum in it. True if one plan is left, and has been tried.

    Stock is worth least when the other parts have least, so a reply to `lo` is a floor, and one to `hi` a ceiling.
    """
    count, still = len(best), 0
    base = count - count  # not a literal, which would compile the callees again
    for turn in range(2 * _REPLIES):
        plan = hi if turn & 1 == 0 else lo
        awp, cost = stand(costs, waits, poles, order, plan)
        if awp + price * cost < found[0]:
            found[0] = awp + price * cost
            for j in range(count):
                best[j] = plan[j]
        free = False
        still += 1
        for j in range(count):
            if lo[j] == hi[j]:
                continue
            free = True
            most = shift(poles, base, count, j, waits[hi[j]])
            reply, least = plan[j], 0.0
            for k in range(lo[j], hi[j] + 1):
                extra = price * (costs[k] - costs[lo[j]])
                if k > lo[j] and most + extra >= least:
                    break
                value = shift(poles, base, count, j, waits[k]) + extra
                if k == lo[j] or value < least:
                    reply, least = k, value
            if reply != plan[j]:
                plan[j], still = reply, 0
        if not free:
            return True
        if still >= 2:
            break
    return False


@kernel
def _bound(
    costs: Array,
    waits: Array,
    poles: Array,
    order: Array,
    lo: Array,
    hi: Array,
    price: float,
    tolerance: float,
    best: Array,
    found: Array,
) -> float:
    """A lower bound on the box, which is also trimmed of options that the bound rules out.

    From `hi`, undo the single steps in any order. By submodularity, the changes met on the way, added up part by
    part, never overstate a plan. Nor does an average over orders, and Frank-Wolfe chooses a good one.
    """
    count, size = len(best), 0
    base = count - count
    for j in range(count):
        size += hi[j] - lo[j] + 1 if lo[j] < hi[j] else 0
    # One entry for each option of each free part, from `hi` down. It stands for the step that arrives there.
    whole, real = np.empty((6, size), np.int64), np.empty((7, size))
    part, place, ranked, starts, option = whole[0], whole[1], whole[2], whole[3], whole[4]
    key, mass, left, width, change, mean, pooled = real[0], real[1], real[2], real[3], real[4], real[5], real[6]
    s = 0
    for j in range(count):
        for k in range(hi[j], lo[j] - 1 if lo[j] < hi[j] else hi[j], -1):
            part[s], option[s], key[s], ranked[s], mean[s] = j, k, waits[k], s, 0.0
            width[s] = costs[k + 1] - costs[k] if k < hi[j] else 0.0
            s += 1
    awp, cost = stand(costs, waits, poles, order, hi)
    start, hidden = awp + price * cost, poles[WAIT, count]
    # The waits cut the time axis into slices. A slice's mass is the integral of G over it.
    sort_falling(key, ranked, base, size)
    below = 0.0
    for i in range(size - 1, -1, -1):
        above = area(poles, base, count, max(hidden, key[ranked[i]]))
        place[ranked[i]], mass[i], below = i, above - below, above
        key[ranked[i]] = -key[ranked[i]]  # the first order lets the shortest waits rise first

    bound = -math.inf
    for turn in range(_ORDERS):
        sort_falling(key, ranked, base, size)
        for i in range(size):
            left[i] = mass[i]
        value, least, undone = start, start, 0
        for i in range(size):
            s = ranked[i]
            change[s] = 0.0
            if width[s] > 0:
                rf, total = poles[RF, part[s]], 0.0
                for t in range(place[s], place[s - 1]):
                    total += left[t]
                    left[t] *= 1 - rf
                change[s] = rf * total - price * width[s]
                value += change[s]
                if value < least:
                    least, undone = value, i + 1
        if least < found[0]:
            found[0] = least
            for j in range(count):
                best[j] = hi[j]
            for i in range(undone):
                best[part[ranked[i]]] = min(best[part[ranked[i]]], option[ranked[i]])

        ahead = length = 0.0
        for s in range(size):
            if width[s] > 0:
                ahead += key[s] * (change[s] - mean[s])
                length += (change[s] - mean[s]) ** 2 / width[s]
        stride = 1.0 if turn == 0 else min(1.0, max(0.02, ahead / length)) if length > 0 else 0.0
        # Pool each part's changes per unit of money until they rise, so that the next order keeps its steps in turn.
        bound, pools, running, lowest = start, 0, 0.0, 0.0
        for s in range(size):
            mean[s] += stride * (change[s] - mean[s])
            if width[s] == 0:
                bound, running, lowest, pooled[pools], left[pools] = bound + lowest, 0.0, 0.0, -math.inf, 1.0
                starts[pools] = s
            else:
                running += mean[s]
                lowest = min(lowest, running)
                pooled[pools], left[pools], starts[pools] = mean[s], width[s], s
                while pooled[pools] / left[pools] < pooled[pools - 1] / left[pools - 1]:
                    pools -= 1
                    pooled[pools] += pooled[pools + 1]
                    left[pools] += left[pools + 1]
            pools += 1
        bound += lowest
        if bound >= found[0] - tolerance or stride == 0:
            break
        for s in range(size - 1, -1, -1):
            pools -= starts[pools - 1] > s
            key[s] = -pooled[pools - 1] / left[pools - 1]

    first = 0
    while first < size and bound < found[0] - tolerance:
        j, running, lowest = part[first], 0.0, 0.0
        end = first + hi[j] - lo[j] + 1
        for s in range(first, end):
            running += mean[s]
            left[s], lowest = running, min(lowest, running)
        lo[j], hi[j] = hi[j], lo[j]
        for s in range(first, end):
            if left[s] == lowest or bound + left[s] - lowest < found[0]:
                lo[j], hi[j] = min(lo[j], option[s]), max(hi[j], option[s])
        first = end
    return bound  # type: ignore[no-any-return]
