"""The priced problem of an SRA: the least wait + price × cost, over its own stock and its children's options.

Its wait is convex in its AWP, so the best plan need not lie on the children's efficient curve. Each tangent to the wait
gives a plain priced problem and a lower bound. Where the best tangent leaves a gap, the search branches. A WRA is the
easy case, since its wait is its AWP.

A plan here is an option of each child and then, at index `OWN`, the assembly's own option in the level tables.
"""

import math
from typing import NamedTuple

from tallpole.formulas.compiled import Array, Record, inlined, inner
from tallpole.formulas.stock.tall_pole import WAIT
from tallpole.formulas.stock.wait_formulas import ASK_INTERCEPT, ASK_SLOPE, ASK_WAIT, ask_formula
from tallpole.formulas.stock.waits import wait_and_slope
from tallpole.solvers.stock.pricing.best_replies import PricedTerms
from tallpole.solvers.stock.pricing.layout import (
    BEST_FIRST,
    ChildOptions,
    PricedSpace,
    TangentSpace,
    awp_and_cost,
    copy,
    widest_child,
)
from tallpole.solvers.stock.pricing.priced_problem import solve_priced

OWN = -1
LOW, HIGH = range(2)  # the rows of a box
BEST, CHEAPER, DEARER = range(3)  # the rows of a table of plans

_TANGENTS = 40  # the most that are tried at one level of the assembly's own stock
_RANGE_TANGENTS = 2  # and over a range of levels, where branching gains more
_FIRST_SLOPE = 0.3


class AssemblyNode(NamedTuple):
    """The assembly itself."""

    code: int  # of the wait model's formula
    nodes: Array
    at: int  # its index in `nodes`
    options: Array  # the level tables
    bought: int  # so many children come first, and list all their options. The search cannot branch on the SRAs after.


class AssemblyTerms(NamedTuple):
    """In days of the assembly's wait. A box is closed once its bound is within `tolerance` of a plan or `cutoff`."""

    price: float
    tolerance: float
    cutoff: float


@inner
def solve_assembly(
    own: AssemblyNode,
    children: ChildOptions,
    box: Array,
    terms: AssemblyTerms,
    plans: Array,
    priced: PricedSpace,
    space: TangentSpace,
) -> tuple[float, float]:
    """Search a box by branch and bound, and leave the best plan's waits in the pole.

    Returns a lower bound on the box, and the least bound of any part that could not be branched on. `plans` gets the
    best plan, and the two between which that part lies.
    """
    node, boxes, found = own.nodes[own.at], space.boxes, space.found[0]
    low, high = space.ends[LOW], space.ends[HIGH]
    cheaper, dearer = space.plans[CHEAPER, : node.count], space.plans[DEARER, : node.count]
    room = len(boxes.bounds) if node.parent >= 0 else 1
    copy(box[LOW], boxes.lows[0])
    copy(box[HIGH], boxes.highs[0])
    boxes.bounds[0], space.slopes[0] = 0.0, _FIRST_SLOPE
    found.value = closed = unbranchable = math.inf
    size = 1
    while size:
        size -= 1
        bound, slope = _take_box(space, size)
        if bound >= min(found.value, terms.cutoff) - terms.tolerance or (priced.halt[0] and found.value < math.inf):
            closed = min(closed, bound)
            continue

        # With a batch, no stock at all can wait less than some. That level is never relaxed with others.
        hump = node.batch > 1 and own.options[low[OWN]].sets == 0 and own.options[high[OWN]].sets > 0
        if not hump:
            bound, slope = _tangent_bound(own, children, terms, bound, slope, plans[BEST], priced, space)
        if bound >= min(found.value, terms.cutoff) - terms.tolerance:
            closed = min(closed, bound)
            continue

        full = size + 2 > room
        if low[OWN] < high[OWN]:
            if full:
                closed = min(closed, bound)
                continue
            branch = OWN
            middle = low[OWN] if hump else (low[OWN] + high[OWN]) >> 1
        else:
            branch = widest_child(children.costs, cheaper, dearer)
            middle = (cheaper[branch] + dearer[branch]) >> 1
            if full or branch >= own.bought or cheaper[branch] == dearer[branch]:
                if bound < unbranchable:
                    unbranchable = bound
                    copy(cheaper, plans[CHEAPER])
                    copy(dearer, plans[DEARER])
                    plans[CHEAPER, OWN] = plans[DEARER, OWN] = low[OWN]
                continue
        _add_halves(space, size, branch, middle, bound, slope)
        size += 2
    for child in range(len(cheaper)):
        children.poles[WAIT, child] = children.waits[plans[BEST, child]]
    return min(found.value, closed, unbranchable), unbranchable


@inlined
def _take_box(space: TangentSpace, last: int) -> tuple[float, float]:
    """Move the next open box to `space.ends`, and row `last` to its place. Returns its bound and first slope."""
    lows, highs, bounds = space.boxes
    row = last
    if last < BEST_FIRST:
        for other in range(last):
            if bounds[other] < bounds[row]:
                row = other
    bound, slope = bounds[row], space.slopes[row]
    copy(lows[row], space.ends[LOW])
    copy(highs[row], space.ends[HIGH])
    bounds[row], space.slopes[row] = bounds[last], space.slopes[last]
    copy(lows[last], lows[row])
    copy(highs[last], highs[row])
    return bound, slope


@inlined
def _add_halves(space: TangentSpace, size: int, branch: int, middle: int, bound: float, slope: float) -> None:
    """Open the two halves of the box in hand: above option `middle` of `branch`, and up to it."""
    lows, highs, bounds = space.boxes
    dearer, cheaper = size, size + 1
    for row in range(size, size + 2):
        bounds[row], space.slopes[row] = bound, slope
        copy(space.ends[LOW], lows[row])
        copy(space.ends[HIGH], highs[row])
    lows[dearer, branch] = middle + 1
    highs[cheaper, branch] = middle


@inlined
def _tangent_bound(
    own: AssemblyNode,
    children: ChildOptions,
    terms: AssemblyTerms,
    bound: float,
    slope: float,
    best: Array,
    priced: PricedSpace,
    space: TangentSpace,
) -> tuple[float, float]:
    """Raise the bound on the box in hand, and keep any better plan. Returns the bound and the last tangent's slope.

    Each tangent's best plan replaces the cheaper or the dearer plan of `space`, which close in on the best tangent.
    """
    code, node, found = own.code, own.nodes[own.at], space.found[0]
    price, tolerance, cutoff = terms
    low, high = space.ends[LOW], space.ends[HIGH]
    plan, cheaper, dearer = space.plans[BEST], space.plans[CHEAPER], space.plans[DEARER]
    # A range of own levels is relaxed to the cost of its first and the wait of its last.
    first, last = own.options[low[OWN]], own.options[high[OWN]]
    copy(low, cheaper)
    copy(high, dearer)
    cheap_awp, cheap_cost = awp_and_cost(children, cheaper)
    dear_awp, dear_cost = awp_and_cost(children, dearer)
    lost = 0.0  # how far the plans that bracket later solves may fall short of their own optima
    for turn in range(_TANGENTS if low[OWN] == high[OWN] else _RANGE_TANGENTS):
        steepest = assembly_wait(code, node, cheap_awp, last.sets)[1]
        flattest = assembly_wait(code, node, dear_awp, last.sets)[1]
        if turn and cheap_awp > dear_awp:
            slope = price * (dear_cost - cheap_cost) / (cheap_awp - dear_awp)  # at which the two plans tie
        slope = max(flattest, min(steepest, slope))

        if slope * cheap_awp > 1e-20 * price:
            slack = tolerance / (2 if steepest == flattest else 32) / slope
            plain = PricedTerms(price / slope, slack, 0.0)
            value, least, _ = solve_priced(children, cheaper, dearer, plain, space.plans, priced)
            lost += slope * (value - least)
        else:  # AWP is worth nothing here
            copy(cheaper, plan)
            lost += slope * (cheap_awp - dear_awp)
        awp, cost = awp_and_cost(children, plan)
        intercept = _intercept(code, node, last.sets, slope, dear_awp, cheap_awp, tolerance / 16)
        bound = max(bound, price * first.cost + intercept + slope * awp + price * cost - lost)

        wait, slope_there = assembly_wait(code, node, awp, last.sets)
        real_value = wait + price * (cost + last.cost)
        if real_value < found.value:
            found.value = real_value
            copy(plan, best)
            best[OWN] = high[OWN]

        at_ends = min(slope * cheap_awp + price * cheap_cost, slope * dear_awp + price * dear_cost)
        nothing_between = turn > 0 and slope * awp + price * cost >= at_ends - tolerance / 16
        if nothing_between or bound >= min(found.value, cutoff) - tolerance:
            break
        if slope_there > slope:
            copy(plan, cheaper)
            cheap_awp, cheap_cost = awp, cost
        else:
            copy(plan, dearer)
            dear_awp, dear_cost = awp, cost
    return bound, slope


@inner
def assembly_wait(code: int, node: Record, awp: float, sets: int) -> tuple[float, float]:
    """An assembly's wait, and its derivative in the assembly's AWP."""
    lead = node.lead + node.kept * awp
    if code >= 0 or sets == 0:  # without stock, every model waits the lead time
        wait, slope = wait_and_slope(code, node.share, node.rate, lead, sets, node.batch)
    else:
        wait = ask_formula(code, ASK_WAIT, node, sets, lead, 0.0, 0.0)
        slope = ask_formula(code, ASK_SLOPE, node, sets, lead, 0.0, 0.0)
    return wait, slope * node.kept


@inner
def _intercept(code: int, node: Record, sets: int, slope: float, low: float, high: float, tolerance: float) -> float:
    """A lower bound on wait - slope × AWP for AWP from `low` to `high`: where the tangents at a bracket's ends meet."""
    if code < 0 and sets > 0 and node.kept > 0:  # a Python formula's slopes are too rough for a proof
        shortest, longest, per_day = node.lead + node.kept * low, node.lead + node.kept * high, slope / node.kept
        least = ask_formula(code, ASK_INTERCEPT, node, sets, shortest, longest, per_day)
        return least + per_day * node.lead  # type: ignore[no-any-return]
    low_wait, low_slope = assembly_wait(code, node, low, sets)
    high_wait, high_slope = assembly_wait(code, node, high, sets)
    bound = -math.inf
    for _ in range(60):
        if low_slope >= slope:
            return low_wait - slope * low
        if high_slope <= slope:
            return high_wait - slope * high
        meet = low + (low_wait - high_wait + high_slope * (high - low)) / (high_slope - low_slope)
        meet = max(low, min(high, meet))
        bound = low_wait + low_slope * (meet - low) - slope * meet
        wait, slope_there = assembly_wait(code, node, meet, sets)
        if wait - slope * meet - bound <= tolerance:
            break
        if slope_there < slope:
            low, low_wait, low_slope = meet, wait, slope_there
        else:
            high, high_wait, high_slope = meet, wait, slope_there
    return bound
