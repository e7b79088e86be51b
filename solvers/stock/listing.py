"""Closing the gap by listing rows. Where parts are few or dear, that is far quicker than splitting cells."""

import math

import numpy as np

from tallpole.solvers.merge import frontier
from tallpole.solvers.rules import Budget, Target
from tallpole.solvers.stock.cells import Cell
from tallpole.solvers.stock.envelope import Plan
from tallpole.solvers.stock.market import lagrangian, worth
from tallpole.solvers.stock.priced import solve_priced
from tallpole.solvers.stock.record import Record

_MOST_ROWS, _MOST_ROWS_EACH = 100_000, 1_000


def close_by_listing(record: Record, goal: Budget | Target, price: float) -> None:
    """List every row within a margin of its WRA's least priced value, and widen the margin while the rows are few.

    A plan with any other row lies more than the margin above the Lagrangian bound. The WRAs must have no SRAs.
    """
    margin, spare = record.allowance, _MOST_ROWS
    while not record.finished:
        listed: dict[Cell, list[Plan]] = {}
        for cell in dict.fromkeys(record.wras):
            plans = rows_within(cell, price, margin * worth(goal, price))
            if plans is None or (spare := spare - len(plans)) < 0 or record.clock.expired:
                return
            listed[cell] = plans
            cell.met.update((plan.levels.tobytes(), plan) for plan in plans)
        rows = [listed[cell] for cell in record.wras]
        floor = lagrangian(goal, price, math.fsum(min(plan.priced(price) for plan in plans) for plans in rows))
        among_rows = record.combine(rows, width=2**14)[1]
        record.prove(min(among_rows, floor + margin))
        wider = min(margin * 4, record.cutoff - floor + record.allowance / 100)
        if among_rows < min(floor + margin, record.cutoff) or wider <= margin:
            return  # the merge fell short, not the list
        margin = wider


def rows_within(cell: Cell, price: float, margin: float) -> list[Plan] | None:
    """A cell's undominated plans within `margin` of its least priced value, or None if there are too many."""
    assembly = cell.assembly
    if not len(assembly.bought) or not assembly.scale:
        return cell.plans
    rows = np.empty((_MOST_ROWS_EACH, len(assembly.bought)), dtype=np.int64)
    price, margin = price / assembly.scale, margin / assembly.scale
    arrays = (
        assembly.costs,
        assembly.waits,
        assembly.convex,
        assembly.poles,
        assembly.order,
        cell.bought[0],
        cell.bought[1],
    )
    least, unseen, used = solve_priced(*arrays, price, -margin, rows, assembly.shop.halt)
    if unseen < least + margin:
        return None
    levels = np.zeros((used, len(cell.low)), dtype=np.int64)
    levels[:, assembly.bought] = rows[:used] - assembly.offsets
    plans = [assembly.plan(row) for row in levels]
    kept = frontier(np.array([plan.cost for plan in plans]), np.array([plan.value for plan in plans]))
    return [plans[k]._replace(levels=levels[k].copy()) for k in kept.tolist()]
