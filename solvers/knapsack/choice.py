"""The last step of every exact run: one row for each WRA, chosen by the Pyomo knapsack and proved by the merge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.merge import merge
from tallpole.solvers.knapsack.picking import current_picking, load_highs

__all__ = ["Choice", "Rows", "choose", "load_highs", "whole_bound"]

_QUICK_WIDTH, _FULL_WIDTH = 256, 2**30  # partial choices that the merge keeps


class Rows(NamedTuple):
    """One WRA's plans: their costs in whole money units, and their values, of which the lowest is best."""

    costs: Sequence[int]
    values: Sequence[float]


@dataclass(frozen=True)
class Choice:
    rows: list[int]
    cost: int
    value: float
    bound: float  # on the goal's objective, over every choice from the tables; above this choice's only by a fault
    core: list[Rows] = field(repr=False)  # the rows that could have been optimal
    by_solver: bool = False  # whether the rows are the MILP solver's pick


def whole_bound(bound: float) -> int:
    """A lower bound on a whole number, rounded up as far as its own rounding error allows."""
    return math.ceil(bound * (1 - 1e-13) - 1e-6)


def choose(
    tables: Sequence[Rows],
    goal: Goal,
    clock: Clock,
    *,
    tolerance: float = 0.0,
    quick: bool = False,
    width: int | None = None,
    known: Sequence[int] | None = None,
    acceptable: float = -math.inf,
) -> Choice | None:
    """The best row of each table, to within `tolerance` of the goal's objective. None if no choice is allowed.

    `quick` is for use inside a search: no solver, and a narrow merge unless `width` is given. Its bound is still true.
    Otherwise the run's solver picks. Its pick stands if it is as good as the merge's and as the caller's `known` rows,
    or else if its objective is `acceptable`: low enough for the caller's proof.
    """
    costs, values = _as_arrays(tables)
    pairs = [goal.weight_and_objective(cost, value) for cost, value in zip(costs, values, strict=True)]
    weights = [weight for weight, _ in pairs]
    objectives = [objective.astype(float, copy=False) for _, objective in pairs]
    if goal.minimises_cost:
        tolerance = max(tolerance, 0.5)  # whole costs cannot differ by less than 1
    if width is None:
        width = _QUICK_WIDTH if quick else _FULL_WIDTH
    with clock.phase("knapsack"):
        merged = merge(weights, objectives, goal.capacity, clock, tolerance=tolerance, widest=width)
    if merged is None:
        return None

    pick = None
    if not quick and tables and not clock.expired and (solver := load_highs(clock.left)):
        from tallpole.solvers.knapsack.confirming import Knapsack, confirmed_pick  # Pyomo is slow to load

        knapsack = Knapsack(weights, objectives, goal.capacity)
        to_match = min(merged.rows, known or merged.rows, key=knapsack.objective)
        contenders = sum(len(kept) - 1 for kept in merged.core)
        with clock.phase("highs"):
            pick = confirmed_pick(solver, knapsack, to_match, contenders, acceptable, clock)
        if pick is not None:
            current_picking().picked_by = solver.name

    rows = merged.rows if pick is None else pick
    cost, value = _totals(tables, rows)
    objective = goal.objective(cost, value)
    bound = whole_bound(merged.bound) if goal.minimises_cost else merged.bound
    if bound <= objective + merged.rounding:
        bound = min(bound, objective)
    core = [Rows(costs[k][kept].tolist(), values[k][kept].tolist()) for k, kept in enumerate(merged.core)]
    return Choice(rows, cost, value, bound, core, by_solver=pick is not None)


def _as_arrays(tables: Sequence[Rows]) -> tuple[list[Array], list[Array]]:
    """Costs and values. Costs stay Python integers where their sums could overflow."""
    greatest_cost = sum(max(map(abs, table.costs)) for table in tables)
    cost_type = np.int64 if greatest_cost < 2**60 else object
    costs = [np.array(table.costs, dtype=cost_type) for table in tables]
    return costs, [np.array(table.values, dtype=float) for table in tables]


def _totals(tables: Sequence[Rows], rows: Sequence[int]) -> tuple[int, float]:
    picked = list(zip(tables, rows, strict=True))
    return sum(table.costs[row] for table, row in picked), math.fsum(table.values[row] for table, row in picked)
