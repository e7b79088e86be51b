"""A model in real money, scaled on the way to the solver so that its tolerances do least harm."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tallpole.models.knapsack import weighted_sum
from tallpole.models.linear import LinearForm, LinearTerms
from tallpole.models.pyomo_core import pyo

SCALE = 1e6  # of the largest coefficient; those near 1e-6 give false optima
_LARGEST_WHOLE = 1e9  # whole coefficients up to here stay whole, which solvers make use of


def row_scale(coefficients: NDArray[np.float64]) -> float:
    """What to multiply a constraint by."""
    largest = float(abs(coefficients).max(initial=0.0))
    is_whole = bool((coefficients == np.floor(coefficients)).all())
    return 1.0 if is_whole and largest <= _LARGEST_WHOLE else SCALE / largest


def scaled_model(form: LinearForm) -> Any:
    """A private model whose `x[j]` stands for `form.variables[j]`."""
    model = pyo.ConcreteModel("tallpole_scaled")
    model.x = pyo.Var(range(len(form.variables)))
    for copy, variable, (least, most) in zip(model.x.values(), form.variables, form.bounds, strict=True):
        copy.domain = pyo.Integers if variable.is_integer() else pyo.Reals
        copy.bounds = least, most

    def scaled(terms: LinearTerms, scale: float) -> Any:
        variables = [model.x[column] for column in terms.columns.tolist() or [0]]
        return weighted_sum((terms.coefficients * scale).tolist() or [0.0], variables)

    model.rows = pyo.ConstraintList()
    for row in form.rows:
        scale = row_scale(row.terms.coefficients)
        lower, upper = (None if math.isinf(side) else side * scale for side in (row.least, row.most))
        model.rows.add((lower, scaled(row.terms, scale), upper))
    scale = SCALE / float(abs(form.objective.coefficients).max(initial=0.0) or SCALE)
    model.total = pyo.Objective(expr=scaled(form.objective, scale))
    return model
