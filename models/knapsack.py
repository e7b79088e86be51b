"""The multiple-choice knapsack that serves both problems: a class is a WRA, and a row is a whole plan for it."""

import math
from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

from tallpole.formulas.money import Money
from tallpole.instances.errors import InputError

Classes = Sequence[Sequence[tuple[float, float]]]

LARGEST_COEFFICIENT = 1e14  # HiGHS refuses a matrix entry from 1e15 up


def knapsack_model(classes: Classes, budget: float) -> Any:
    """A Pyomo model that picks one `(cost, value)` row of each class, for the greatest value within the budget.

    `model.pick[c, r]` is 1 if class c takes row r. The budget constraint is in whole money units.
    """
    classes = checked(classes, budget)
    money = Money(cost for rows in classes for cost, _ in rows)
    return choice_model(
        [[money.units(cost) for cost, _ in rows] for rows in classes],
        [[value for _, value in rows] for rows in classes],
        money.within(min(budget, sum(abs(cost) for rows in classes for cost, _ in rows) * 2)),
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


def checked(classes: Classes, budget: float) -> list[list[tuple[float, float]]]:
    """The classes as lists, or every fault in them."""
    faults = [] if _finite(budget) or budget == math.inf else [f"budget: found {budget!r}, but a number is needed."]
    try:
        listed = [[(cost, value) for cost, value in rows] for rows in classes]
    except (TypeError, ValueError) as error:
        raise InputError("classes: each class is a sequence of (cost, value) rows.") from error
    for c, rows in enumerate(listed):
        if not rows:
            faults.append(f"class {c}: has no rows, but one must be chosen. For 'none', add the row (0, 0).")
        faults += [
            f"class {c}, row {r}: found {row!r}, but cost and value are finite numbers."
            for r, row in enumerate(rows)
            if not all(map(_finite, row))
        ]
    if faults:
        raise InputError(faults)
    return listed


def _finite(number: Any) -> bool:
    try:
        return math.isfinite(number)
    except (TypeError, OverflowError):
        return False
