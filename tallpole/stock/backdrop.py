"""What a report shows around a plan: the curve that it lies on, and its rival. Each gets only a few seconds."""

from dataclasses import replace
from typing import NamedTuple

from tallpole.curves import Point, thin
from tallpole.requests import thread_count
from tallpole.solvers.goals import Budget
from tallpole.solvers.knapsack.merge import lower_hull
from tallpole.solvers.stock.clocks import Deadline
from tallpole.solvers.stock.curve import efficient_curve
from tallpole.solvers.stock.exact import load_kernels
from tallpole.stock.problem import Problem, Stops, started
from tallpole.stock.result import StockResult

SECONDS = 6.0  # for each of the efficient curve, the heuristic's path and the rival

_REACH = 2.0  # the curves run to this many times the plan's money
_VERTICES, _PATH_POINTS = 16, 300
_SMALL_DEPOT = 500  # positions


class Contest(NamedTuple):
    """Two plans under one stop rule."""

    exact: StockResult
    other: StockResult


def curves(result: StockResult) -> dict[str, list[Point]]:
    """The efficient curve, unless its search ran out of time, and the heuristic's path as far as it got."""
    problem, seconds = _problem(result, Stops()), SECONDS / 4 if result.interrupted else SECONDS
    tables, money = problem.tables, problem.tables.money
    reach = _REACH * (result.cost or result.budget or 0.0) or None
    limit = None if reach is None else Budget(tables.within(reach))
    gap = 1e-3 if len(problem.depot.positions) <= _SMALL_DEPOT else 1e-2  # no plot could show a finer one
    load_kernels()
    clock = Deadline(seconds)
    vertices = efficient_curve(tables, limit, points=_VERTICES, gap=gap, threads=thread_count(None), clock=clock)
    hull = [] if clock.expired else [(money.amount(int(cost)), value) for cost, value in vertices]

    problem.stops = Stops(reach or hull[-1][0]) if reach or hull else Stops(target_pipeline=tables.baseline / 100)
    steps = problem.heuristic("each", fill=False, overshoot=False, clock=Deadline(seconds))[1].steps
    walked = [(money.amount(step.cost), step.value) for step in steps]
    if result.method == "greedy" and len(result._steps) > len(walked):
        walked = [(spent, pipeline) for _, spent, pipeline in result._steps]
    path = thin([(0.0, tables.baseline), *walked], _PATH_POINTS)
    if not hull:
        return {"greedy": path}
    # A chord between two vertices may pass above a plan that is known, so those plans count too.
    known = sorted({*hull, *(point for point in (*path, (result.cost, result.pipeline)) if point[0] < hull[-1][0])})
    return {"hull": [known[k] for k in lower_hull(*zip(*known, strict=True))], "greedy": path}


def contest(result: StockResult) -> Contest | None:
    """An exact plan against the heuristic's, or any other against the exact one. None where time ran out."""
    own = len(result._stops) == 1 and not result._missed and (result.budget is None or result.cost <= result.budget)
    if result.interrupted or not (result.budget or result.cost):
        return None
    problem = _problem(result, Stops(**result._stops) if own else Stops(result.cost))
    if result.method != "exact" or not own:
        best = problem.by_search("exact", gap=1e-4, time_limit=SECONDS, threads=thread_count(None), since=started())[-1]
        telling = best.status == "optimal" or best._objective < replace(result, _stops=best._stops)._objective
        return Contest(best, result) if telling and not (best.interrupted or best._missed) else None
    clock = Deadline(SECONDS)
    shelf, run = problem.heuristic("each", fill=False, overshoot=False, clock=clock)
    missed = run.stopped_by is None and any(name.startswith("target") for name in result._stops)
    return None if clock.expired else Contest(result, problem.result(shelf.stock(), "greedy", _missed=missed))


def _problem(result: StockResult, stops: Stops) -> Problem:
    depot = result._forest.depot
    weights = dict(zip((wra.part for wra in depot.wras), result._factors.tolist(), strict=True))
    return Problem(depot, result.assume, stops, weights)
