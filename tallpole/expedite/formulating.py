"""`expedite.formulate`: the Pyomo model of a week's actions, for a researcher to edit and solve."""

import math
from collections.abc import Mapping
from typing import Unpack

from tallpole.docstrings import EXPEDITE, shared_args
from tallpole.expedite.problem import ExpediteProblem, check_horizon
from tallpole.expedite.result import ExpediteResult
from tallpole.expedite.uncertainty import Uncertainty
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.planning.formulation import Formulation
from tallpole.planning.requests import check_method, read_limits, read_request, read_stops
from tallpole.solvers.methods import EXACT


@shared_args(EXPEDITE)
def formulate(
    depot: DepotSource,
    *,
    horizon: float,
    budget: float | None = None,
    max_actions: int | None = None,
    min_availability: float | None = None,
    limits: Mapping[str, float] | None = None,
    date_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> Formulation[ExpediteResult]:
    """The problem as a Pyomo `model`, in real money, with rows along each WRA's whole curve.

    `model.limit` is the budget, the count or the target, and may be changed. `model.cost[wra]`,
    `model.availability[wra]` and `model.take[action]`, which is 0 or 1, are expressions to constrain.

    >>> problem = formulate("example:radar", horizon=21, budget=8_000)
    >>> problem.model.limit = 0
    >>> problem.solve().cost
    0.0
    """
    stops = read_stops("expedite", locals(), reading)
    request = read_request(stops, time_limit=math.inf, limits=read_limits(limits))
    check_method("expedite", request, EXACT)
    uncertainty = Uncertainty.checked(date_cv, lead_cv)
    depot = uncertainty.filled_in(as_depot(depot, **reading))
    problem = ExpediteProblem(depot, check_horizon(depot, horizon))
    return Formulation(problem, request, lambda solution: ExpediteResult._of(uncertainty.noted_on(solution)))
