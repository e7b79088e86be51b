"""The multiple-choice knapsack that serves both problems: a class is a WRA, and a row is a whole plan for it."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from tallpole.models.knapsack_input import Classes, checked_classes
from tallpole.models.limit import add_limit
from tallpole.models.pyomo_core import pyo

Figures = Sequence[Sequence[float]]  # one for each row of each class


def knapsack_model(classes: Classes, budget: float) -> Any:
    """A Pyomo model that picks one `(cost, value)` row of each class, for the greatest value within the budget.

    `model.pick[c, r]` is 1 if class c takes row r. `model.limit` is the budget, in real money, and may be changed.

    Args:
        classes: For each class, its rows as `(cost, value)` pairs.
        budget: The most that the chosen rows may cost together.
    """
    classes = checked_classes(classes, budget)
    costs = [[float(cost) for cost, _ in rows] for rows in classes]
    model = choice_model([[float(value) for _, value in rows] for rows in classes], maximise=True)
    ample = 2 * sum(map(abs, chain.from_iterable(costs)))  # stands in for an infinite budget
    add_limit(model, picked_total(model, costs), ample if budget == float("inf") else float(budget))
    return model


def picks_model(sizes: Sequence[int], *, relaxed: bool = False) -> Any:
    """One row of each class, given their numbers of rows. If `relaxed`, a class may mix its rows."""
    model = pyo.ConcreteModel("tallpole")
    rows = [(c, r) for c, size in enumerate(sizes) for r in range(size)]
    model.pick = pyo.Var(rows, domain=pyo.NonNegativeReals if relaxed else pyo.Binary)
    model.one_row = pyo.Constraint(
        range(len(sizes)), rule=lambda _, c: pyo.quicksum(model.pick[c, r] for r in range(sizes[c])) == 1
    )
    return model


def choice_model(values: Figures, *, maximise: bool, relaxed: bool = False) -> Any:
    """One row of each class, for the best total value."""
    model = picks_model([len(rows) for rows in values], relaxed=relaxed)
    model.total = pyo.Objective(expr=picked_total(model, values), sense=pyo.maximize if maximise else pyo.minimize)
    return model


def side_limits_model(
    values: Figures, uses: Sequence[Figures], limits: Sequence[float], *, relaxed: bool = False
) -> Any:
    """The least total value, with each resource's total use within its limit."""
    model = choice_model(values, maximise=False, relaxed=relaxed)
    model.limits = pyo.Constraint(range(len(limits)), rule=lambda _, k: picked_total(model, uses[k]) <= limits[k])
    return model


def excess_model(sizes: Sequence[int], uses: Sequence[Figures], limits: Sequence[float]) -> Any:
    """The mix of each class's rows that passes the limits by least in all."""
    model = picks_model(sizes, relaxed=True)
    resources = range(len(limits))
    model.excess = pyo.Var(resources, domain=pyo.NonNegativeReals)
    model.limits = pyo.Constraint(
        resources, rule=lambda _, k: picked_total(model, uses[k]) - model.excess[k] <= limits[k]
    )
    model.total = pyo.Objective(expr=pyo.quicksum(model.excess.values()))
    return model


def picked_total(model: Any, figures: Figures) -> Any:
    """The sum of the figures of the rows that are picked."""
    return weighted_sum(chain.from_iterable(figures), model.pick.values())


def weighted_sum(weights: Iterable[float], variables: Iterable[Any]) -> Any:
    """It keeps one term even if all weights are 0, since Pyomo refuses a constraint that has no variable."""
    terms = list(zip(weights, variables, strict=True))
    kept = [term for term in terms if term[0]] or terms[:1]
    return pyo.expr.LinearExpression([pyo.expr.MonomialTermExpression(term) for term in kept])
