"""The last step of every exact run: one row for each WRA, chosen by the Pyomo knapsack and proved by the merge."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from tallpole.formulas.money import Money
from tallpole.instances.arguments import number
from tallpole.instances.errors import InputError
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Goal, MinReturn
from tallpole.solvers.knapsack.merge import Array, merge


class Rows(NamedTuple):
    """One WRA's plans: their costs in whole money units, and their values, of which the lowest is best."""

    costs: Sequence[int]
    values: Sequence[float]


@dataclass(frozen=True)
class Choice:
    rows: list[int]
    cost: int
    value: float
    bound: float  # on the goal's objective, over every choice from the tables
    core: list[Rows] = field(repr=False)  # the rows that could have been optimal


def load_highs(seconds_left: float) -> bool:
    """Import Pyomo and HiGHS, unless the second or two that this takes could overrun the time limit."""
    if seconds_left > 4:
        import_module("tallpole.solvers.knapsack.highs")
    return "tallpole.solvers.knapsack.highs" in sys.modules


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
    fits = sum(max(map(abs, table.costs)) for table in tables) < 2**60
    costs = [np.array(table.costs, dtype=np.int64 if fits else object) for table in tables]
    values = [np.array(table.values, dtype=float) for table in tables]
    weights: list[Array]
    capacity: float
    if isinstance(goal, Budget):
        weights, scores, capacity = costs, values, goal.units
    elif isinstance(goal, MinReturn):
        scores = [value + goal.ratio * cost.astype(float) for cost, value in zip(costs, values, strict=True)]
        weights, capacity = [np.zeros(len(cost), np.int64) for cost in costs], 0
    else:
        # A target is the same knapsack with the roles swapped. Whole costs cannot differ by less than 1.
        weights, scores, capacity = values, [cost.astype(float) for cost in costs], goal.limit
        tolerance = max(tolerance, 0.5)
    with clock.phase("knapsack"):
        merged = merge(weights, scores, capacity, clock, tolerance=tolerance, widest=width or (256 if quick else 2**30))
    if merged is None:
        return None

    def totals(rows: Sequence[int]) -> tuple[int, float]:
        picked = list(zip(tables, rows, strict=True))
        return sum(table.costs[row] for table, row in picked), math.fsum(table.values[row] for table, row in picked)

    rows = merged.rows
    if not quick and load_highs(clock.left):
        with clock.phase("highs"):
            from tallpole.solvers.knapsack.highs import propose

            proposal = propose(
                [weight[kept] for weight, kept in zip(weights, merged.core, strict=True)],
                [score[kept] for score, kept in zip(scores, merged.core, strict=True)],
                capacity,
                [int(np.searchsorted(kept, row)) for kept, row in zip(merged.core, rows, strict=True)],
                tolerance,
                clock,
            )
        if proposal is not None:
            proposed = [int(kept[row]) for kept, row in zip(merged.core, proposal, strict=True)]
            ours, theirs = totals(rows), totals(proposed)
            if goal.allows(*theirs) and (goal.objective(*theirs), *theirs) <= (goal.objective(*ours), *ours):
                rows = proposed
    cost, value = totals(rows)
    bound = merged.bound if isinstance(goal, Budget | MinReturn) else math.ceil(merged.bound * (1 - 1e-13) - 1e-6)
    core = [Rows(c[kept].tolist(), v[kept].tolist()) for c, v, kept in zip(costs, values, merged.core, strict=True)]
    return Choice(rows, cost, value, min(bound, goal.objective(cost, value)), core)


def goal_model(tables: Sequence[Rows], goal: Goal, money: Money, *, sign: int = 1) -> Any:
    """The knapsack for people to read and solve. With `sign` -1 the values are negated, and the greatest is best."""
    from tallpole.models.knapsack import choice_model

    costs, values = [table.costs for table in tables], [table.values for table in tables]
    if not isinstance(goal, Budget | MinReturn):
        return choice_model(values, [[money.amount(c) for c in row] for row in costs], goal.limit, maximise=False)
    scores = [[sign * goal.objective(*row) for row in zip(*table, strict=True)] for table in tables]
    capacity = min(goal.units, sum(map(max, costs))) if isinstance(goal, Budget) else None
    return choice_model(costs, scores, capacity, maximise=sign < 0)


@dataclass(frozen=True)
class KnapsackResult:
    """`choice` holds the row taken from each class. No choice within the budget has a value above `bound`."""

    choice: list[int]
    cost: float
    value: float
    bound: float
    status: str  # "optimal" where the gap asked for is proved, and otherwise "bounded"
    _problem: tuple[Any, float] = field(repr=False, compare=False)

    @cached_property
    def model(self) -> Any:
        """The Pyomo model of the whole problem."""
        from tallpole.models.knapsack import knapsack_model

        return knapsack_model(*self._problem)


def solve_knapsack(
    classes: Sequence[Sequence[tuple[float, float]]], budget: float, *, gap: float = 0.0, time_limit: float = 60.0
) -> KnapsackResult:
    """Choose one `(cost, value)` row of each class, for the greatest total value within the budget.

    >>> best = solve_knapsack([[(0, 0), (6, 7)], [(0, 0), (5, 5)], [(0, 0), (5, 5)]], budget=10)
    >>> best.choice, best.value, best.status
    ([0, 1, 1], 10.0, 'optimal')
    """
    from tallpole.models.knapsack import checked

    classes, gap = checked(classes, budget), number("gap", gap)
    clock = Clock(number("time_limit", time_limit, infinite=True))
    money = Money(cost for rows in classes for cost, _ in rows)
    tables = [Rows([money.units(cost) for cost, _ in rows], [-float(value) for _, value in rows]) for rows in classes]
    goal = Budget(sum(max(table.costs) for table in tables) if budget == math.inf else money.within(budget))
    with clock.catching_interrupts():
        first = choose(tables, goal, clock, quick=True) if gap else None
        found = choose(tables, goal, clock, tolerance=gap * max(0.0, -first.value) if first else 0.0)
    if found is None:
        least = money.amount(sum(min(table.costs) for table in tables))
        raise InputError(f"budget: found {budget}, but the cheapest row of each class already costs {least} in all.")
    status = "optimal" if found.value - found.bound <= gap * abs(found.value) else "bounded"
    return KnapsackResult(
        found.rows, money.amount(found.cost), 0.0 - found.value, 0.0 - found.bound, status, (classes, budget)
    )
