"""The two curves of an SRA's box: its real plans, and the corners that no plan lies below."""

import math

from tallpole.formulas.compiled import Array, Record, inner
from tallpole.solvers.stock.pricing.envelope import ROUNDING
from tallpole.solvers.stock.pricing.sra_layout import END


@inner
def cut_corners(points: Array, used: Record, box: Record, price: float, bound: float) -> None:
    """Record that no plan's wait + price × cost is below `bound`. The corners below that line give way to two on it."""
    before, first, last = END, END, END
    least, below, index = math.inf, 0, box.corners
    while index != END:
        priced = points[index].wait + price * points[index].cost
        if priced < bound:
            first, last = (first if below else index), index
            least, below = min(least, priced), below + 1
        elif below:
            break
        else:
            before = index
        index = points[index].next
    if least >= bound * (1 - ROUNDING):
        return

    cheaper, dearer = points[first], points[used.points]
    dearer.price, dearer.next = points[last].price, index
    if index == END:  # no plan waits less than the last corner, whatever it costs
        dearer.cost, dearer.wait = (bound - points[last].wait) / price, points[last].wait
    else:
        dearer.cost, dearer.wait = _crossing(points[last], points[index], price, bound)
    if before == END:  # nor costs less than the first
        cheaper.wait = bound - price * cheaper.cost
    else:
        cheaper.cost, cheaper.wait = _crossing(cheaper, points[before], price, bound)
    cheaper.price, cheaper.next = price, used.points
    box.corner_count += 2 - below
    used.points += 1
    used.changes += 1


@inner
def _crossing(below: Record, above: Record, price: float, bound: float) -> tuple[float, float]:
    """The cost and wait at which an edge meets a line. As a weighted mean, it loses nothing to cancellation."""
    short, over = bound - below.wait - price * below.cost, above.wait + price * above.cost - bound
    short, over = max(short, 1e-300), max(over, 0.0)
    near, far = over / (short + over), short / (short + over)
    return near * below.cost + far * above.cost, near * below.wait + far * above.wait


@inner
def link_plan(points: Array, box: Record, index: int) -> bool:
    """List a plan in place of those that it beats. Returns False if another is as good."""
    plan = points[index]
    before, after = END, box.plans
    while after != END and points[after].cost <= plan.cost:
        if points[after].wait <= plan.wait:
            return False
        if points[after].cost == plan.cost:
            break
        before, after = after, points[after].next
    while after != END and points[after].wait >= plan.wait:
        after = points[after].next
    plan.next = after
    if before == END:
        box.plans = index
    else:
        points[before].next = index
    return True


@inner
def gap_at(points: Array, box: Record, wait: float) -> tuple[int, int, float, float]:
    """The edge of the plans' lower hull at a wait: its two plans, its return, and its cost above the corners' curve.

    A gap that is only rounding is given as 0, and so is the return if there is just one plan.
    """
    cheaper = dearer = box.plans
    while points[dearer].next != END:
        dearer = points[dearer].next
    price = level = 0.0
    while cheaper != dearer:  # the plan furthest below a chord is on the hull, and replaces one of its ends
        price = (points[cheaper].wait - points[dearer].wait) / (points[dearer].cost - points[cheaper].cost)
        level = points[dearer].wait + price * points[dearer].cost
        lowest, index = END, points[cheaper].next
        while index != dearer:
            priced = points[index].wait + price * points[index].cost
            if priced < level:
                lowest, level = index, priced
            index = points[index].next
        if lowest == END:
            break
        if points[lowest].wait > wait:
            cheaper = lowest
        else:
            dearer = lowest
    if price == 0:
        return cheaper, dearer, 0.0, 0.0

    corner = points[box.corners]
    least_cost = corner.cost
    while corner.next != END:
        least_cost = max(least_cost, corner.cost + (corner.wait - wait) / corner.price)
        corner = points[corner.next]
    gap = (level - wait) / price - least_cost
    return cheaper, dearer, price, gap if gap * price > 4 * ROUNDING * level else 0.0
