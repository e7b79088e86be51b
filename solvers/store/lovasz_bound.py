"""A lower bound on the priced problem of some shelves, from orders of their single steps (the Lovász extension).

Start from the highest open levels, undo single steps in any order, and note each change. Since the value is
submodular, those changes, added up shelf by shelf, never overstate any plan, and nor does an average over orders.
Frank-Wolfe picks the orders. Where a batch makes a little stock wait longer than none, each cell takes the lower of
the two curves, which keeps the bound true.
"""

import math
from typing import NamedTuple

from tallpole.formulas.compiled import Array, Record, inlined, kernel, records
from tallpole.formulas.stock.tall_pole import sort_falling
from tallpole.formulas.store.propagation import combine_parts, table_row
from tallpole.formulas.store.repairs import LEAST_CLEAR
from tallpole.solvers.store.dominance import Brackets

# A shelf's steps stand together, from its highest level down.
STEP = records(
    shelf=int,
    upper=int,  # the levels that it joins
    lower=int,
    scale=float,  # what its change is measured against
    change=float,  # in the priced value when it is undone, in the latest order
    average=float,  # of that, over the orders so far
    pooled=float,  # the scale of the run of steps that ends here, in `_sort`
    run_start=int,
    undone=int,  # 1 if the best plan so far undoes it
)

_MOST_ORDERS = 60


class Orders(NamedTuple):
    steps: Array
    keys: Array
    order: Array


@kernel
def lovasz_bound(brackets: Brackets, wras: Array, orders: Orders, price: float, tolerance: float) -> float:
    """The least change from the highest levels that any plan can have. It spoils the best state's `clear`."""
    steps, best, bound = orders.steps, 0.0, -math.inf
    for turn in range(_MOST_ORDERS):
        _sort(orders)
        for wra in wras:
            combine_parts(brackets.best, wra)
        total, least, least_after = 0.0, best, -1
        for place in range(len(steps)):
            step = steps[orders.order[place]]
            step.change = _undo(brackets, step, price)
            total += step.change
            if total < least:
                least, least_after = total, place
        if least_after >= 0:
            best = least
            for place in range(len(steps)):
                steps[orders.order[place]].undone = place <= least_after
        share = _best_share(orders) if turn else 1.0
        for step in steps:
            step.average += share * (step.change - step.average)
        bound = _least_sum(steps)
        if best - bound <= tolerance or share == 0:
            break
    return bound


@inlined
def _undo(brackets: Brackets, step: Record, price: float) -> float:
    state = brackets.best
    network, tables = state.network, state.tables
    start, shelf = tables.first[step.shelf], network.shelves[step.shelf]
    change = price * (tables.costs[start + step.lower] - tables.costs[start + step.upper])
    for place in range(shelf.first_use, shelf.end_use):
        use = network.uses[place]
        if state.weights[use.assembly] == 0:
            continue
        upper, lower = table_row(tables, use.channel, step.upper), table_row(tables, use.channel, step.lower)
        lowest, clear = table_row(tables, use.channel, brackets.low[step.shelf]), state.clear[use.assembly]
        days = 0.0
        for cell in range(len(upper)):
            before, after = use.rf * min(upper[cell], lowest[cell]), use.rf * min(lower[cell], lowest[cell])
            others = clear[cell] / max(1 - before, LEAST_CLEAR)
            days += network.widths[cell] * others * (after - before)
            clear[cell] = others * max(1 - after, LEAST_CLEAR)
        change += state.weights[use.assembly] * days
    return float(change)


@inlined
def _sort(orders: Orders) -> None:
    """Steps that gain most from being undone go first. Those of one shelf that would pass each other are pooled."""
    steps, keys = orders.steps, orders.keys
    for k in range(len(steps)):
        start, scale, key = k, steps[k].scale, -steps[k].average / steps[k].scale
        while start > 0 and steps[start - 1].shelf == steps[k].shelf and keys[start - 1] < key:
            earlier = steps[start - 1]
            key = (key * scale + keys[start - 1] * earlier.pooled) / (scale + earlier.pooled)
            start, scale = earlier.run_start, scale + earlier.pooled
        steps[k].run_start, steps[k].pooled = start, scale
        for pooled in range(start, k + 1):
            keys[pooled] = key
    sort_falling(keys, orders.order, 0, len(steps))


@inlined
def _best_share(orders: Orders) -> float:
    """How far to move the average towards the latest order, so that its norm falls most."""
    slope = curvature = 0.0
    for k in range(len(orders.steps)):
        step = orders.steps[k]
        slope += orders.keys[k] * (step.change - step.average)
        curvature += (step.change - step.average) ** 2 / step.scale
    return min(1.0, slope / curvature) if slope > 0 else 0.0


@inlined
def _least_sum(steps: Array) -> float:
    """Each shelf undoes as many steps as suit it."""
    bound = total = least = 0.0
    for k in range(len(steps)):
        total += steps[k].average
        least = min(least, total)
        if k + 1 == len(steps) or steps[k + 1].shelf != steps[k].shelf:
            bound, total, least = bound + least, 0.0, 0.0
    return bound
