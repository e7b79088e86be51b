"""Starting and splitting the boxes of an SRA, and giving them plans."""

import math

from tallpole.formulas.compiled import Array, Record, inner
from tallpole.solvers.stock.pricing.sra_curves import cut_corners, link_plan
from tallpole.solvers.stock.pricing.sra_layout import APART, END, INSIDE, USED, PricingTables, SraBoxes
from tallpole.solvers.stock.pricing.valuing import cost_and_wait


@inner
def overlap(levels: Array, box: Record, outer: Record) -> int:
    """How a box lies to one of its parent's: INSIDE, APART, or across its edge at a position, which is returned."""
    found, offset = INSIDE, box.at - outer.at
    for k in range(box.length):
        low, high = levels[outer.low + offset + k], levels[outer.high + offset + k]
        if levels[box.high + k] < low or levels[box.low + k] > high:
            return APART
        if levels[box.low + k] < low or levels[box.high + k] > high:
            found = k
    return found


@inner
def spare_row(known: SraBoxes, box: Record, source: int) -> int:
    """Copy the row of levels at `source` to the free end, where `offer` looks for a plan. Returns where it starts."""
    start: int = known.counts[USED].levels
    for k in range(box.length):
        known.levels[start + k] = known.levels[source + k]
    return start


@inner
def offer(tables: PricingTables, known: SraBoxes, box: Record, otherwise: int) -> tuple[float, float]:
    """Value the plan in the spare row, and keep it unless the box has one as good. Returns its cost and wait.

    Each position takes its level from the row at `otherwise` instead, if it then waits less.
    """
    used = known.counts[USED]
    row, plan = known.levels[used.levels : used.levels + box.length], known.points[used.points]
    cost, wait = cost_and_wait(
        tables.waits, tables.options, tables.first[box.at :], box.at, row, known.levels[otherwise:]
    )
    plan.cost, plan.wait, plan.levels = cost, wait, used.levels
    is_sra = tables.waits.nodes[box.at].parent >= 0  # the caller keeps a WRA's plans
    if is_sra and link_plan(known.points, box, used.points):
        used.points += 1
        used.levels += box.length
        used.changes += 1
    return cost, wait


@inner
def start_box(tables: PricingTables, known: SraBoxes, box: Record) -> None:
    """Give a box its cheapest plan, the one that waits least, and the one corner that those two prove."""
    used = known.counts[USED]
    corner = known.points[used.points]
    corner.price, corner.next = 0.0, END
    box.corners, box.corner_count, box.plans = used.points, 1, END
    used.points += 1
    spare_row(known, box, box.low)
    corner.cost = offer(tables, known, box, box.low)[0]
    spare_row(known, box, box.high)
    corner.wait = offer(tables, known, box, box.low)[1]


@inner
def halve(tables: PricingTables, known: SraBoxes, box: Record, k: int, middle: int) -> None:
    """Leave a box the levels of position k up to `middle`, and put the rest in a new box after it."""
    used, points, levels = known.counts[USED], known.points, known.levels
    upper = known.boxes[used.boxes]
    upper.at, upper.length, upper.high, upper.next = box.at, box.length, box.high, box.next
    box.next = used.boxes
    used.boxes += 1
    used.changes += 1
    upper.low = spare_row(known, box, box.low)
    used.levels += box.length
    box.high = spare_row(known, box, box.high)
    used.levels += box.length
    levels[box.high + k], levels[upper.low + k] = middle, middle + 1

    corners, plans = box.corners, box.plans
    for side in range(2):
        half = upper if side else box
        start_box(tables, known, half)
        corner = points[corners]
        while corner.next != END:
            cut_corners(points, used, half, corner.price, corner.wait + corner.price * corner.cost)
            corner = points[corner.next]
    while plans != END:
        following = points[plans].next
        link_plan(points, box if levels[points[plans].levels + k] <= middle else upper, plans)
        plans = following


@inner
def separate(tables: PricingTables, known: SraBoxes, box: Record, cheaper: int, dearer: int, fraction: float) -> None:
    """Halve a box between the rows of two plans, at the position where their spending differs most."""
    levels, widest, most = known.levels, END, -1.0
    for k in range(box.length):
        first = tables.first[box.at + k]
        one, other = first + levels[cheaper + k], first + levels[dearer + k]
        spending = abs(tables.options[other].cost - tables.options[one].cost)
        if one != other and spending > most:
            widest, most = k, spending
    if widest == END:
        return
    start, end = levels[cheaper + widest], levels[dearer + widest]
    middle = max(min(start, end), min(max(start, end) - 1, math.floor(start + fraction * (end - start))))
    halve(tables, known, box, widest, middle)

    # Each half gets the other's plan, moved just inside it, so that its first price is a good guess.
    for side in range(2):
        row = spare_row(known, box, dearer if side else cheaper)
        is_below = levels[row + widest] <= middle
        levels[row + widest] = middle + 1 if is_below else middle
        offer(tables, known, known.boxes[box.next] if is_below else box, row)
