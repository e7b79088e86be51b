"""`expedite curve`: what each budget buys."""

from typing import Unpack

from tallpole.docstrings import EXPEDITE, shared_args
from tallpole.expedite.problem import ExpediteProblem, check_horizon
from tallpole.expedite.uncertainty import Uncertainty
from tallpole.instances.arguments import number, whole
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.planning.currency import check_currency
from tallpole.reports.curves import Curves
from tallpole.reports.expedite.curves import JobsFinishedCurves
from tallpole.results.curves import thin
from tallpole.solvers.clock import Clock
from tallpole.solvers.methods import GREEDY, HULL
from tallpole.solvers.planner import Request
from tallpole.solvers.stop_rules import BUDGET


@shared_args(EXPEDITE)
def curve(
    depot: DepotSource,
    *,
    horizon: float,
    budget: float | None = None,
    points: int = 200,
    time_limit: float = 60.0,
    date_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> Curves:
    """Availability against cost up to `budget`: the corners of the efficient curve, and the heuristic's path."""
    most = None if budget is None else number("budget", budget)
    points, time_limit = whole("points", points, least=2), number("time_limit", time_limit, infinite=True)
    depot = Uncertainty.checked(date_cv, lead_cv).filled_in(as_depot(depot, **reading))
    check_currency(depot.currency, budget=budget)
    horizon = check_horizon(depot, horizon)
    with Clock(time_limit).catching_interrupts() as clock:
        return trace(ExpediteProblem(depot, horizon), most, points, clock)


def trace(problem: ExpediteProblem, budget: float | None, points: int, clock: Clock) -> Curves:
    stops = () if budget is None else (BUDGET.at(budget),)
    picks = problem.planner.greedy(Request(stops), clock, fill=False).picks or ()
    path = [(0.0, problem.baseline), *((pick.spent, -pick.value) for pick in picks)]
    vertices, proved = problem.planner.curve(budget, clock)
    curves = {HULL.name: thin(vertices, points), GREEDY.name: thin(path, points)}
    kind = JobsFinishedCurves if problem.planner.week.counts_jobs else Curves
    return kind("availability", curves, 0.0 if proved else None, problem.depot.sources, problem.depot.currency)
