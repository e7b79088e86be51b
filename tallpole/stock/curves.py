"""`stock curve`: the pipeline against money spent."""

from bisect import bisect_right
from typing import Unpack

from tallpole.curves import Curves, thin
from tallpole.instances.arguments import number, one_of, whole
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.requests import thread_count
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget
from tallpole.solvers.stock.curve import efficient_curve
from tallpole.solvers.stock.exact import load_kernels
from tallpole.solvers.stock.picks import TIES
from tallpole.stock.problem import Problem, Stops

_SMALL_DEPOT = 500  # positions; a larger one's curve is proved less finely, since no plot could show the difference


def curve(
    depot: DepotSource,
    *,
    budget: float | None = None,
    assume: str = "U",
    ties: str = "each",
    points: int = 30,
    gap: float | None = None,
    time_limit: float = 60.0,
    threads: int | None = None,
    **reading: Unpack[ReadOptions],
) -> Curves:
    """Up to `points` vertices of the efficient curve, and as many points of the heuristic's path.

    They run up to `budget`, or without one until 99.9% of the possible saving is made.
    """
    ties, points, cores = one_of("ties", ties, TIES), whole("points", points, least=2), thread_count(threads)
    problem = Problem(as_depot(depot, **reading), assume, Stops(budget))
    gap = number("gap", gap) if gap is not None else 1e-9 if len(problem.depot.positions) <= _SMALL_DEPOT else 1e-4
    load_kernels()
    clock = Clock(number("time_limit", time_limit, infinite=True))
    with clock.catching_interrupts():
        tables = problem.tables
        amount = tables.money.amount
        limit = None if budget is None else Budget(tables.within(budget))
        hull = [
            (amount(int(cost)), value)
            for cost, value in efficient_curve(tables, limit, points=points, gap=gap, threads=cores, clock=clock)
        ]
        note = "The search was cut short, so that is not proved." if clock.expired else f"Proved to a gap of {gap:g}."
        problem.stops = Stops(hull[-1][0] if budget is None else budget)
        run = problem.heuristic(ties, fill=False, overshoot=False, clock=clock)[1]
    path = [(0.0, tables.baseline)] + [(amount(step.cost), step.value) for step in run.steps]
    if len(path) > points:  # keep the heuristic's last point for each vertex's money, so that the two compare fairly
        costs = [cost for cost, _ in path]
        kept = sorted({0, len(path) - 1, *(bisect_right(costs, cost) - 1 for cost, _ in hull[1:-1])})
        path = [path[k] for k in kept] if len(hull) == points else thin(path, points)
    return Curves("pipeline", {"hull": hull, "greedy": path}, problem.depot.sources, note)
