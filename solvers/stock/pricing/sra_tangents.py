"""The priced problem of an SRA: the least wait + price × cost, over its own stock and its children's options.

Its wait is convex in its AWP, so the best plan need not lie on the children's efficient curve. Each tangent to the wait
gives a plain priced problem and a lower bound. Where the best tangent leaves a gap, the search branches.
"""

import math

import numpy as np

from tallpole.formulas.compiled import Array, allocating, inner
from tallpole.formulas.stock.tall_pole import WAIT
from tallpole.formulas.stock.waits import wait_and_slope
from tallpole.solvers.stock.pricing.priced_problem import copy, dearest, solve_priced, stand

_BEST_FIRST = 512  # open nodes; with more, the search goes depth first
_ROOM = _BEST_FIRST + 256
_TANGENTS = 40


@allocating
def solve_assembly(
    assume: int,
    nodes: Array,
    options: Array,
    at: int,
    costs: Array,
    waits: Array,
    convex: Array,
    box: Array,
    bought: int,
    price: float,
    tolerance: float,
    cutoff: float,
    plans: Array,
    poles: Array,
    order: Array,
    halt: Array,
) -> tuple[float, float, float]:
    """Search a box. Returns a lower bound on it, the least bound of any node left open, and the best plan's slope.

    A plan is an option of each child, and then the assembly's own. `box` holds the lowest and the highest. Only the
    first `bought` children list all of their options; the rest are SRAs, with plans between their options, so
    the search cannot branch on them. `plans` gets the best plan, then the two between which the worst open node lies.
    Nodes whose bound comes within `tolerance` of that plan, or of `cutoff`, are closed.
    """
    count, node = len(order) - 1, nodes[at]
    room = _ROOM if node.parent >= 0 else 1
    lows, highs = np.empty((room, count + 1), np.int64), np.empty((room, count + 1), np.int64)
    floors, hints = np.empty(room), np.empty(room)
    ends, work = np.empty((2, count + 1), np.int64), np.empty((3, count), np.int64)
    lo, hi, cheaper, dearer, new = ends[0], ends[1], work[1], work[2], work[0]
    copy(box[0], lows[0])
    copy(box[1], highs[0])
    floors[0], hints[0], size = 0.0, 0.3, 1
    best = closed = stuck = best_slope = math.inf
    while size:
        size -= 1
        pick = size
        for i in range(size if size < _BEST_FIRST else 0):
            if floors[i] < floors[pick]:
                pick = i
        floor, slope = floors[pick], hints[pick]
        floors[pick], hints[pick] = floors[size], hints[size]
        copy(lows[pick], lo)
        copy(highs[pick], hi)
        copy(lows[size], lows[pick])
        copy(highs[size], highs[pick])
        if floor >= min(best, cutoff) - tolerance or (halt[0] and best < math.inf):
            closed = min(closed, floor)
            continue

        # A range of own levels is relaxed to the cost of its first and the wait of its last.
        sets, paid = options[hi[count]].sets, price * options[lo[count]].cost
        copy(lo, cheaper)
        copy(hi, dearer)
        lean_awp, lean_cost = stand(costs, waits, poles, order, cheaper)
        rich_awp, rich_cost = stand(costs, waits, poles, order, dearer)
        # With a batch, no stock at all can wait less than some. That level is never relaxed with others.
        hump = node.batch > 1 and options[lo[count]].sets == 0 and sets > 0
        lost = 0.0  # how far the plans that bracket later solves may fall short of their own optima
        for turn in range(0 if hump else _TANGENTS if lo[count] == hi[count] else 2):
            lean_slope = _wait(assume, nodes, at, lean_awp, sets)[1]
            rich_slope = _wait(assume, nodes, at, rich_awp, sets)[1]
            if turn and lean_awp > rich_awp:
                slope = price * (rich_cost - lean_cost) / (lean_awp - rich_awp)
            slope = max(rich_slope, min(lean_slope, slope))
            if slope * lean_awp > 1e-20 * price:
                slack = tolerance / (2 if lean_slope == rich_slope else 32) / slope
                value, least, _ = solve_priced(
                    costs, waits, convex, poles, order, cheaper, dearer, price / slope, slack, work, halt
                )
                lost += slope * (value - least)
            else:  # AWP is worth nothing here
                copy(cheaper, new)
                lost += slope * (lean_awp - rich_awp)
            awp, cost = stand(costs, waits, poles, order, new)
            intercept = _intercept(assume, nodes, at, sets, slope, rich_awp, lean_awp, tolerance / 16)
            floor = max(floor, paid + intercept + slope * awp + price * cost - lost)
            wait, new_slope = _wait(assume, nodes, at, awp, sets)
            if wait + price * (cost + options[hi[count]].cost) < best:
                best, best_slope = wait + price * (cost + options[hi[count]].cost), max(slope, new_slope)
                copy(new, plans[0])
                plans[0, count] = hi[count]
            known = min(slope * lean_awp + price * lean_cost, slope * rich_awp + price * rich_cost)
            if floor >= min(best, cutoff) - tolerance or (
                turn and slope * awp + price * cost >= known - tolerance / 16
            ):
                break
            copy(new, cheaper if new_slope > slope else dearer)
            if new_slope > slope:
                lean_awp, lean_cost = awp, cost
            else:
                rich_awp, rich_cost = awp, cost
        if floor >= min(best, cutoff) - tolerance:
            closed = min(closed, floor)
            continue

        branch, middle = count, lo[count] if hump else (lo[count] + hi[count]) >> 1
        if lo[count] == hi[count]:
            branch = dearest(costs, cheaper, dearer)
            middle = (cheaper[branch] + dearer[branch]) >> 1
            if branch >= bought or cheaper[branch] == dearer[branch] or size + 2 > room:
                if floor < stuck:
                    stuck = floor
                    copy(cheaper, plans[1])
                    copy(dearer, plans[2])
                    plans[1, count] = plans[2, count] = lo[count]
                continue
        elif size + 2 > room:
            closed = min(closed, floor)
            continue
        for half in range(size, size + 2):
            floors[half], hints[half] = floor, slope
            copy(lo, lows[half])
            copy(hi, highs[half])
        lows[size, branch], highs[size + 1, branch] = middle + 1, middle
        size += 2
    for j in range(count):
        poles[WAIT, j] = waits[plans[0, j]]
    return min(best, closed, stuck), stuck, best_slope


@inner
def _wait(assume: int, nodes: Array, at: int, awp: float, sets: int) -> tuple[float, float]:
    """An assembly's wait, and its derivative in the assembly's AWP."""
    node = nodes[at]
    wait, slope = wait_and_slope(assume, node.share, node.rate, node.lead + node.kept * awp, sets, node.batch)
    return wait, slope * node.kept


@inner
def _intercept(
    assume: int, nodes: Array, at: int, sets: int, slope: float, low: float, high: float, tolerance: float
) -> float:
    """A lower bound on wait - slope × AWP for AWP from `low` to `high`: where the tangents at a bracket's ends meet."""
    low_wait, low_slope = _wait(assume, nodes, at, low, sets)
    high_wait, high_slope = _wait(assume, nodes, at, high, sets)
    bound = -math.inf
    for _ in range(60):
        if low_slope >= slope:
            return low_wait - slope * low
        if high_slope <= slope:
            return high_wait - slope * high
        meet = low + (low_wait - high_wait + high_slope * (high - low)) / (high_slope - low_slope)
        meet = max(low, min(high, meet))
        bound = low_wait + low_slope * (meet - low) - slope * meet
        wait, new_slope = _wait(assume, nodes, at, meet, sets)
        if wait - slope * meet - bound <= tolerance:
            break
        if new_slope < slope:
            low, low_wait, low_slope = meet, wait, new_slope
        else:
            high, high_wait, high_slope = meet, wait, new_slope
    return bound
