"""What a page shows around a stock plan: the curve that it lies on, and a rival. Each gets only a few seconds."""

import math
from dataclasses import replace

from tallpole.formulas.stock.wait_models import STORE
from tallpole.instances.errors import InputError
from tallpole.planning.requests import thread_count
from tallpole.reports.stock.document import Contest
from tallpole.results.curves import Point, thin
from tallpole.results.stock import StockSolution
from tallpole.solvers.knapsack.merge import lower_hull
from tallpole.solvers.knapsack.picking import MERGE
from tallpole.solvers.methods import EXACT, GREEDY, HULL
from tallpole.solvers.planner import Answer, Request
from tallpole.solvers.side_limits import RefusedLimitsError
from tallpole.solvers.stock.clocks import Allowance, Deadline
from tallpole.solvers.stop_rules import BUDGET, TARGET_PIPELINE
from tallpole.stock.problem import StockProblem

SECONDS = 6.0  # for each of the efficient curve, the greedy rule's path and the rival

_REACH = 2.0  # the curves run to this many times the plan's money
_VERTICES, _PATH_POINTS = 16, 300
_SMALL_DEPOT = 500  # positions


def curves(problem: StockProblem, result: StockSolution) -> dict[str, list[Point]]:
    """The efficient curve, unless its search ran out of time, and the greedy rule's path as far as it got."""
    seconds = SECONDS / 4 if result.interrupted else SECONDS
    reach = _REACH * (max(result.cost, 0.0) or result.budget or 0.0) or None
    gap = 1e-3 if len(problem.planner.points) <= _SMALL_DEPOT else 1e-2  # no plot could show a finer one
    request = Request(gap=gap, threads=thread_count(None))
    problem.planner.prepare(request, with_model=False)
    clock = Deadline(seconds)
    vertices, _ = problem.planner.curve(reach, _VERTICES, request, clock)
    hull = [] if clock.expired else vertices

    stop = BUDGET.at(reach or hull[-1][0]) if reach or hull else TARGET_PIPELINE.at(result.baseline / 100)
    picks = problem.planner.greedy(Request((stop,)), Deadline(seconds), fill=False).picks or ()
    if result.method == GREEDY.name and not result._limits:
        picks = max(picks, result._picks or (), key=len)
    path = thin([(0.0, result.baseline), *((pick.spent, pick.value) for pick in picks)], _PATH_POINTS)
    if not hull:
        return {GREEDY.name: path}
    # A chord between two vertices may pass above a plan that is known, so those plans count too.
    own = [(result.cost, result.pipeline)] if result.salvage is None else []
    known = sorted({*hull, *(point for point in (*path, *own) if point[0] < hull[-1][0])})
    return {HULL.name: [known[k] for k in lower_hull(*zip(*known, strict=True))], GREEDY.name: path}


def contest(problem: StockProblem, result: StockSolution) -> Contest | None:
    """An exact plan against the greedy one, or any other against the exact one. Both keep to the same limits.

    None where time ran out, or the rival cannot keep to them.
    """
    if result.interrupted or result._clash is not None or not (result.budget or result.cost):
        return None
    # A plan with no one stop rule that it meets is judged against the best for its own money.
    has_own_rule = len(result._stops) == 1 and result._meets(result._stops[0])
    stop = result._stops[0] if has_own_rule else BUDGET.at(max(result.cost, 0.0))
    request = Request((stop,), gap=1e-4, time_limit=SECONDS, threads=thread_count(None), limits=result._limits)
    if has_own_rule and result.method == EXACT.name:
        try:
            greedy = problem.run(GREEDY, replace(request, solver=MERGE), Deadline(SECONDS))
        except RefusedLimitsError:
            return None
        return None if greedy.interrupted else Contest(result, greedy)
    best = problem.solve(EXACT, request, Allowance(math.inf))
    telling = best.status == "optimal" or best._objective(stop) < result._objective(stop)
    return Contest(best, result) if telling and not (best.interrupted or best._missed or best._unreachable) else None


def in_real_store(result: StockSolution) -> StockSolution | None:
    """A plan's worth under `store`. None if it was made for one, or if the depot's rows do not describe one."""
    if result._store:
        return None
    try:
        problem = StockProblem(result._depot, STORE)
        return problem.valued(Answer(problem.planner.gathered(result._levels.tolist())))
    except InputError:
        return None
