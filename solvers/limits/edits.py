"""What a user has done to the public model, and its solution as it stands."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from tallpole.models.linear import LinearForm, linear_terms
from tallpole.models.pyomo_core import pyo
from tallpole.models.scaling import scaled_model
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.milp import Effort, MilpSolver
from tallpole.solvers.knapsack.proposal import ATTEMPTS
from tallpole.solvers.limits.open_model import OpenModel
from tallpole.solvers.side_limits import SideConstraint

_SLACK = 1e-11  # of a constraint's sides: what floats can lose in adding it up


class EditedModel:
    """Our own search can take the model's problem only if its own parts stand as they were built."""

    def __init__(self, opened: OpenModel) -> None:
        self._opened, self._model = opened, opened.model
        self._own = {id(each): each for each in self._constraints()}  # kept, so that no other takes their ids
        self._as_built = self._own_parts()
        self._limit = self._model.component("limit")  # a least return has none
        self._first_limit = pyo.value(self._limit)

    @property
    def new_limit(self) -> float | None:
        """The amount in `model.limit`, if it has been changed."""
        amount: float | None = pyo.value(self._limit)
        return None if amount == self._first_limit else amount

    @property
    def is_intact(self) -> bool:
        """Whether every edit can only rule plans out, apart from a new `model.limit`."""
        now = self._own_parts()
        return len(now) == len(self._as_built) and all(a is b for a, b in zip(now, self._as_built, strict=True))

    def side_constraints(self) -> tuple[list[SideConstraint], bool]:
        """The added constraints that the search can take, and whether there are others.

        It takes those that are linear in the model's named expressions. One that asks for a worse outcome is left out,
        since the priced search only looks for better ones.
        """
        added = self._added_constraints()
        named, views = zip(*self._opened.expressions(), strict=True)
        first_outcome = 2 * len(self._opened.question.space.prices)
        found = []
        for constraint, linear in zip(added, linear_terms([each.body for each in added], named), strict=True):
            if linear is None:
                continue
            coefficients, constant = linear
            terms: dict[int, Fraction] = defaultdict(Fraction)
            for k, coefficient in coefficients.items():
                for place, weight in views[k].terms.items():
                    terms[place] += _as_typed(coefficient) * weight
            offset = _as_typed(constant) + sum(_as_typed(own) * views[k].constant for k, own in coefficients.items())
            for sign, side in ((1, constraint.ub), (-1, constraint.lb)):
                signed = tuple((place, sign * term) for place, term in terms.items() if term)
                if side is not None and signed and all(term > 0 for place, term in signed if place >= first_outcome):
                    found.append(SideConstraint(constraint.name, signed, sign * (_as_typed(side) - offset)))
        return found, len(found) < sum(each.has_lb() + each.has_ub() for each in added)

    def add_rows(self, added: Array) -> bool:
        """Make a plan one of the model's choices, while that is intact. Returns whether the model grew.

        It may not if a constraint names rows itself, since a new row would escape that constraint.
        """
        named = {id(expression) for expression, _ in self._opened.expressions()}
        if any(self._names_rows(each.body, named) for each in self._added_constraints()):
            return False
        grew = self._opened.add(added)
        self._as_built = self._own_parts()
        return grew

    def takes(self, added: Array) -> bool:
        """Whether a plan is a solution of the model, with no help from a solver. If so, the variables hold it."""
        self.add_rows(added)
        wanted = self._opened.picks_of(added)
        if wanted is None or self.free_variables():
            return False
        for key, pick in self._model.pick.items():
            least, most = (pick.value, pick.value) if pick.fixed else pick.bounds
            if not least <= wanted[key] <= most:
                return False
        self._model.pick.set_values(wanted)
        return all(map(_holds, self._constraints()))

    def settings(self) -> Iterator[int]:
        """Fix the user's own variables: as they stand, and then with each binary switched. Yields how many are left."""
        free = self.free_variables()
        values = [variable.value or 0 for variable in free]
        switches = [None, *(variable for variable in free if variable.is_binary())]
        try:
            for done, switched in enumerate(switches):
                for variable, value in zip(free, values, strict=True):
                    variable.fix(1 - value if variable is switched else value, skip_validation=True)
                yield len(switches) - done
        finally:
            for variable, value in zip(free, values, strict=True):
                variable.set_value(value, skip_validation=True)
                variable.unfix()

    def solved(self, solver: MilpSolver, seconds: float) -> Array | None:
        """The solver's plan from the model's rows. Its tolerances may pass a constraint, and then it tries again."""
        form = LinearForm(self._model)
        private = scaled_model(form)
        picks = set(map(id, self._model.pick.values()))
        # A continuous variable is only ever right to within the solver's tolerance.
        is_whole = all(variable.is_integer() for variable in form.variables)
        checked = self._constraints() if is_whole else self._own_constraints()
        for _ in range(ATTEMPTS):
            if not solver.solve(private, Effort(max(seconds, 1.0), gap=0.0)):
                return None
            form.load([copy.value or 0.0 for copy in private.x.values()])
            if all(map(_holds, checked)):
                return self._opened.picked()
            pairs = zip(private.x.values(), form.variables, strict=True)
            taken = [copy for copy, variable in pairs if id(variable) in picks and variable.value > 0.5]
            private.rows.add(pyo.quicksum(taken) <= len(taken) - 1)
        return None

    def free_variables(self) -> list[Any]:
        """The user's own, unless they are fixed."""
        variables = self._model.component_data_objects(pyo.Var)
        return [each for each in variables if each.parent_component() is not self._model.pick and not each.fixed]

    def _names_rows(self, expression: Any, named: set[int]) -> bool:
        """Whether an expression has a `model.pick` outside the named expressions, which are given by their ids."""
        if id(expression) in named or not hasattr(expression, "is_expression_type"):
            return False
        if expression.is_expression_type():
            return any(self._names_rows(argument, named) for argument in expression.args)
        return bool(expression.is_variable_type() and expression.parent_component() is self._model.pick)

    def _constraints(self) -> list[Any]:
        return list(self._model.component_data_objects(pyo.Constraint, active=True))

    def _own_constraints(self) -> list[Any]:
        return [each for each in self._constraints() if id(each) in self._own]

    def _added_constraints(self) -> list[Any]:
        return [each for each in self._constraints() if id(each) not in self._own]

    def _own_parts(self) -> list[Any]:
        """The objects that make the model what it is. Editing any of its parts replaces one."""
        parts = [each.expr for each in self._own_constraints()]
        for objective in self._model.component_data_objects(pyo.Objective, active=True):
            parts += [objective.expr, objective.sense]
        return parts + [each.expr for each, _ in self._opened.expressions()]


def _as_typed(number: float) -> Fraction:
    return Fraction(str(number))


def _holds(constraint: Any) -> bool:
    value = pyo.value(constraint.body)
    slack = _SLACK * max(abs(value), 1e-3)
    is_above = constraint.lb is None or value >= constraint.lb - slack
    return is_above and (constraint.ub is None or value <= constraint.ub + slack)
