"""`expedite curve`: what each budget buys."""

import math
from typing import Unpack

from tallpole.curves import Curves, Point, thin
from tallpole.expedite.problem import Problem, check_week
from tallpole.instances.arguments import number, whole
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.hull import hulls
from tallpole.solvers.expedite.staircase import edges
from tallpole.solvers.goals import Budget
from tallpole.solvers.greedy import greedy


def curve(
    depot: DepotSource,
    *,
    horizon: float,
    budget: float | None = None,
    points: int = 200,
    time_limit: float = 60.0,
    **reading: Unpack[ReadOptions],
) -> Curves:
    """Availability against cost up to `budget`: the corners of the efficient curve, and the heuristic's path."""
    budget = None if budget is None else number("budget", budget)
    points, time_limit = whole("points", points, least=2), number("time_limit", time_limit, infinite=True)
    depot = as_depot(depot, **reading)
    horizon = check_week(depot, horizon)
    with Clock(time_limit).catching_interrupts() as clock:
        return curves_of(Problem(depot, horizon), budget, points, clock)


def curves_of(problem: Problem, budget: float | None, points: int, clock: Clock) -> Curves:
    money, start = problem.money, (0.0, problem.baseline)
    most = problem.within(budget)
    steps = greedy(problem.pickers(), [Budget(most)], fill=False, clock=clock).steps
    path = [start, *((money.amount(step.cost), -step.value) for step in steps)]

    searches = hulls(problem.outlooks, problem.costs, clock)
    cost, availability = 0, math.fsum(search.found.values[0] for search in searches)
    corners: list[Point] = [(0.0, availability)]
    for edge in edges([search.found for search in searches]):
        cost, availability = cost + edge.cost, availability + edge.gain
        if cost > most:
            break
        corners.append((money.amount(cost), availability))
    proved = all(search.settled for search in searches)
    note = "" if proved else "The search was cut short, so the points are real plans but are not proved the best."
    return Curves(
        "availability", {"hull": thin(corners, points), "greedy": thin(path, points)}, problem.depot.sources, note
    )
