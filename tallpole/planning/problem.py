"""A problem that any method can answer: one method at a time, or all of them side by side."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar, Generic, TypeVar

from tallpole.planning.proof import proved
from tallpole.results.solution import LimitLine, Solution
from tallpole.solvers.clock import Clock, Interrupts
from tallpole.solvers.knapsack.picking import MERGE, picking
from tallpole.solvers.limits.planner import LimitedPlanner
from tallpole.solvers.limits.spaces import PlanSpace
from tallpole.solvers.methods import EXACT, GREEDY, HULL, METHODS, Method
from tallpole.solvers.planner import Answer, Planner, Request
from tallpole.solvers.side_limits import Limits, RefusedLimitsError

S = TypeVar("S", bound=Solution)

_LEAST_SEARCH_SECONDS = 1.0


class Problem(ABC, Generic[S]):
    planner: Planner
    new_clock: ClassVar[type[Clock]] = Clock
    seconds_to_finish = 0.0  # after a search: to value the plan and print it

    @abstractmethod
    def valued(self, answer: Answer) -> S:
        """An answer's plan with its figures, worked out afresh whatever chose it."""

    @property
    @abstractmethod
    def space(self) -> PlanSpace:
        """The problem as limits see it."""

    def all_limits(self, asked: Limits) -> Limits:
        """Those that were asked for, and any that the depot's own columns set."""
        if asked.columns:
            self.space.check(asked)
        return asked

    def prepare(self, request: Request, *, with_model: bool) -> None:
        """Load what a search needs, before its clock starts."""
        self.planner.prepare(request, with_model=with_model)

    def planner_for(self, request: Request) -> Planner:
        return LimitedPlanner(self.planner, self.space) if request.limits else self.planner

    def judged(self, answer: Answer, limits: Limits) -> S:
        """An answer's plan with its figures, and with what it uses of all the limits."""
        solution = self.valued(answer)
        if not limits:
            return solution
        space, added = self.space, self.space.added(answer.plan)
        prices: Any = answer.prices or [None] * len(limits.columns)
        lines = [
            LimitLine(*limit, space.used(limit, added), price)
            for limit, price in zip(limits.columns, prices, strict=True)
        ]
        if limits.caps:
            days = (space.outcomes(added) * space.factors).tolist()
            lines += [LimitLine(f"max_awp_days of {cap.part}", cap.days, days[cap.wra], None) for cap in limits.caps]
        passed = [limit.words for limit in space.passed(limits, added)]
        cost = space.cost(added, limits.salvage)
        return replace(solution, cost=cost, limits_passed=passed, _limits=limits, _limit_lines=lines)

    def solve(self, method: Method, request: Request, since: Clock) -> S:
        """A method's plan. Under a target that it cannot meet, the nearest. The time limit runs from `since`."""
        if not method.proves:
            return self.run(method, request, self.new_clock(math.inf))
        with picking(request.solver):
            self.prepare(request, with_model=method.has_model)
        # Time spent outside the search counts against the limit, but always leaves the search a moment.
        left = request.time_limit - since.seconds - self.seconds_to_finish
        limit = max(left, min(request.time_limit, _LEAST_SEARCH_SECONDS))
        return self.run(method, request, self.new_clock(limit))

    def run(self, method: Method, request: Request, clock: Clock) -> S:
        """A method's plan, in the time that a clock allows."""
        request = replace(request, limits=self.all_limits(request.limits))
        with clock.catching_interrupts(), picking(request.solver) as record:
            answer = method.run(self.planner_for(request), request, clock)
            seconds, seconds_left = clock.seconds, clock.left
            solution = replace(
                self.judged(answer, request.limits),
                method=method.name,
                seconds=seconds if answer.seconds is None else answer.seconds,
                interrupted=clock.interrupted,
                _stops=request.stops,
                _picks=answer.picks,
                _cut_off=answer.cut_off,
                _seconds_left=seconds_left,
                _undecided=answer.undecided,
                _phases=answer.phases or dict(clock.spent),
                picked_by=record.picked_by if method.has_model and answer.clash is None else None,
                _clash=answer.clash,
            )
        return proved(solution, answer.bound, request.gap)


def compare_methods(
    problem_for: Callable[[], Problem[S]], request: Request, since: Clock, methods: Sequence[Method] = ()
) -> tuple[S, ...]:
    """The plans of some methods, or else of all, in order. `problem_for` gives the problem for each.

    A method of our own that cannot keep within the limits is left out.
    """
    methods = methods or list(METHODS.values())
    fair = replace(request, overshoot=False)
    first = problem_for()
    first.prepare(request, with_model=False)  # or the first method's seconds would include it
    found: dict[str, S] = {}

    def attempt(method: Method, asked: Request) -> None:
        with suppress(RefusedLimitsError):
            found[method.name] = problem_for().solve(method, asked, since)

    with Interrupts.watching(), Clock().catching_interrupts():
        # The exact method goes last, so that it has all the time that is left.
        later = [EXACT, HULL] if first.planner.hull_comes_with_exact else [EXACT]
        for method in sorted(methods, key=lambda method: method.proves):
            if method not in later:
                asked = replace(request if method is GREEDY else fair, time_limit=request.time_limit / 3)
                attempt(method, asked)
        for method in later:
            attempt(method, replace(fair, with_hull=True))
    found[EXACT.name] = _best_in_hand(found[EXACT.name], list(found.values()), request)
    return tuple(found[method.name] for method in methods if method.name in found)


def _best_in_hand(exact: S, plans: list[S], request: Request) -> S:
    """A search that was cut short, or stopped within its gap, must not pass over a better plan."""
    stop = request.stop
    allowed = [plan for plan in plans if plan._meets(stop) and plan._clash is None]
    best = min(allowed, key=lambda plan: plan._objective(stop), default=exact)
    lead = exact._objective(stop) - best._objective(stop)
    is_allowed = exact._meets(stop) and exact._clash is None
    if best is exact or (is_allowed and lead <= 1e-12 * abs(best._objective(stop))):
        return exact
    if exact.bound is None:
        bound = 0.0 if exact._missed and not exact._limits else None  # without salvage, no plan costs less than nothing
    else:
        bound = exact.bound if stop.goal.minimises_cost else exact._SIGN * exact.bound
    run = ("method", "seconds", "interrupted", "_cut_off", "_seconds_left", "_undecided", "_phases", "_picks")
    return proved(replace(best, picked_by=MERGE, **{name: getattr(exact, name) for name in run}), bound, request.gap)
