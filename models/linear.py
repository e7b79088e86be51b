"""A linear Pyomo model, read as rows of numbers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tallpole.instances.errors import InputError
from tallpole.models.pyomo_core import pyo

# isort: split
from pyomo.repn.standard_repn import generate_standard_repn


class LinearTerms(NamedTuple):
    columns: NDArray[np.int32]  # places in `LinearForm.variables`
    coefficients: NDArray[np.float64]


class LinearRow(NamedTuple):
    constraint: Any
    terms: LinearTerms
    least: float
    most: float


class LinearForm:
    """The active constraints and the objective, which is to be minimised. Fixed variables count as constants."""

    def __init__(self, model: Any) -> None:
        self.variables = [variable for variable in model.component_data_objects(pyo.Var) if not variable.fixed]
        self.bounds = [_range(variable) for variable in self.variables]
        self._column_of = {id(variable): column for column, variable in enumerate(self.variables)}
        self.rows = []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            terms, constant = self._read(constraint.body, constraint)
            least, most = _range(constraint)
            self.rows.append(LinearRow(constraint, terms, least - constant, most - constant))
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise InputError(f"The model has {len(objectives)} active objectives, but it must have one.")
        [objective] = objectives
        terms, _ = self._read(objective.expr, objective)
        self.objective = terms if objective.is_minimizing() else terms._replace(coefficients=-terms.coefficients)

    def load(self, values: Iterable[float]) -> None:
        """Put a solution into the model's variables."""
        for variable, value in zip(self.variables, values, strict=True):
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)

    def _read(self, expression: Any, owner: Any) -> tuple[LinearTerms, float]:
        linear = generate_standard_repn(expression, quadratic=False)
        if not linear.is_linear():
            raise InputError(f"model.{owner.name} is not linear. Solve such a model with a solver of your own.")
        columns = np.array([self._column_of[id(variable)] for variable in linear.linear_vars], dtype=np.int32)
        return LinearTerms(columns, np.array(linear.linear_coefs, dtype=float)), linear.constant


def linear_terms(expressions: Iterable[Any], named: Sequence[Any]) -> Iterator[tuple[dict[int, float], float] | None]:
    """For each expression, its coefficients on some named ones, by their places, and its constant.

    None for one that is not linear in those alone.
    """
    scratch = pyo.ConcreteModel()
    scratch.stand_in = pyo.Var(range(len(named)))
    stand_ins = {id(each): scratch.stand_in[k] for k, each in enumerate(named)}
    for expression in expressions:
        linear = generate_standard_repn(pyo.expr.replace_expressions(expression, stand_ins), quadratic=False)
        if linear.is_linear() and all(each.parent_component() is scratch.stand_in for each in linear.linear_vars):
            places = [each.index() for each in linear.linear_vars]
            yield dict(zip(places, linear.linear_coefs, strict=True)), linear.constant
        else:
            yield None


def _range(component: Any) -> tuple[float, float]:
    least, most = component.lb, component.ub
    return -math.inf if least is None else least, math.inf if most is None else most
