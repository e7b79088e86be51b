"""`stock curve`: the pipeline against money spent."""

from bisect import bisect_right
from dataclasses import replace
from typing import Unpack

from tallpole.docstrings import STOCK, shared_args
from tallpole.formulas.stock.wait_models import WaitFormula, wait_model
from tallpole.instances.arguments import whole
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.planning.currency import check_currency
from tallpole.planning.requests import read_request
from tallpole.reports.curves import Curves
from tallpole.results.curves import thin
from tallpole.solvers.clock import Clock
from tallpole.solvers.methods import GREEDY, HULL
from tallpole.solvers.stop_rules import BUDGET
from tallpole.stock.problem import StockProblem

_SMALL_DEPOT = 500  # positions; a larger one's curve is proved less finely, since no plot could show the difference


@shared_args(STOCK)
def curve(
    depot: DepotSource,
    *,
    budget: float | None = None,
    assume: str | WaitFormula = "U",
    demand_cv: float | None = None,
    lead_cv: float | None = None,
    ties: str = "each",
    points: int = 30,
    gap: float | None = None,
    time_limit: float = 60.0,
    threads: int | None = None,
    **reading: Unpack[ReadOptions],
) -> Curves:
    """The pipeline against money spent: the vertices of the efficient curve, and the greedy rule's path.

    Args:
        budget: The money up to which the curves run. Without it, they run until 99.9% of the possible saving is made.
        gap: The relative gap to prove at each vertex. By default, it depends on the size of the depot.
    """
    points, most = whole("points", points, least=2), None if budget is None else BUDGET.at(budget).amount
    problem = StockProblem(as_depot(depot, **reading), wait_model(assume, demand_cv, lead_cv))
    check_currency(problem.depot.currency, budget=budget)
    problem.warn_of_ignored_limits("The curve")
    if gap is None:
        gap = 1e-9 if len(problem.planner.points) <= _SMALL_DEPOT else 1e-4
    request = read_request(gap=gap, time_limit=time_limit, threads=threads, ties=ties)
    problem.planner.prepare(request, with_model=False)
    with Clock(request.time_limit).catching_interrupts() as clock:
        hull, is_proved = problem.planner.curve(most, points, request, clock)
        proved_to = request.gap if is_proved else None
        end = BUDGET.at(hull[-1][0] if most is None else most)
        picks = problem.planner.greedy(replace(request, stops=(end,)), clock, fill=False).picks or ()
    path = [(0.0, problem.before.pipeline), *((pick.spent, pick.value) for pick in picks)]
    if len(path) > points:  # keep the heuristic's last point for each vertex's money, so that the two compare fairly
        costs = [cost for cost, _ in path]
        kept = sorted({0, len(path) - 1, *(bisect_right(costs, cost) - 1 for cost, _ in hull[1:-1])})
        path = [path[k] for k in kept] if len(hull) == points else thin(path, points)
    return Curves(
        "pipeline", {HULL.name: hull, GREEDY.name: path}, proved_to, problem.depot.sources, problem.depot.currency
    )
