"""Narrowing a box of the priced problem by each child's best reply to the others.

Stock is worth least when the other children have least. So a child's best reply to the box's cheapest plan is a lower
limit on its option, and its best reply to the dearest is an upper limit. An optimum stays between them.
"""

import math
from typing import NamedTuple

from tallpole.formulas.compiled import Array, Record, inlined, inner
from tallpole.formulas.stock.tall_pole import RF, SURE_CHILD, WAIT, area
from tallpole.solvers.stock.pricing.layout import ChildOptions, awp_and_cost, copy

_ROUNDS = 24  # of replies to both ends of a box


class PricedTerms(NamedTuple):
    """What is asked of a priced problem, in days of AWP. At most one of `tolerance` and `margin` is above 0."""

    price: float  # λ, for a unit of money
    tolerance: float  # the plan found may be this much worse than the best
    margin: float  # every undominated plan within this of the best is wanted


@inner
def narrow_by_replies(
    children: ChildOptions, low: Array, high: Array, terms: PricedTerms, best: Array, found: Record
) -> float:
    """Narrow a box in place, and keep any better plan met. Returns the value if one plan is left, or else infinity."""
    unmoved = 0  # turns since either end moved
    for turn in range(2 * _ROUNDS):
        rising = turn % 2 == 1
        end = low if rising else high
        awp, cost = awp_and_cost(children, end)
        value = awp + terms.price * cost
        if value < found.value:
            found.value = value
            copy(end, best)
        all_fixed = True
        unmoved += 1
        for child in range(len(low)):
            if low[child] < high[child]:
                all_fixed = False
                reply = _reply(children, child, low[child], high[child], rising, terms)
                if reply != end[child]:
                    end[child] = reply
                    unmoved = 0
        if all_fixed:
            return value
        if unmoved >= 2:
            break
    return math.inf


@inlined
def _reply(children: ChildOptions, child: int, low: int, high: int, rising: bool, terms: PricedTerms) -> int:
    """A child's best option, given the pole at `low` (rising) or `high`. With a margin, the nearest within it."""
    costs, waits, convex_from, poles, order = children
    count = len(order) - 1
    price, margin = terms.price, terms.margin

    # Where returns only fall, bisect for the last step that pays. The first guess is that nothing moves.
    first = max(low, min(convex_from[child], high))
    reply, last = first, high
    option = first if rising else high - 1
    while reply < last:
        saved = _awp_at(poles, count, child, rising, waits[option])
        saved -= _awp_at(poles, count, child, rising, waits[option + 1])
        if saved > price * (costs[option + 1] - costs[option]):
            reply = option + 1
        else:
            last = option
        option = (reply + last) >> 1
    if first == low and margin == 0:
        return reply

    # Before that, try each option.
    least = _awp_at(poles, count, child, rising, waits[reply]) + price * costs[reply]
    for option in range(low, first):
        if price * costs[option] >= least:
            break
        value = _awp_at(poles, count, child, rising, waits[option]) + price * costs[option]
        if value < least:
            reply, least = option, value

    if margin:
        start, direction = (low, 1) if rising else (high, -1)
        for option in range(start, reply, direction):
            awp = _awp_at(poles, count, child, rising, waits[option])
            within = awp + price * costs[option] < least + margin
            # A last step that saves nothing even at the dearest plan is dominated, however cheap it is.
            if within and (rising or awp < _awp_at(poles, count, child, rising, waits[option - 1])):
                return option
    return reply


@inner
def _awp_at(poles: Array, count: int, child: int, rising: bool, wait: float) -> float:
    """The AWP, up to a constant, if a child's wait fell (with rising stock) or rose to `wait`. See `awp_shift`."""
    hidden = 0.0 if child == poles[SURE_CHILD, count] else poles[WAIT, count]
    weight: float = poles[RF, child]
    if rising and weight < 1:
        weight /= 1 - weight
    return area(poles, 0, count, max(hidden, wait)) * weight
