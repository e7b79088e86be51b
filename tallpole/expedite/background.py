"""What a page shows around an expediting plan: the curve that it lies on, and its rivals. Each gets a few seconds."""

from contextvars import Context

from tallpole.expedite.curves import trace
from tallpole.expedite.problem import ExpediteProblem
from tallpole.results.curves import CurvePoints
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions
from tallpole.solvers.clock import Clock
from tallpole.solvers.methods import EXACT, GREEDY
from tallpole.solvers.planner import Request

_SECONDS = 6.0
_REACH = 2.0  # the curves run to this many times the plan's money
_POINTS = 200


def curves(result: ExpediteSolution) -> CurvePoints:
    reach = _REACH * max(result.cost, result.budget or 0.0) or None
    clock = Context().run(Clock, _SECONDS / 4 if result.interrupted else _SECONDS)  # deaf to an earlier Ctrl-C
    return trace(ExpediteProblem(result._depot, result.horizon), reach, _POINTS, clock)


def contest(result: ExpediteSolution) -> ExpediteSolutions[ExpediteSolution] | None:
    """The plan beside the exact and the greedy one, where one stop rule makes that a fair question."""
    if len(result._stops) != 1 or result.interrupted or result._missed:
        return None
    problem, plans = ExpediteProblem(result._depot, result.horizon), {result.method: result}
    for method in (EXACT, GREEDY):
        if method.name not in plans:
            plans[method.name] = problem.run(method, Request(result._stops), Clock(_SECONDS))
    return ExpediteSolutions(tuple(plans[name] for name in dict.fromkeys((EXACT.name, result.method, GREEDY.name))))
