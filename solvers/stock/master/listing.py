"""Closing the gap by listing rows. Where parts are few or dear, that is far quicker than splitting boxes."""

import math

import numpy as np

from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.knapsack.merge import frontier
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import lagrangian, worth
from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.pricing.priced_problem import solve_priced

_MOST_ROWS, _MOST_ROWS_EACH = 100_000, 1_000


def close_by_listing(incumbent: Incumbent, goal: Budget | Target, price: float) -> None:
    """List every row within a margin of its WRA's least priced value, and widen the margin while the rows are few.

    A plan with any other row lies more than the margin above the Lagrangian bound. The WRAs must have no SRAs.
    """
    margin, spare = incumbent.allowance, _MOST_ROWS
    while not incumbent.finished:
        listed: dict[Box, list[Plan]] = {}
        for box in dict.fromkeys(incumbent.wras):
            plans = rows_within(box, price, margin * worth(goal, price))
            if plans is None or (spare := spare - len(plans)) < 0 or incumbent.clock.expired:
                return
            listed[box] = plans
            box.met.update((plan.levels.tobytes(), plan) for plan in plans)
        rows = [listed[box] for box in incumbent.wras]
        floor = lagrangian(goal, price, math.fsum(min(plan.priced(price) for plan in plans) for plans in rows))
        among_rows = incumbent.combine(rows, width=2**14)[1]
        incumbent.prove(min(among_rows, floor + margin))
        wider = min(margin * 4, incumbent.cutoff - floor + incumbent.allowance / 100)
        if among_rows < min(floor + margin, incumbent.cutoff) or wider <= margin:
            return  # the merge fell short, not the list
        margin = wider


def rows_within(box: Box, price: float, margin: float) -> list[Plan] | None:
    """A box's undominated plans within `margin` of its least priced value, or None if there are too many."""
    assembly = box.assembly
    if not len(assembly.bought) or not assembly.scale:
        return box.plans
    rows = np.empty((_MOST_ROWS_EACH, len(assembly.bought)), dtype=np.int64)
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
