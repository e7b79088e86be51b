"""What a page shows around a stock plan: checks on it, its curve and a rival. Each gets only a few seconds."""

import math
from dataclasses import replace
from typing import cast

from tallpole.formulas.stock.wait_models import STORE
from tallpole.instances.errors import InputError
from tallpole.planning.requests import thread_count
from tallpole.reports.stock.document import Contest
from tallpole.reports.stock.first_screen import Stress
from tallpole.results.curves import Point, thin
from tallpole.results.stock import RealStoreValue, StockSolution
from tallpole.simulation.outcomes import Simulated
from tallpole.solvers.knapsack.merge import lower_hull
from tallpole.solvers.knapsack.picking import MERGE
from tallpole.solvers.methods import EXACT, GREEDY, HULL
from tallpole.solvers.planner import Request
from tallpole.solvers.side_limits import RefusedLimitsError
from tallpole.solvers.stock.clocks import Allowance, Deadline
from tallpole.solvers.stop_rules import BUDGET, TARGET_PIPELINE
from tallpole.solvers.store.planner import StorePlanner
from tallpole.stock.problem import StockProblem

SECONDS = 6.0  # for each of the efficient curve, the greedy rule's path and the rival; the simulation has twice that

_REACH = 2.0  # the curves run to this many times the plan's money
_VERTICES, _PATH_POINTS = 16, 300
_SMALL_DEPOT = 500  # positions
_MOST_STRESSED = 100_000  # positions
_STRESS = 0.25
_STORE_SECONDS = 5e-5  # to value a plan in a real store, for each line of the bill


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


def has_time_for_real_store(result: StockSolution) -> bool:
    """Whether a summary can wait for `in_real_store`. It may pass the time limit by a second, or by a tenth."""
    lines = sum(map(len, result._depot._bill.below.values()))
    return _STORE_SECONDS * lines <= result._seconds_left + max(1.0, result.seconds / 10)


def in_real_store(result: StockSolution) -> RealStoreValue | None:
    """A plan's worth under `store`. None if it was made for one, or if the depot's rows do not describe one."""
    if result._store:
        return None
    try:
        problem = StockProblem(result._depot, STORE)
        planner = cast(StorePlanner, problem.planner)
        planner.prepare_to_value(thread_count(None))
        stock = planner.gathered(result._levels.tolist())
        real, nominal = problem.figures(stock), problem.weighted(planner.nominal_awp_days(stock))
    except InputError:
        return None
    return RealStoreValue(real.mean_awp_days, real.pipeline, nominal.pipeline)


def simulated(result: StockSolution) -> Simulated | None:
    """The plan and the stock in hand, played out under the plan's own model. None where that cannot be done quickly."""
    from tallpole.simulation.stocked_depot import StockedDepot  # it loads SciPy

    if not result._wait_model.can_simulate:
        return None
    plans = [result._levels.tolist(), [position.stock for position in result._depot.positions]]
    clock = Deadline(SECONDS / 2 if result.interrupted else 2 * SECONDS)
    try:
        return StockedDepot(result._depot, plans, result._wait_model).job_waits(clock)
    except InputError:  # it has more jobs than a simulation allows
        return None


def stress(result: StockSolution) -> Stress | None:
    """None where the depot is too large, or the higher figures pass one of tallpole's limits."""
    depot, factor = result._depot, 1 + _STRESS
    if len(depot.positions) > _MOST_STRESSED:
        return None
    bought = [at for at in depot.positions if at.parent is not None and not at.children]
    more_jobs = {wra.index: {"rate": factor * (wra.rate or 0.0)} for wra in depot.wras}
    longer_leads = {at.index: {"lead_days": factor * at.lead_days} for at in bought}
    try:
        problems = [
            StockProblem(depot.changed(edits), result._wait_model, result._weights, warns=False)
            for edits in (more_jobs, longer_leads)
        ]
        return Stress(_STRESS, *(problem.figures(result._stock).mean_awp_days for problem in problems))
    except InputError:
        return None
