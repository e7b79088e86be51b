"""Better plans from single steps. A large class has few rows, but its steps up and down can fill every limit.

The solver chooses among the steps as if their effects added up. They do for money and columns, and nearly for waits.
"""

import math
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.milp import Effort, MilpSolver
from tallpole.solvers.knapsack.proposal import propose
from tallpole.solvers.limits.best_plan import BestPlan
from tallpole.solvers.limits.program import OBJECTIVE, USES, Program

_ROUNDS, _STEPS, _NODES = 8, 300, 5
_AT_ONCE, _MOST_LEVELS = 1_000_000, 100_000_000  # in the plans that are valued for one class


class _Steps(NamedTuple):
    """Each is one level up or down, at a position of a class."""

    places: Array  # rows of class, position and direction
    changes: Array  # in each measure


def offer_steps(best: BestPlan, start: list[Array], multipliers: Array, solver: MilpSolver, clock: Clock) -> None:
    """Step from a plan, which may pass some limits, while that gains. Each plan met is offered."""
    program, plans, count = best.program, start, _STEPS
    objective = program.objective(plans)
    for _ in range(_ROUNDS):
        tables = [program.table(c, plan[None]) for c, plan in enumerate(plans)]
        if clock.expired or not all(table.size for table in tables):
            return
        totals = np.sum([table.figures[0] for table in tables], axis=0)
        steps = _promising(_every_step(program, plans, clock), multipliers, count)
        chosen = _chosen(steps, program.limits + program.rounding - totals[USES], solver, clock)
        if chosen is None or not len(chosen):
            return
        moved = [plan.copy() for plan in plans]
        for c, position, direction in chosen.tolist():
            moved[c][position] += direction
        for c in np.unique(chosen[:, 0]).tolist():
            best.meet(c, program.table(c, moved[c][None]))
        best.offer(moved, by_solver=True)
        reached = program.objective(moved)
        if objective <= reached < math.inf:
            count //= 3  # the steps interfered, so try fewer
        elif objective - reached < best.tolerance(reached) / 4 and reached < math.inf:
            return
        else:
            plans, objective = moved, reached


def _every_step(program: Program, plans: list[Array], clock: Clock) -> _Steps:
    places, changes = [np.zeros((0, 3), dtype=np.int64)], [np.zeros((0, 1 + len(program.rows)))]
    for c, (group, plan) in enumerate(zip(program.classes, plans, strict=True)):
        up, down = np.flatnonzero(plan < group.whole.high), np.flatnonzero(plan > 0)
        own = np.column_stack((np.append(up, down), np.repeat([1, -1], [len(up), len(down)])))
        own = own[np.argsort(own[:, 0], kind="stable")][:: 1 + len(own) * len(plan) // _MOST_LEVELS]
        now = group.outcomes(plan[None])
        for chunk in np.array_split(own, 1 + len(own) * len(plan) // _AT_ONCE):
            if clock.expired:
                break
            positions, directions = chunk.T
            near = np.tile(plan, (len(chunk), 1))
            near[np.arange(len(chunk)), positions] += directions
            rises = group.outcomes(near) - now
            permitted = np.isfinite(rises).all(axis=1)
            levels = (group.first[positions] + plan[positions])[permitted]
            of_levels = program.level_figures[c][levels + directions[permitted]] - program.level_figures[c][levels]
            changes.append(of_levels + rises[permitted] @ program.outcome_figures(c))
            places.append(np.column_stack((np.full(len(levels), c), chunk[permitted])))
    return _Steps(np.concatenate(places), np.concatenate(changes))


def _promising(steps: _Steps, multipliers: Array, count: int) -> _Steps:
    """Those that lose least at the master's prices: half of them by that loss, and half by its share of their size."""
    losses, sizes = steps.changes @ multipliers, abs(steps.changes) @ multipliers
    shares = losses / np.maximum(sizes, np.finfo(float).tiny)
    kept = np.union1d(*(np.argsort(key, kind="stable")[: count // 2] for key in (losses, shares)))
    return _Steps(steps.places[kept], steps.changes[kept])


def _chosen(steps: _Steps, room: Array, solver: MilpSolver, clock: Clock) -> Array | None:
    """The places of the solver's steps. Each position is a class of its knapsack, whose first row is no step."""
    if not len(steps.places) or clock.expired:
        return None
    _, owners = np.unique(steps.places[:, :2], axis=0, return_inverse=True)
    members = [np.flatnonzero(owners == owner) for owner in range(owners.max() + 1)]
    by_measure = [[np.append(0.0, changes[own]) for own in members] for changes in steps.changes.T]
    effort = Effort(clock.left, gap=0.0, nodes=_NODES)
    rows = propose(solver, by_measure[OBJECTIVE], by_measure[USES], room.tolist(), effort, lambda _: True)
    if rows is None:
        return None
    return steps.places[[own[row - 1] for own, row in zip(members, rows, strict=True) if row]]
