"""Listing every plan of a box that comes near its least priced value."""

import numpy as np

from tallpole.solvers.knapsack.merge import frontier
from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.pricing.priced_problem import solve_priced

_MOST_PLANS = 1_000


def plans_within(box: Box, price: float, margin: float) -> list[Plan] | None:
    """A box's undominated plans within `margin` of its least priced value, or None if there are too many."""
    assembly = box.assembly
    if not len(assembly.bought) or not assembly.scale:
        return box.plans
    rows = np.empty((_MOST_PLANS, len(assembly.bought)), dtype=np.int64)
    price, margin = price / assembly.scale, margin / assembly.scale
    arrays = (
        assembly.costs,
        assembly.waits,
        assembly.convex,
        assembly.poles,
        assembly.order,
        box.bought[0],
        box.bought[1],
    )
    least, unseen, used = solve_priced(*arrays, price, -margin, rows, assembly.context.halt)
    if unseen < least + margin:
        return None
    levels = np.zeros((used, len(box.low)), dtype=np.int64)
    levels[:, assembly.bought] = rows[:used] - assembly.offsets
    plans = [assembly.plan(row) for row in levels]
    kept = frontier(np.array([plan.cost for plan in plans]), np.array([plan.value for plan in plans]))
    return [plans[k]._replace(levels=levels[k].copy()) for k in kept.tolist()]
