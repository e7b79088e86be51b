"""A problem's Pyomo model, open to a researcher's edits, and its solution as an ordinary result."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from tallpole.instances.errors import InputError
from tallpole.planning.problem import Problem
from tallpole.planning.requests import read_request
from tallpole.planning.result import PlanResult
from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.picking import HIGHS, MERGE, current_picking, milp_solver
from tallpole.solvers.limits.edits import EditedModel
from tallpole.solvers.limits.open_model import OpenModel
from tallpole.solvers.limits.question import Question
from tallpole.solvers.methods import EXACT
from tallpole.solvers.planner import Answer, Request
from tallpole.solvers.side_limits import UnboundedLevelsError
from tallpole.solvers.stop_rules import STOP_RULES, Stop

R = TypeVar("R", bound=PlanResult)

_EDITS = "the model's constraints, with any of its rows"
_ROUGH_GAP = 1e-3  # for rows that prove nothing


class Formulation(Generic[R]):
    """What `stock.formulate` and `expedite.formulate` return. Edit `model`, and then call `solve`."""

    def __init__(self, problem: Problem[Any], request: Request, finish: Callable[[Any], R]) -> None:
        self._problem, self._finish = problem, finish
        self._request = replace(request, limits=problem.all_limits(request.limits))
        problem.planner.prepare(request, with_model=True)
        opened = OpenModel(Question(problem.space, request.stop, self._request.limits), for_constraints=True)
        self.model: Any = opened.model
        self._edited = EditedModel(opened)

    def solve(self, solver: str = HIGHS, *, gap: float | None = None, time_limit: float = 60.0) -> R:
        """The best plan for the model as it stands, valued by the formulas. The model's variables then hold it.

        A new `model.limit` is solved exactly, and so are constraints that are linear in the model's named expressions:
        the search adds the rows that they call for. With variables of your own, it adds the best rows for some of their
        values. Under those and any other edit, the solver picks from the rows that the model has, and the result has a
        bound only if the edit can do no more than rule plans out.

        Args:
            solver: Any MILP solver that Pyomo knows.
            gap: The relative gap to prove. By default, it is that of `solve`.
            time_limit: The seconds after which the best plan so far is returned.
        """
        since, own = self._problem.new_clock(math.inf), self._request
        request = read_request(
            [self._stop()], gap=own.gap if gap is None else gap, time_limit=time_limit, threads=None, solver=solver
        )
        if request.solver == MERGE:
            raise InputError("solver: merge cannot read a Pyomo model. Give highs or another MILP solver.")
        method = replace(EXACT, run=lambda _, asked, clock: self._answer(asked, clock))
        result = self._finish(self._problem.solve(method, replace(request, limits=own.limits), since))
        vars(result)["model"] = self.model
        return result._delivered()

    def _stop(self) -> Stop:
        """The stop rule, at the amount that `model.limit` now holds."""
        stop, amount = self._request.stop, self._edited.new_limit
        return stop if amount is None else next(rule for rule in STOP_RULES if rule.name == stop.name).at(amount)

    def _answer(self, request: Request, clock: Clock) -> Answer:
        space, edited = self._problem.space, self._edited
        searched = self._searched(request, clock) if edited.is_intact else None
        if searched is not None:
            if searched.clash or (searched.clash is None and searched.bound is None):
                return searched  # no plan meets even the limits that the search knows
            if searched.clash is None and edited.takes(space.added(searched.plan)):
                return searched
            self._add_rows_for_own_variables(request, clock)
        added = edited.solved(milp_solver(request.solver), clock.left)
        if added is None:
            nothing = space.plan(np.zeros(len(space.prices), dtype=np.int64))
            return Answer(nothing, clash=() if clock.expired else (_EDITS,))
        current_picking().picked_by = request.solver
        return Answer(space.plan(added), bound=None if searched is None else searched.bound, undecided=True)

    def _add_rows_for_own_variables(self, request: Request, clock: Clock) -> None:
        """Once the user's own variables are fixed, the search can take the constraints that they stand in."""
        edited, roughly = self._edited, replace(request, gap=max(request.gap, _ROUGH_GAP))
        rounds = self._problem.new_clock(clock.left / 2)
        grew = bool(edited.free_variables())
        while grew and not rounds.expired:
            edited.solved(milp_solver(request.solver), rounds.left / 4)
            grew = False
            for left in edited.settings():
                if rounds.expired:
                    continue
                found = self._searched(roughly, self._problem.new_clock(rounds.left / left))
                grew |= found.clash is None and edited.add_rows(self._problem.space.added(found.plan))

    def _searched(self, request: Request, clock: Clock) -> Answer:
        """Our own search, with those added constraints that it can take. Its bound holds with the others too."""
        constraints, has_others = self._edited.side_constraints()
        own_clock = self._problem.new_clock(clock.left / 2) if has_others else clock
        limited = replace(request, limits=replace(request.limits, each=(*request.limits.each, *constraints)))
        try:
            return self._problem.planner_for(limited).exact(limited, own_clock)
        except UnboundedLevelsError:
            return self._problem.planner_for(request).exact(request, self._problem.new_clock(clock.left / 2))
