"""`stock solve` and `stock evaluate`."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, Unpack

import numpy as np

from tallpole.instances.arguments import number, one_of
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError
from tallpole.instances.tables.plans import read_stock_plan, source_files
from tallpole.requests import check_model_file, check_stops, thread_count
from tallpole.results.solution import METHODS, UnreachableError
from tallpole.solvers.stock.picks import TIES
from tallpole.stock.problem import Problem, Stops, started
from tallpole.stock.result import StockResult


def solve(
    depot: DepotSource,
    *,
    budget: float | None = None,
    target_awp: float | None = None,
    target_pipeline: float | None = None,
    min_return: float | None = None,
    method: str = "exact",
    assume: str = "U",
    overshoot: bool = False,
    ties: str = "each",
    gap: float = 1e-6,
    time_limit: float = 60.0,
    threads: int | None = None,
    weights: Mapping[str, float] | None = None,
    calibrate: bool = False,
    seed: int = 0,
    write_model: str | PathLike[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> StockResult:
    """The stock to hold under a stop rule. Raises `UnreachableError` where a target cannot be met.

    `weights` multiplies some WRAs' AWP by a factor: the Ψ of Hodges (1993), Appendix B. `calibrate` finds those
    factors by simulating a first plan with `seed`, and then solves again.

    >>> best = solve("example:table-1", budget=500)
    >>> round(best.baseline), round(best.pipeline), best.status
    (16055, 3110, 'optimal')
    """
    since = started()
    method, ties = one_of("method", method, METHODS), one_of("ties", ties, TIES)
    gap, time_limit, cores = number("gap", gap), number("time_limit", time_limit, infinite=True), thread_count(threads)
    stops = Stops(budget, target_awp, target_pipeline, min_return)
    check_stops(vars(stops), method, overshoot)
    if calibrate and weights:
        raise InputError("calibrate finds the weights itself. Give one of calibrate and weights.")
    depot = as_depot(depot, **reading)
    check_model_file(write_model, method, depot.sources)

    def answer(factors: Mapping[str, float] | None, since: float) -> StockResult:
        problem = Problem(depot, assume, stops, factors)
        if method.startswith("greedy"):
            return reached(problem.by_greedy(method, ties, overshoot))
        return reached(problem.by_search(method, gap=gap, time_limit=time_limit, threads=cores, since=since)[-1])

    result = answer(weights, since)
    if calibrate and not result.interrupted:
        from tallpole.stock.calibration import weights as simulated

        try:
            factors = simulated(depot, result._stock.tolist(), assume=result.assume, seed=seed)
        except KeyboardInterrupt:
            return replace(result, interrupted=True)
        result = answer(factors, started())
    if write_model is not None:
        result.write_model(write_model)
    return result


def reached(result: StockResult) -> StockResult:
    if result._missed:
        who = (
            "The heuristic runs out of picks before the target"
            if result.method.startswith("greedy")
            else "No plan meets the target"
        )
        raise UnreachableError(
            f"{who}. The nearest has a pipeline of {result.pipeline:,.6g} and a mean of {result.awp_days:,.6g} days "
            f"awaiting parts, and costs {result.cost:,.2f}.",
            result,
        )
    return result


def evaluate(depot: DepotSource, plan: Any = None, *, assume: str = "U", **reading: Unpack[ReadOptions]) -> StockResult:
    """The worth of a plan: a result, or a file that one wrote. Without a plan, of the stock in hand.

    >>> round(evaluate("example:table-1").awp_days, 2)  # Hodges (1993), Table 1
    16.06
    """
    depot = as_depot(depot, **reading)
    stock = np.array(read_stock_plan(plan, depot, **reading), dtype=np.int64)
    result = Problem(depot, assume, Stops()).result(stock, "given")
    return replace(result, _sources=depot.sources + source_files(plan))
