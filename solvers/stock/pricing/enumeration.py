"""Listing every plan of a box that comes near its least priced value."""

import numpy as np

from tallpole.solvers.knapsack.merge import frontier
from tallpole.solvers.stock.pricing.best_replies import PricedTerms
from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.pricing.priced_problem import solve_priced

_MOST_PLANS = 1_000


def plans_within(box: Box, price: float, margin: float) -> list[Plan] | None:
    """A box's undominated plans within `margin` of its least priced value, or None if there are too many.

    The assembly must have no SRAs.
    """
    assembly = box.assembly
    if not len(assembly.bought) or not assembly.scale:
        return box.plans
    rows = np.empty((_MOST_PLANS, len(assembly.bought)), dtype=np.int64)
    terms = PricedTerms(price / assembly.scale, tolerance=0.0, margin=margin / assembly.scale)
    low, high = box.bought
    space, _ = assembly.context.space(len(assembly.bought), len(assembly.costs))
    least, unseen, used = solve_priced(assembly.children(assembly.table), low, high, terms, rows, space)
    if unseen < least + terms.margin:
        return None
    levels = np.zeros((used, len(box.low)), dtype=np.int64)
    levels[:, assembly.bought] = rows[:used] - assembly.offsets
    plans = [assembly.plan(row) for row in levels]
    kept = frontier(np.array([plan.cost for plan in plans]), np.array([plan.value for plan in plans]))
    return [plans[k]._replace(levels=levels[k].copy()) for k in kept.tolist()]
