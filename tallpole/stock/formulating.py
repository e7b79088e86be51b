"""`stock.formulate`: the Pyomo model of a stocking problem, for a researcher to edit and solve."""

import math
from collections.abc import Mapping
from typing import Unpack

from tallpole.docstrings import STOCK, shared_args
from tallpole.formulas.stock.wait_models import WaitFormula, wait_model
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.planning.formulation import Formulation
from tallpole.planning.requests import check_method, read_limits, read_request, read_stops
from tallpole.solvers.methods import EXACT
from tallpole.stock.problem import StockProblem
from tallpole.stock.result import StockResult


@shared_args(STOCK)
def formulate(
    depot: DepotSource,
    *,
    budget: float | None = None,
    target_awp: float | None = None,
    target_pipeline: float | None = None,
    min_return: float | None = None,
    limits: Mapping[str, float] | None = None,
    salvage: float | None = None,
    assume: str | WaitFormula = "U",
    demand_cv: float | None = None,
    lead_cv: float | None = None,
    weights: Mapping[str, float] | None = None,
    **reading: Unpack[ReadOptions],
) -> Formulation[StockResult]:
    """The problem as a Pyomo `model`, in real money and days, with rows along each WRA's whole curve.

    `model.limit` is the budget or the target, and may be changed. `model.cost[wra]`, `model.awp_days[wra]` and
    `model.stock[k]`, for `depot.positions[k]`, are expressions to constrain.

    >>> problem = formulate("example:table-1", budget=2000)
    >>> problem.model.limit = 500
    >>> round(problem.solve().pipeline)
    3110
    """
    stops = read_stops("stock", locals(), reading)
    model = wait_model(assume, demand_cv, lead_cv)
    request = read_request(stops, gap=model.default_gap, time_limit=math.inf, limits=read_limits(limits, salvage))
    check_method("stock", request, EXACT)
    return Formulation(StockProblem(as_depot(depot, **reading), model, weights), request, StockResult._of)
