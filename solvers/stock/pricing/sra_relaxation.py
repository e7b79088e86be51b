"""A box's children as its priced problem sees them. An SRA becomes a table of options that no real plan of it beats.

The SRA's plans lie on or above the edges between its boxes' corners. Along an edge, the parent's AWP bends only where
the SRA's wait passes a sibling's. So it is enough to offer the points of the edges at the siblings' waits.
"""

import math

from tallpole.formulas.compiled import Array, Record, inner
from tallpole.formulas.stock.tall_pole import RF, WAIT, awp_shift, build_pole
from tallpole.solvers.stock.pricing.layout import ChildOptions, StepSpace
from tallpole.solvers.stock.pricing.lovasz_bound import rank
from tallpole.solvers.stock.pricing.sra_boxes import overlap
from tallpole.solvers.stock.pricing.sra_layout import (
    APART,
    END,
    INSIDE,
    USED,
    WANTED,
    MemberSpace,
    PricingTables,
    SraBoxes,
)
from tallpole.solvers.stock.pricing.sra_tangents import BEST, HIGH, LOW, OWN, AssemblyNode, assembly_wait

# The most that solving a box and splitting it can take, beside two copies of its corners: points, and rows of levels.
_POINTS_TO_SPLIT, _ROWS_TO_SPLIT = 13, 12


@inner
def list_members(tables: PricingTables, known: SraBoxes, box: Record, price: float, members: Array) -> int:
    """List a box's children, and set what is WANTED to solve it. Returns how many of them are bought."""
    nodes, root = tables.waits.nodes, known.boxes[0].at
    count, child = nodes[box.at].count, box.at + 1
    bought = sras = options = corners = 0
    while child < box.at + box.length:
        if nodes[child].count:
            sras += 1
            members[count - sras].at = child
            index = child - root
            while index != END:
                own = known.boxes[index]
                own.overlap = overlap(known.levels, own, box)
                if own.overlap != APART:
                    corners += own.corner_count
                index = own.next
        else:
            low, high = known.levels[box.low + child - box.at], known.levels[box.high + child - box.at]
            last = _last_to_pay(tables.options[tables.first[child] :], low, high, nodes[child].rf, price)
            members[bought].at, members[bought].last = child, last
            bought += 1
            options += last - low + 1
        child = nodes[child].end

    # A solve may split one box of each SRA, or else this box.
    used, wanted = known.counts[USED], known.counts[WANTED]
    wanted.options = options + sras * (options + corners)
    wanted.boxes = used.boxes + sras + 1
    wanted.points = used.points + 2 * (corners + box.corner_count) + _POINTS_TO_SPLIT * (sras + 1)
    wanted.levels = used.levels + _ROWS_TO_SPLIT * box.length
    return bought


@inner
def _last_to_pay(options: Array, low: int, high: int, rf: float, price: float) -> int:
    """A part's best level if it were the only one ever to wait. Its stock is never worth more than then."""
    best, least = low, math.inf
    for level in range(low, high + 1):
        if price * options[level].cost >= least:
            break
        priced = rf * options[level].wait + price * options[level].cost
        if priced < least:
            best, least = level, priced
    return best


@inner
def list_options(
    tables: PricingTables,
    known: SraBoxes,
    box: Record,
    bought: int,
    children: ChildOptions,
    space: MemberSpace,
    sorting: StepSpace,
) -> None:
    """Fill `children` with the members' options, and `space.ends` with the box of them all."""
    costs, waits, convex_from, poles, order = children
    count, root, ends = len(order) - 1, known.boxes[0].at, space.ends
    ends[LOW, OWN] = tables.first[box.at] + known.levels[box.low]
    ends[HIGH, OWN] = tables.first[box.at] + known.levels[box.high]
    end = 0
    for child in range(count):
        at = space.members[child].at
        poles[RF, child], order[child] = tables.waits.nodes[at].rf, child
        if child < bought:
            low = known.levels[box.low + at - box.at]
            ends[LOW, child], convex_from[child] = end, end + tables.convex_from[at] - low
            for level in range(low, space.members[child].last + 1):
                option = tables.options[tables.first[at] + level]
                costs[end], waits[end], sorting.keys[end] = option.cost, option.wait, option.wait
                end += 1
            ends[HIGH, child] = end - 1
    if bought == count:
        return

    size = end
    for child in range(bought, count):
        size = _list_corners(known, space.members[child].at - root, sorting.keys, size)
    rank(sorting.keys[:size], sorting.ranked, sorting.spare)
    grid = sorting.floats[:size]
    for k in range(size):
        grid[k] = sorting.keys[sorting.ranked[k]]
    for child in range(bought, count):
        ends[LOW, child] = end
        end += _relax(known, space.members[child].at - root, grid, costs[end:], waits[end:], space.owners[end:])
        ends[HIGH, child] = convex_from[child] = end - 1


@inner
def _list_corners(known: SraBoxes, index: int, waits: Array, size: int) -> int:
    """Append the waits of the corners of an SRA's boxes, from the one at `index` on. Returns the new size."""
    while index != END:
        box = known.boxes[index]
        corner = END if box.overlap == APART else box.corners
        while corner != END:
            waits[size] = known.points[corner].wait
            size, corner = size + 1, known.points[corner].next
        index = box.next
    return size


@inner
def _relax(known: SraBoxes, index: int, grid: Array, costs: Array, waits: Array, owners: Array) -> int:
    """Write the least cost at each wait of a falling grid, over the boxes from `index` on. Returns how many options."""
    for k in range(len(grid)):
        costs[k] = math.inf

    # Walk down the grid along each box's edges, and keep the cheapest.
    while index != END:
        box = known.boxes[index]
        following = END if box.overlap == APART else box.corners
        cheaper, k = known.points[box.corners], 0
        while following != END and grid[k] > cheaper.wait:
            k += 1
        while following != END:
            corner = known.points[following]
            while k < len(grid) and grid[k] >= corner.wait:
                cost = corner.cost
                if grid[k] > corner.wait:
                    cost = max(cheaper.cost, cost - (grid[k] - corner.wait) / cheaper.price)
                if cost < costs[k]:
                    costs[k], owners[k] = cost, index
                k += 1
            cheaper, following = corner, corner.next
        index = box.next

    # Close up, without the waits that no edge reaches or that a shorter one matches in cost.
    kept = 0
    for k in range(len(grid)):
        cost = costs[k]
        if cost < math.inf:
            while kept and costs[kept - 1] >= cost:
                kept -= 1
            costs[kept], waits[kept], owners[kept] = cost, grid[k], owners[k]
            kept += 1
    return kept


@inner
def realise(own: AssemblyNode, known: SraBoxes, children: ChildOptions, space: MemberSpace, price: float) -> None:
    """Replace each SRA's option in the best pick, and in the pole, by its best real plan. Notes what each loses."""
    poles, count = children.poles, len(children.order) - 1
    node, sets = own.nodes[own.at], own.options[space.picks[BEST, OWN]].sets
    for child in range(own.bought, count):
        member, cost = space.members[child], children.costs[space.picks[BEST, child]]
        awp = build_pole(poles, children.order, 0, count)
        wait = assembly_wait(own.code, node, awp, sets)[0]
        member.plan, index = END, member.at - known.boxes[0].at
        while index != END:
            box = known.boxes[index]
            following = box.plans if box.overlap == INSIDE else END
            while following != END:
                plan = known.points[following]
                new_awp = max(0.0, awp + awp_shift(poles, 0, count, child, plan.wait))
                loss = (assembly_wait(own.code, node, new_awp, sets)[0] - wait) / price + (plan.cost - cost)
                if member.plan == END or loss < member.loss:
                    member.plan, member.loss = following, loss
                following = plan.next
            index = box.next
        poles[WAIT, child] = known.points[member.plan].wait
