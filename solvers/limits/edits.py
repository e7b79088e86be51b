"""What a user has done to the public model, and its solution as it stands."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from tallpole.models.linear import LinearForm, linear_terms
from tallpole.models.pyomo_core import pyo
from tallpole.models.scaling import scaled_model
from tallpole.solvers.clock import Clock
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
        self._own = self._constraints()
        self._as_built = self._own_parts()
        self._first_limit = self._limit()

    @property
    def new_limit(self) -> float | None:
        """The amount in `model.limit`, if it has been changed."""
        return None if self._limit() == self._first_limit else self._limit()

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
        own = set(map(id, self._own))
        added = [constraint for constraint in self._constraints() if id(constraint) not in own]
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

    def takes(self, added: Array) -> bool:
        """Make a plan one of the model's choices. Returns whether it is a solution, which the variables then hold."""
        was_intact = self.is_intact
        rows = self._opened.rows_of(added)
        if was_intact:
            self._as_built = self._own_parts()
        wanted = {(c, r): int(r == rows[c]) for c, r in self._model.pick}
        if len(list(self._model.component_data_objects(pyo.Var))) > len(wanted):
            return False  # the user's own variables need a solver
        for key, pick in self._model.pick.items():
            least, most = (pick.value, pick.value) if pick.fixed else pick.bounds
            if not least <= wanted[key] <= most:
                return False
            pick.set_value(wanted[key])
        return all(map(_holds, self._constraints()))

    def solved(self, solver: MilpSolver, clock: Clock) -> Array | None:
        """The solver's plan from the model's rows. Its tolerances may pass a constraint, and then it tries again."""
        form = LinearForm(self._model)
        private = scaled_model(form)
        picks = set(map(id, self._model.pick.values()))
        for _ in range(ATTEMPTS):
            if not solver.solve(private, Effort(max(clock.left, 1.0), gap=0.0)):
                return None
            form.load([copy.value or 0.0 for copy in private.x.values()])
            if all(map(_holds, (each for each in self._own if each.active and each.parent_block() is not None))):
                return self._opened.picked()
            pairs = zip(private.x.values(), form.variables, strict=True)
            taken = [copy for copy, variable in pairs if id(variable) in picks and variable.value > 0.5]
            private.rows.add(pyo.quicksum(taken) <= len(taken) - 1)
        return None

    def _limit(self) -> float | None:
        limit = self._model.component("limit")
        return None if limit is None else float(pyo.value(limit))

    def _constraints(self) -> list[Any]:
        return list(self._model.component_data_objects(pyo.Constraint, active=True))

    def _own_parts(self) -> list[Any]:
        """The objects that make the model what it is. Editing any of its parts replaces one."""
        own = set(map(id, self._own))
        parts = [each.expr for each in self._constraints() if id(each) in own]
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
