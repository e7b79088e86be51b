"""The methods under limits, for any problem."""

import math
from dataclasses import replace
from typing import Any, ClassVar

from tallpole.instances.errors import InputError
from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.picking import MERGE, milp_solver
from tallpole.solvers.limits.pick_limits import RunningLimits
from tallpole.solvers.limits.question import Question
from tallpole.solvers.limits.spaces import PlanSpace
from tallpole.solvers.limits.tidying import tidied
from tallpole.solvers.planner import Answer, Planner, Request
from tallpole.solvers.side_limits import Limit, MinStock, RefusedLimitsError
from tallpole.solvers.stop_rules import Stop

_SECONDS_TO_CHECK = 20.0  # whether any plan is within the limits, after the heuristic has found none


class LimitedPlanner:
    """`plain` is the problem's own planner, which knows no limit but the stop rule."""

    hull_comes_with_exact: ClassVar[bool] = False

    def __init__(self, plain: Planner, space: PlanSpace) -> None:
        self.plain, self._space = plain, space

    def prepare(self, request: Request, *, with_model: bool) -> None:
        self.plain.prepare(request, with_model=with_model)

    def hull(self, request: Request, clock: Clock) -> Answer:
        raise RefusedLimitsError(
            "method: the efficient curve knows only money, so hull takes no limit, salvage, min_stock or "
            "max_awp_days. Use the method exact, with a wider gap if it must be quick."
        )

    def greedy(self, request: Request, clock: Clock, *, fill: bool) -> Answer:
        """It gives up no stock. It buys up to `min_stock`, then serves the WRAs that pass their caps, then all."""
        if request.overshoot:
            raise RefusedLimitsError("overshoot: it passes the budget on purpose, so it cannot go with other limits.")
        limited = replace(request, pick_limits=RunningLimits(self._space, request.limits))
        answer = self._space.greedy(limited, clock, fill=fill)
        passed = self.passed(answer.plan, request)
        if not passed:
            return answer
        if not clock.interrupted and (clash := self._clash(request)):
            return clash
        raise RefusedLimitsError(f"method: the greedy rule does not keep to {passed}. Use the method exact.")

    def exact(self, request: Request, clock: Clock) -> Answer:
        question = Question(self._space, request.stop, request.limits)
        only_moves_levels = all(isinstance(limit, MinStock) for limit in request.limits.each)
        if only_moves_levels and (answer := self._under_rule_alone(question, request, clock)):
            return answer
        if request.solver == MERGE:
            raise InputError("solver: these limits need a MILP solver, and merge is none. Give highs.")
        from tallpole.solvers.limits.exact import best_within_limits  # Pyomo is slow to load

        return best_within_limits(question, request.gap, milp_solver(request.solver), clock)

    def passed(self, plan: Any, request: Request) -> str:
        """The limits and the budget that a plan passes, in words. Empty if it passes none."""
        added = self._space.added(plan)
        cost = self._space.cost(added, request.limits.salvage)
        passed: list[Stop | Limit] = [s for s in request.stops if s.resource == "cost" and cost > s.goal.most_cost]
        return " and ".join(each.words for each in (*passed, *self._space.passed(request.limits, added)))

    def _clash(self, request: Request) -> Answer | None:
        """The answer if it is proved that no plan keeps within the limits. Of the stop rules, only a budget counts."""
        if request.solver == MERGE:
            return None
        from tallpole.solvers.limits.exact import proof_of_clash  # Pyomo is slow to load

        stop = next((stop for stop in request.stops if stop.caps_resource), request.stops[0])
        question = Question(self._space, stop, request.limits, keeps_rule=stop.caps_resource)
        return proof_of_clash(question, milp_solver(request.solver), Clock(min(request.time_limit, _SECONDS_TO_CHECK)))

    def _under_rule_alone(self, question: Question, request: Request, clock: Clock) -> Answer | None:
        """With salvage or `min_stock` alone, the knapsack still has one limit, and the usual search is quicker."""
        space, limits = self._space, request.limits
        least = space.least_added(limits)
        if limits.salvage is None and space.cost(least, None) > question.stop.goal.most_cost:
            return Answer(space.plan(least), clash=tuple(each.words for each in (question.stop, *limits.each)))
        found = space.best_under_rule(question.goal, question.cost[0], question.needs, request, clock)
        if found is None or found.bound is None:
            return None
        program = question.program()
        plans = [group.levels(found.plan[group.positions]) for group in program.classes]
        if program.objective(plans) == math.inf:
            return None
        return question.answer(program.added(tidied(program, plans, request.gap)), found.bound)
