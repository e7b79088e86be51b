"""What a page shows around an expediting plan: the curve that it lies on, and its rivals. Each gets a few seconds."""

from contextlib import suppress
from contextvars import Context

from tallpole.expedite.curves import trace
from tallpole.expedite.problem import ExpediteProblem
from tallpole.results.curves import CurvePoints
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions
from tallpole.solvers.clock import Clock
from tallpole.solvers.methods import EXACT, GREEDY
from tallpole.solvers.planner import Request
from tallpole.solvers.side_limits import RefusedLimitsError

_SECONDS = 6.0
_REACH = 2.0  # the curves run to this many times the plan's money
_POINTS = 200


def curves(result: ExpediteSolution) -> CurvePoints:
    reach = _REACH * max(result.cost, result.budget or 0.0) or None
    clock = Context().run(Clock, _SECONDS / 4 if result.interrupted else _SECONDS)  # deaf to an earlier Ctrl-C
    return trace(ExpediteProblem(result._depot, result.horizon), reach, _POINTS, clock)


def contest(result: ExpediteSolution) -> ExpediteSolutions[ExpediteSolution] | None:
    """The plan beside the exact and the greedy one, where one stop rule makes that a fair question."""
    if len(result._stops) != 1 or result.interrupted or result._missed or result._unreachable:
        return None
    problem, plans = ExpediteProblem(result._depot, result.horizon), {result.method: result}
    request = Request(result._stops, time_limit=_SECONDS, limits=result._limits)
    for method in (EXACT, GREEDY):
        if method.name not in plans:
            with suppress(RefusedLimitsError):
                plans[method.name] = problem.run(method, request, Clock(_SECONDS))
    if plans[EXACT.name]._clash is not None:
        return None
    names = dict.fromkeys((EXACT.name, result.method, GREEDY.name))
    return ExpediteSolutions(tuple(plans[name] for name in names if name in plans))
