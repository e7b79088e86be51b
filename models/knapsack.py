"""The multiple-choice knapsack that serves both problems: a class is a WRA, and a row is a whole plan for it."""

from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

from tallpole.formulas.money import Money
from tallpole.models.knapsack_input import Classes, checked_classes

LARGEST_COEFFICIENT = 1e14  # HiGHS refuses a matrix entry from 1e15 up


def knapsack_model(classes: Classes, budget: float) -> Any:
    """A Pyomo model that picks one `(cost, value)` row of each class, for the greatest value within the budget.

    `model.pick[c, r]` is 1 if class c takes row r. The budget constraint is in whole money units.
    """
    classes = checked_classes(classes, budget)
    money = Money(cost for rows in classes for cost, _ in rows)
    ample = 2 * sum(abs(cost) for rows in classes for cost, _ in rows)  # stands in for an infinite budget
    return choice_model(
        [[money.units(cost) for cost, _ in rows] for rows in classes],
        [[value for _, value in rows] for rows in classes],
        money.within(min(budget, ample)),
        maximise=True,
    )


def choice_model(
    weights: Sequence[Sequence[float]], values: Sequence[Sequence[float]], capacity: float | None, *, maximise: bool
) -> Any:
    """One row of each class, for the best total value, with a total weight of at most `capacity` if there is one."""
    model = pyo.ConcreteModel("tallpole")
    rows = [(c, r) for c, group in enumerate(values) for r in range(len(group))]
    model.pick = pyo.Var(rows, domain=pyo.Binary)
    model.one_row = pyo.Constraint(
        range(len(values)), rule=lambda _, c: pyo.quicksum(model.pick[c, r] for r in range(len(values[c]))) == 1
    )
    if capacity is not None and any(weights[c][r] for c, r in rows):
        shrink = max(1.0, max(abs(weights[c][r]) for c, r in rows) / LARGEST_COEFFICIENT)
        used = pyo.quicksum(weights[c][r] / shrink * model.pick[c, r] for c, r in rows)
        model.limit = pyo.Constraint(expr=used <= capacity / shrink)
    model.total = pyo.Objective(
        expr=pyo.quicksum(float(values[c][r]) * model.pick[c, r] for c, r in rows),
        sense=pyo.maximize if maximise else pyo.minimize,
    )
    return model
