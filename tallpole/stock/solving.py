"""`stock solve` and `stock evaluate`."""

import math
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, Unpack

from tallpole.docstrings import STOCK, shared_args
from tallpole.formulas.stock.wait_models import WaitFormula, wait_model
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError
from tallpole.instances.tables.plans import source_files
from tallpole.planning.currency import check_currency
from tallpole.planning.heuristics import Heuristic, read_method
from tallpole.planning.requests import (
    DEFAULT_GAP,
    check_method,
    check_model_file,
    read_limits,
    read_request,
    read_stops,
)
from tallpole.solvers.planner import Answer
from tallpole.solvers.stock.clocks import Allowance
from tallpole.stock.problem import StockProblem
from tallpole.stock.question import StockQuestion
from tallpole.stock.result import StockResult


@shared_args(STOCK)
def solve(
    depot: DepotSource,
    *,
    budget: float | None = None,
    target_awp: float | None = None,
    target_pipeline: float | None = None,
    min_return: float | None = None,
    limits: Mapping[str, float] | None = None,
    salvage: float | None = None,
    method: str | Heuristic = "exact",
    assume: str | WaitFormula = "U",
    demand_cv: float | None = None,
    lead_cv: float | None = None,
    solver: str = "highs",
    overshoot: bool = False,
    ties: str = "each",
    gap: float = DEFAULT_GAP,
    time_limit: float = 60.0,
    threads: int | None = None,
    weights: Mapping[str, float] | None = None,
    calibrate: bool = False,
    seed: int = 0,
    write_model: str | PathLike[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> StockResult:
    """The stock to hold under a stop rule. Raises `UnreachableError` where a target or the limits cannot be met.

    The stop rules are `budget`, `target_awp`, `target_pipeline` and `min_return`. The methods `exact` and `hull` take
    one, and the greedy methods stop at the first of several. The columns `min_stock` and `max_awp_days` always count.

    Args:
        calibrate: Whether to find `weights` by simulating a first plan, and then solve again.
        gap: The relative gap to prove, as a share. Under `store`, the default is 1e-4.

    >>> best = solve("example:table-1", budget=500)
    >>> round(best.baseline), round(best.pipeline), best.status
    (16055, 3110, 'optimal')
    """
    since = Allowance(math.inf)
    stops = read_stops("stock", locals(), reading)
    model = wait_model(assume, demand_cv, lead_cv)
    gap = model.default_gap if gap is DEFAULT_GAP else gap
    request = read_request(
        stops,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        ties=ties,
        overshoot=overshoot,
        solver=solver,
        limits=read_limits(limits, salvage),
    )
    chosen = read_method(method, StockQuestion)
    check_method("stock", request, chosen)
    if calibrate and weights is not None and len(weights):
        raise InputError("calibrate finds the weights itself. Give one of calibrate and weights.")
    depot = as_depot(depot, **reading)
    check_currency(depot.currency, limits, budget=budget, target_pipeline=target_pipeline)
    check_model_file(write_model, chosen.name, depot.sources)
    problem = StockProblem(depot, model, weights)
    best = problem.solve(chosen, request, since)
    if calibrate and not (best.interrupted or best._unreachable):
        from tallpole.stock import calibration  # the simulator loads SciPy

        try:
            weights = calibration.weights(depot, best._levels.tolist(), assume=model, seed=seed)
        except KeyboardInterrupt:
            return StockResult._of(replace(best, interrupted=True))
        problem = StockProblem(depot, model, weights, warns=False)
        best = problem.solve(chosen, request, Allowance(math.inf))
    return StockResult._of(best)._delivered(write_model)


@shared_args(STOCK)
def evaluate(
    depot: DepotSource,
    plan: Any = None,
    *,
    limits: Mapping[str, float] | None = None,
    salvage: float | None = None,
    assume: str | WaitFormula = "U",
    demand_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> StockResult:
    """What a plan is worth, or the stock in hand.

    The result's `limits_passed` says which of `limits`, `min_stock` and `max_awp_days` the plan does not keep to.

    >>> round(evaluate("example:table-1").awp_days, 2)  # Hodges (1993), Table 1
    16.06
    """
    model, asked = wait_model(assume, demand_cv, lead_cv), read_limits(limits, salvage)
    problem = StockProblem(as_depot(depot, **reading), model)
    check_currency(problem.depot.currency, limits)
    every_limit = problem.all_limits(asked.with_those_of(problem.depot, is_given=True))
    valued = problem.judged(Answer(problem.read_plan(plan, reading)), every_limit)
    return StockResult._of(replace(valued, _sources=problem.depot.sources + source_files(plan)))
