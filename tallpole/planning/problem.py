"""A problem that any method can answer: one method at a time, or all of them side by side."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import ClassVar, Generic, TypeVar

from tallpole.planning.proof import proved
from tallpole.results.solution import Solution
from tallpole.solvers.clock import Clock, Interrupts
from tallpole.solvers.methods import EXACT, GREEDY, HULL, METHODS, Method
from tallpole.solvers.planner import Answer, Planner, Request

S = TypeVar("S", bound=Solution)

_LEAST_SEARCH_SECONDS = 1.0


class Problem(ABC, Generic[S]):
    planner: Planner
    new_clock: ClassVar[type[Clock]] = Clock
    seconds_to_finish = 0.0  # after a search: to value the plan and print it

    @abstractmethod
    def valued(self, answer: Answer) -> S:
        """An answer's plan with its figures, worked out afresh whatever chose it."""

    def solve(self, method: Method, request: Request, since: Clock) -> S:
        """A method's plan. Under a target that it cannot meet, the nearest. The time limit runs from `since`."""
        if not method.proves:
            return self.run(method, request, self.new_clock(math.inf))
        self.planner.prepare(request, with_model=method.has_model)
        # Time spent outside the search counts against the limit, but always leaves the search a moment.
        left = request.time_limit - since.seconds - self.seconds_to_finish
        limit = max(left, min(request.time_limit, _LEAST_SEARCH_SECONDS))
        return self.run(method, request, self.new_clock(limit))

    def run(self, method: Method, request: Request, clock: Clock) -> S:
        """A method's plan, in the time that a clock allows."""
        with clock.catching_interrupts():
            answer = method.run(self.planner, request, clock)
            seconds, out_of_time = clock.seconds, clock.expired
            solution = replace(
                self.valued(answer),
                method=method.name,
                seconds=seconds if answer.seconds is None else answer.seconds,
                interrupted=clock.interrupted,
                _stops=request.stops,
                _picks=answer.picks,
                _cut_off=answer.cut_off,
                _out_of_time=out_of_time,
                _undecided=answer.undecided,
                _phases=answer.phases or dict(clock.spent),
                _build_model=answer.build_model if method.has_model else None,
            )
        return proved(solution, answer.bound, request.gap)


def compare_methods(
    problem_for: Callable[[], Problem[S]], request: Request, since: Clock, methods: Sequence[Method] = ()
) -> tuple[S, ...]:
    """The plans of some methods, or else of all, in order. `problem_for` gives the problem for each."""
    methods = methods or list(METHODS.values())
    fair = replace(request, overshoot=False)
    first = problem_for()
    first.planner.prepare(request, with_model=False)  # or the first method's seconds would include it
    found: dict[str, S] = {}
    with Interrupts.watching(), Clock().catching_interrupts():
        # The exact method goes last, so that it has all the time that is left.
        later = [EXACT, HULL] if first.planner.hull_comes_with_exact else [EXACT]
        for method in sorted(methods, key=lambda method: method.proves):
            if method not in later:
                asked = replace(request if method is GREEDY else fair, time_limit=request.time_limit / 3)
                found[method.name] = problem_for().solve(method, asked, since)
        for method in later:
            found[method.name] = problem_for().solve(method, fair, since)
    found[EXACT.name] = _best_in_hand(found[EXACT.name], list(found.values()), request)
    return tuple(found[method.name] for method in methods)


def _best_in_hand(exact: S, plans: list[S], request: Request) -> S:
    """A search that was cut short, or stopped within its gap, must not pass over a better plan."""
    stop = request.stop
    best = min((plan for plan in plans if plan._meets(stop)), key=lambda plan: plan._objective(stop), default=exact)
    lead = exact._objective(stop) - best._objective(stop)
    if best is exact or (exact._meets(stop) and lead <= 1e-12 * abs(best._objective(stop))):
        return exact
    if exact.bound is None:
        bound = 0.0 if exact._missed else None  # no plan costs less than nothing
    else:
        bound = exact.bound if stop.goal.minimises_cost else exact._SIGN * exact.bound
    run = (
        "method",
        "seconds",
        "interrupted",
        "_cut_off",
        "_out_of_time",
        "_undecided",
        "_phases",
        "_build_model",
        "_picks",
    )
    return proved(replace(best, **{name: getattr(exact, name) for name in run}), bound, request.gap)
