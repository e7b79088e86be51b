"""The knapsack solver for a user's own table, in real money and with the greatest value best."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tallpole.formulas.money import Money
from tallpole.instances.arguments import number
from tallpole.instances.errors import InputError
from tallpole.models.knapsack_input import Classes, checked_classes
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget
from tallpole.solvers.knapsack.choice import Choice, Rows, choose
from tallpole.solvers.knapsack.picking import HIGHS, MERGE, picking, solver_named


@dataclass(frozen=True)
class KnapsackResult:
    """`choice` holds the row taken from each class. No choice within the budget has a value above `bound`."""

    choice: list[int]
    cost: float
    value: float
    bound: float
    status: str  # "optimal" where the gap asked for is proved, and otherwise "bounded"
    _problem: tuple[Classes, float] = field(repr=False, compare=False)
    picked_by: str = field(default=MERGE, compare=False)  # the solver, where the merge confirmed its pick

    @cached_property
    def model(self) -> Any:
        """The Pyomo model of the whole problem."""
        from tallpole.models.knapsack import knapsack_model

        return knapsack_model(*self._problem)


def solve_knapsack(
    classes: Classes, budget: float, *, gap: float = 0.0, time_limit: float = 60.0, solver: str = HIGHS
) -> KnapsackResult:
    """Choose one `(cost, value)` row of each class, for the greatest total value within the budget.

    Args:
        classes: For each class, its rows as `(cost, value)` pairs.
        budget: The most that the chosen rows may cost together.
        gap: The search ends once the bound is within this share of the value.
        time_limit: The seconds after which the best choice so far is returned, with a true bound.
        solver: Who picks: any MILP solver that Pyomo knows, or `merge` to go without Pyomo.

    >>> best = solve_knapsack([[(0, 0), (6, 7)], [(0, 0), (5, 5)], [(0, 0), (5, 5)]], budget=10)
    >>> best.choice, best.value, best.status
    ([0, 1, 1], 10.0, 'optimal')
    """
    classes, gap = checked_classes(classes, budget), number("gap", gap)
    solver = solver_named(solver)
    clock = Clock(number("time_limit", time_limit, infinite=True))
    money = Money(cost for rows in classes for cost, _ in rows)
    # The solvers minimise, so values are negated on the way in and out.
    tables = [Rows([money.units(cost) for cost, _ in rows], [-float(value) for _, value in rows]) for rows in classes]
    units = sum(max(table.costs) for table in tables) if budget == math.inf else money.within(budget)
    with clock.catching_interrupts(), picking(solver):
        found = _choose_within_gap(tables, Budget(units), gap, clock)
    if found is None:
        least = money.amount(sum(min(table.costs) for table in tables))
        raise InputError(f"budget: found {budget}, but the cheapest row of each class already costs {least} in all.")

    value, bound = 0.0 - found.value, 0.0 - found.bound  # a plain minus would give -0.0
    if bound < value:
        warnings.warn(
            f"The bound {bound} is below the value {value} of a choice that fits. This is a fault in tallpole, "
            "so the choice is not proved the best.",
            RuntimeWarning,
            stacklevel=2,
        )
        bound, status = math.fsum(max(value for _, value in rows) for rows in classes), "bounded"
    else:
        status = "optimal" if bound - value <= gap * abs(value) else "bounded"
    picked_by = solver if found.by_solver else MERGE
    return KnapsackResult(found.rows, money.amount(found.cost), value, bound, status, (classes, budget), picked_by)


def _choose_within_gap(tables: Sequence[Rows], goal: Budget, gap: float, clock: Clock) -> Choice | None:
    """The merge takes an absolute tolerance, so a quick first choice gives the gap its scale."""
    first = choose(tables, goal, clock, quick=True) if gap else None
    if first is None:
        return choose(tables, goal, clock)
    second = choose(tables, goal, clock, tolerance=gap * max(0.0, -first.value), known=first.rows)
    if second is None:
        return first
    if second.value <= first.value or second.by_solver:
        return second
    # The tolerance is a share of the first choice's value, so nothing worse than that choice may be returned.
    bound = max(first.bound, second.bound)
    return replace(first, bound=first.value if math.isclose(bound, first.value, rel_tol=1e-10) else bound)
