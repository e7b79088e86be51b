"""`expedite compare`: every method on one question, and where the heuristic's plan departs from the optimum."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Unpack

from tallpole.docstrings import EXPEDITE, shared_args
from tallpole.expedite.problem import ExpediteProblem, check_horizon
from tallpole.expedite.question import ExpediteQuestion
from tallpole.expedite.result import ExpediteComparison, ExpediteResult
from tallpole.expedite.uncertainty import Uncertainty
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.planning.currency import check_currency
from tallpole.planning.heuristics import Heuristic, read_methods
from tallpole.planning.problem import compare_methods
from tallpole.planning.requests import check_method, check_model_file, read_limits, read_request, read_stops
from tallpole.solvers.clock import Clock
from tallpole.solvers.methods import EXACT


@shared_args(EXPEDITE)
def compare(
    depot: DepotSource,
    *,
    horizon: float,
    budget: float | None = None,
    max_actions: int | None = None,
    min_availability: float | None = None,
    limits: Mapping[str, float] | None = None,
    methods: Sequence[str | Heuristic] | None = None,
    solver: str = "highs",
    overshoot: bool = False,
    gap: float = 1e-6,
    time_limit: float = 60.0,
    write_model: str | PathLike[str] | None = None,
    date_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> ExpediteComparison:
    """Every method's plan under one stop rule, and those of your own `methods`. Only greedy takes `overshoot`."""
    since = Clock()
    stops = read_stops("expedite", locals(), reading)
    request = read_request(
        stops, gap=gap, time_limit=time_limit, overshoot=overshoot, solver=solver, limits=read_limits(limits)
    )
    check_method("expedite", request, None)
    uncertainty = Uncertainty.checked(date_cv, lead_cv)
    checked = uncertainty.filled_in(as_depot(depot, **reading))
    check_currency(checked.currency, limits, budget=budget)
    check_model_file(write_model, EXACT.name, checked.sources)
    horizon = check_horizon(checked, horizon)
    # Each method builds its own formulas, so that the seconds compare fairly.
    plans = compare_methods(
        lambda: ExpediteProblem(checked, horizon), request, since, read_methods(methods, ExpediteQuestion)
    )
    comparison = ExpediteComparison(tuple(ExpediteResult._of(uncertainty.noted_on(plan)) for plan in plans))
    comparison._exact._delivered(write_model)
    return comparison
