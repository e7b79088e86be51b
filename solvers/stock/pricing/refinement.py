"""The priced problem of a WRA with SRAs, at any depth.

A parent sees each SRA through a relaxation, which is refined only where the parent picks from it: by solving the
SRA's box at the price there, or by splitting that box where the pick is a mix of two real plans.
"""

import math

from tallpole.formulas.compiled import Record, inner, kernel
from tallpole.solvers.stock.pricing.envelope import ROUNDING
from tallpole.solvers.stock.pricing.layout import ChildOptions, PricedSpace, TangentSpace, copy
from tallpole.solvers.stock.pricing.sra_boxes import halve, offer, separate, spare_row, start_box
from tallpole.solvers.stock.pricing.sra_curves import cut_corners, gap_at
from tallpole.solvers.stock.pricing.sra_layout import END, INSIDE, USED, WANTED, MemberSpace, PricingTables, SraBoxes
from tallpole.solvers.stock.pricing.sra_relaxation import list_members, list_options, realise
from tallpole.solvers.stock.pricing.sra_tangents import (
    BEST,
    CHEAPER,
    DEARER,
    LOW,
    OWN,
    AssemblyNode,
    AssemblyTerms,
    solve_assembly,
)

NO_ROOM = -1.0  # in place of a bound

_SOLVES = 4  # in one task: the parent's next pick will be near, and its own solve is the dearer one


@kernel
def solve_wra(
    tables: PricingTables,
    known: SraBoxes,
    asked: AssemblyTerms,
    scratch: ChildOptions,
    space: MemberSpace,
    priced: PricedSpace,
    tangents: TangentSpace,
) -> tuple[float, float, float]:
    """Do the tasks that the last call left, and solve box 0. Unless that closes its gap, new tasks are left.

    Returns a lower bound, and the cost and wait of the plan in `space.plan`, which are infinite if there is none.
    With NO_ROOM for a bound, the next call goes on from the same place, once the arrays are as long as is WANTED.
    """
    nodes, used, wanted = tables.waits.nodes, known.counts[USED], known.counts[WANTED]
    wra = known.boxes[0]
    for k in range(1, wra.length):
        if nodes[wra.at + k].count and known.boxes[k].plans == END:
            start_box(tables, known, known.boxes[k])
    while True:
        box, terms = wra, asked
        if used.tasks:
            task = known.tasks[used.tasks - 1]
            box = known.boxes[task.box]
            terms = _terms_of(known, task)
            if terms.price == 0 or priced.halt[0]:
                used.tasks -= 1
                continue
        is_wra, count = box.at == wra.at, nodes[box.at].count

        bought = list_members(tables, known, box, terms.price, space.members)
        if (
            wanted.options > len(scratch.costs)
            or wanted.boxes > len(known.boxes)
            or wanted.points > len(known.points)
            or wanted.levels > len(known.levels)
        ):
            return NO_ROOM, math.inf, math.inf
        children = ChildOptions(
            scratch.costs, scratch.waits, scratch.convex_from, scratch.poles, scratch.order[: count + 1]
        )
        list_options(tables, known, box, bought, children, space, priced.lovasz)
        own = AssemblyNode(tables.waits.code, nodes, box.at, tables.options, bought)
        portion = 2.0 if bought < count else 1.1  # the SRAs' relaxations need some of the tolerance
        closely = AssemblyTerms(terms.price, terms.tolerance / portion, terms.cutoff)
        bound, unbranchable = solve_assembly(own, children, space.ends, closely, space.picks, priced, tangents)
        if not is_wra:
            known.tasks[used.tasks - 1].solves -= 1
            cut_corners(known.points, used, box, terms.price, bound)

        cost = wait = math.inf
        if not _fit_picks(tables, known, box, bought, space, BEST):
            realise(own, known, children, space, terms.price)
            cost, wait = _offer_picks(tables, known, box, bought, space, BEST)
            # Money, not days, is the one unit that an assembly and its SRAs share.
            gap = (min(terms.cutoff, wait + terms.price * cost) - bound) / terms.price
            if gap > terms.tolerance / terms.price and not priced.halt[0]:
                if is_wra or unbranchable > bound:
                    _refine_sras(tables, known, bought, children, space, terms.tolerance / terms.price)
                else:
                    _branch(tables, known, box, bought, children, space, gap)
        if is_wra:
            return bound, cost, wait


@inner
def _terms_of(known: SraBoxes, task: Record) -> AssemblyTerms:
    """The terms of a task's next solve, at the return of the real plans' edge. The price is 0 if the task is done."""
    _, dearer, price, gap = gap_at(known.points, known.boxes[task.box], task.wait)
    if gap <= task.least or task.solves == 0:
        return AssemblyTerms(0.0, 0.0, 0.0)
    cutoff = known.points[dearer].wait + price * known.points[dearer].cost
    tolerance = price * max(min(task.enough, gap) / 4, gap / 256)
    return AssemblyTerms(price, max(tolerance, ROUNDING * cutoff), cutoff)


@inner
def _add_task(known: SraBoxes, box: int, wait: float, least: float, enough: float) -> None:
    used = known.counts[USED]
    task = known.tasks[used.tasks]
    task.box, task.wait, task.least, task.enough, task.solves = box, wait, least, enough, _SOLVES
    used.tasks += 1


@inner
def _fit_picks(tables: PricingTables, known: SraBoxes, box: Record, bought: int, space: MemberSpace, row: int) -> bool:
    """Split the boxes picked in one row of `space.picks` where they cross this box's edge. Returns whether any did."""
    any_crossed = False
    for child in range(bought, tables.waits.nodes[box.at].count):
        picked = known.boxes[space.owners[space.picks[row, child]]]
        if picked.overlap != INSIDE:
            k, place = picked.overlap, picked.at - box.at + picked.overlap
            low, high = known.levels[box.low + place], known.levels[box.high + place]
            halve(tables, known, picked, k, low - 1 if known.levels[picked.low + k] < low else high)
            any_crossed = True
    return any_crossed


@inner
def _offer_picks(
    tables: PricingTables, known: SraBoxes, box: Record, bought: int, space: MemberSpace, row: int
) -> tuple[float, float]:
    """Offer one row of `space.picks`, with each SRA's real plan. Its levels are left in `space.plan` too."""
    start = spare_row(known, box, box.low)
    levels = known.levels[start : start + box.length]
    levels[0] = space.picks[row, OWN] - tables.first[box.at]
    for child in range(tables.waits.nodes[box.at].count):
        member = space.members[child]
        place = member.at - box.at
        if child < bought:
            levels[place] += space.picks[row, child] - space.ends[LOW, child]
        else:
            end = tables.waits.nodes[member.at].end - box.at
            copy(known.levels[known.points[member.plan].levels :], levels[place:end])
    copy(levels, space.plan)
    return offer(tables, known, box, start)


@inner
def _refine_sras(
    tables: PricingTables, known: SraBoxes, bought: int, children: ChildOptions, space: MemberSpace, tolerance: float
) -> None:
    """Work on the picks of the SRAs that lose most. `tolerance` is in money."""
    count, worst = len(children.order) - 1, 0.0
    for child in range(bought, count):
        worst = max(worst, space.members[child].loss)
    enough = max(tolerance / 4 / max(1, count - bought), worst / 16)
    for child in range(bought, count):
        loss, option = space.members[child].loss, space.picks[BEST, child]
        if loss <= 0 or loss < min(enough, worst):
            continue
        index, wait = space.owners[option], children.waits[option]
        cheaper, dearer, _, gap = gap_at(known.points, known.boxes[index], wait)
        if gap > loss / 3:
            _add_task(known, index, wait, min(loss / 3, max(loss / 16, enough)), enough)
        elif cheaper != dearer:  # the pick is a mix of these two
            one, other = known.points[cheaper], known.points[dearer]
            fraction = (one.wait - wait) / (one.wait - other.wait)
            separate(tables, known, known.boxes[index], one.levels, other.levels, fraction)


@inner
def _branch(
    tables: PricingTables,
    known: SraBoxes,
    box: Record,
    bought: int,
    children: ChildOptions,
    space: MemberSpace,
    gap: float,
) -> None:
    """Split a box between the two picks that its solve could not branch on, once their SRAs are known closely."""
    count, used = len(children.order) - 1, known.counts[USED]
    share, tasks = gap / 4 / max(1, count - bought), used.tasks
    for row in range(CHEAPER, DEARER + 1):
        if _fit_picks(tables, known, box, bought, space, row):
            return
        for child in range(bought, count):
            option = space.picks[row, child]
            index, wait = space.owners[option], children.waits[option]
            if gap_at(known.points, known.boxes[index], wait)[3] > share:
                _add_task(known, index, wait, share, share)
    if used.tasks > tasks:
        return
    first_row = used.levels
    for row in range(CHEAPER, DEARER + 1):
        for child in range(bought, count):
            option = space.picks[row, child]
            wait = children.waits[option]
            cheaper, dearer, _, _ = gap_at(known.points, known.boxes[space.owners[option]], wait)
            is_past = wait < known.points[cheaper].wait if row == DEARER else wait <= known.points[dearer].wait
            space.members[child].plan = dearer if is_past else cheaper
        end = used.levels + box.length
        _offer_picks(tables, known, box, bought, space, row)
        used.levels = end  # the row is needed even if the plan is not
    separate(tables, known, box, first_row, first_row + box.length, 0.5)
