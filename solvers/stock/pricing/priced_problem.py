"""The priced problem of one assembly: the least AWP + price × cost, over one option of each child.

AWP is the tall pole of Hodges (1993), eq. 4.2.2. It is submodular in the options, and every step here rests on that.
"""

import math

from tallpole.formulas.compiled import Array, inlined, inner, kernel
from tallpole.solvers.stock.pricing.best_replies import PricedTerms, narrow_by_replies
from tallpole.solvers.stock.pricing.layout import ChildOptions, OpenBoxes, PricedSpace, awp_and_cost, copy, widest_child
from tallpole.solvers.stock.pricing.lovasz_bound import list_steps, mix_order, rank, reorder, slice_time, trim, undo

_ORDERS = 200  # the most orders tried for a box's bound
_REVIEW, _PROGRESS = 8, 0.7  # unless so many orders cut the gap to this share, branching is quicker


@kernel
def solve_flat(
    children: ChildOptions, ends: Array, terms: PricedTerms, rows: Array, space: PricedSpace
) -> tuple[float, float, int]:
    """`solve_priced` for Python to call. Only a depot without SRAs waits for it to be compiled."""
    return solve_priced(children, ends[0], ends[1], terms, rows, space)


@inner
def solve_priced(
    children: ChildOptions, first: Array, last: Array, terms: PricedTerms, rows: Array, space: PricedSpace
) -> tuple[float, float, int]:
    """Search the box from `first` to `last` by branch and bound, depth first.

    Puts the best plan in `rows[0]`, and any plans within the margin in further rows. Returns the best value, a lower
    bound on the plans that were not seen, and the number of rows used. The bound is 0 if the rows run out.
    """
    boxes, best, found = space.boxes, rows[0], space.found[0]
    count = len(children.order) - 1
    found.value = unseen = math.inf
    copy(first, boxes.lows[0])
    copy(last, boxes.highs[0])
    boxes.bounds[0] = 0.0
    size, used, visited = 1, 1, 0
    while size:
        size -= 1
        visited += 1
        low, high, bound = boxes.lows[size, :count], boxes.highs[size, :count], boxes.bounds[size]
        if terms.margin and (used == len(rows) or visited > 4 * len(rows)):
            return found.value, 0.0, used
        if bound < found.value - terms.tolerance + terms.margin:
            value = narrow_by_replies(children, low, high, terms, best, found)
            if value < found.value + terms.margin:
                copy(low, rows[used])
                used += 1
            if value < math.inf:  # one plan was left
                continue
            bound = _bound_and_trim(children, low, high, bound, terms, best, space)
        closed = bound >= found.value - terms.tolerance + terms.margin
        if closed or size + 1 >= len(boxes.bounds) or space.halt[0]:
            unseen = min(unseen, bound)
        else:
            boxes.bounds[size] = bound
            size += _halve(boxes, size, widest_child(children.costs, low, high), best)
    return found.value, min(found.value + terms.margin, unseen), used


@inlined
def _bound_and_trim(
    children: ChildOptions, low: Array, high: Array, known: float, terms: PricedTerms, best: Array, space: PricedSpace
) -> float:
    """Raise a box's `known` lower bound by the Lovász bound, cut off what that rules out, and keep any better plan."""
    scratch, found = space.lovasz, space.found[0]
    awp, cost = awp_and_cost(children, high)
    size = list_steps(children.costs, children.waits, low, high, scratch.steps, scratch.keys)
    steps, keys, ranked = scratch.steps[:size], scratch.keys[:size], scratch.ranked
    dearest = bound = awp + terms.price * cost
    reviewed_gap = math.inf
    for turn in range(_ORDERS):
        rank(keys, ranked, scratch.spare)
        if turn == 0:
            slice_time(children.poles, len(low), steps, keys, ranked)
        change, length = undo(children.poles, terms.price, steps, ranked, scratch.floats, scratch.blocks)
        if dearest + change < found.value:
            found.value = dearest + change
            copy(high, best)
            for i in range(length):
                step = steps[ranked[i]]
                best[step.child] = step.option
        bound = dearest + mix_order(steps, keys, turn == 0)
        gap = found.value - terms.tolerance + terms.margin - bound
        if gap <= 0 or space.halt[0]:
            break
        if (turn + 1) % _REVIEW == 0:
            if gap > _PROGRESS * reviewed_gap:
                break
            reviewed_gap = gap
        reorder(steps, keys, scratch.floats)
    known = max(known, bound)
    if known < found.value - terms.tolerance + terms.margin:
        trim(steps, low, high, found.value + terms.margin - bound)
    return known


@inlined
def _halve(boxes: OpenBoxes, row: int, child: int, best: Array) -> int:
    """Replace the top box by its halves along one child, unless that child is fixed. Returns the number of boxes."""
    lows, highs, bounds = boxes
    if lows[row, child] == highs[row, child]:
        return 1
    top = row + 1
    copy(lows[row], lows[top])
    copy(highs[row], highs[top])
    bounds[top] = bounds[row]
    middle = (lows[row, child] + highs[row, child]) >> 1
    if best[child] <= middle:  # the half with the best plan goes on top, to be searched first
        cheaper, dearer = top, row
    else:
        cheaper, dearer = row, top
    highs[cheaper, child] = middle
    lows[dearer, child] = middle + 1
    return 2
