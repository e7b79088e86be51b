"""The last step of every exact run: one row for each WRA, chosen by the Pyomo knapsack and proved by the merge."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from tallpole.formulas.money import Money
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.merge import merge

_HIGHS_MODULE = "tallpole.solvers.knapsack.highs"
_SECONDS_TO_LOAD_HIGHS = 4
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


def load_highs(seconds_left: float) -> bool:
    """Import Pyomo and HiGHS, unless the second or two that this takes could overrun the time limit."""
    if seconds_left > _SECONDS_TO_LOAD_HIGHS:
        import_module(_HIGHS_MODULE)
    return _HIGHS_MODULE in sys.modules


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
) -> Choice | None:
    """The best row of each table, to within `tolerance` of the goal's objective. None if no choice is allowed.

    `quick` is for use inside a search: no HiGHS, and a narrow merge unless `width` is given. Its bound is still true.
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

    rows = merged.rows
    if not quick and load_highs(clock.left):
        from tallpole.solvers.knapsack.highs import propose

        with clock.phase("highs"):
            start = [int(np.searchsorted(kept, row)) for kept, row in zip(merged.core, rows, strict=True)]
            core_weights, core_objectives = _only(weights, merged.core), _only(objectives, merged.core)
            places = propose(core_weights, core_objectives, goal.capacity, start, tolerance, clock)
        if places is not None:
            proposed = [int(kept[place]) for kept, place in zip(merged.core, places, strict=True)]
            if _is_no_worse(_totals(tables, proposed), _totals(tables, rows), goal):
                rows = proposed

    cost, value = _totals(tables, rows)
    objective = goal.objective(cost, value)
    bound = whole_bound(merged.bound) if goal.minimises_cost else merged.bound
    if bound <= objective + merged.rounding:
        bound = min(bound, objective)
    core = [Rows(costs[k][kept].tolist(), values[k][kept].tolist()) for k, kept in enumerate(merged.core)]
    return Choice(rows, cost, value, bound, core)


def _as_arrays(tables: Sequence[Rows]) -> tuple[list[Array], list[Array]]:
    """Costs and values. Costs stay Python integers where their sums could overflow."""
    greatest_cost = sum(max(map(abs, table.costs)) for table in tables)
    cost_type = np.int64 if greatest_cost < 2**60 else object
    costs = [np.array(table.costs, dtype=cost_type) for table in tables]
    return costs, [np.array(table.values, dtype=float) for table in tables]


def _only(columns: Sequence[Array], kept: Sequence[Array]) -> list[Array]:
    return [column[rows] for column, rows in zip(columns, kept, strict=True)]


def _totals(tables: Sequence[Rows], rows: Sequence[int]) -> tuple[int, float]:
    picked = list(zip(tables, rows, strict=True))
    return sum(table.costs[row] for table, row in picked), math.fsum(table.values[row] for table, row in picked)


def _is_no_worse(proposed: tuple[int, float], known: tuple[int, float], goal: Goal) -> bool:
    """Compare two exact (cost, value) totals. HiGHS's own word is not enough: its tolerances can overspend a budget."""
    return goal.allows(*proposed) and (goal.objective(*proposed), proposed) <= (goal.objective(*known), known)


def goal_model(tables: Sequence[Rows], goal: Goal, money: Money, *, sign: int = 1) -> Any:
    """The knapsack for people to read and solve. With `sign` -1 the values are negated, and the greatest is best."""
    from tallpole.models.knapsack import choice_model

    pairs = [[goal.weight_and_objective(cost, value) for cost, value in zip(*table, strict=True)] for table in tables]
    weights = [[weight for weight, _ in rows] for rows in pairs]
    if goal.minimises_cost:
        amounts = [[money.amount(cost) for _, cost in rows] for rows in pairs]
        return choice_model(weights, amounts, goal.capacity, maximise=False)
    objectives = [[sign * objective for _, objective in rows] for rows in pairs]
    heaviest = sum(map(max, weights))
    return choice_model(weights, objectives, min(goal.capacity, heaviest), maximise=sign < 0)
