"""`stock compare`: every method on one question, and where the heuristic's plan departs from the optimum."""

import math
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Unpack

from tallpole.docstrings import STOCK, shared_args
from tallpole.formulas.stock.wait_models import WaitFormula, wait_model
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.planning.currency import check_currency
from tallpole.planning.heuristics import Heuristic, read_methods
from tallpole.planning.problem import compare_methods
from tallpole.planning.requests import (
    DEFAULT_GAP,
    check_method,
    check_model_file,
    read_limits,
    read_request,
    read_stops,
)
from tallpole.solvers.methods import EXACT
from tallpole.solvers.stock.clocks import Allowance
from tallpole.stock.problem import StockProblem
from tallpole.stock.question import StockQuestion
from tallpole.stock.result import StockComparison, StockResult


@shared_args(STOCK)
def compare(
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
    methods: Sequence[str | Heuristic] | None = None,
    solver: str = "highs",
    overshoot: bool = False,
    ties: str = "each",
    gap: float = DEFAULT_GAP,
    time_limit: float = 60.0,
    threads: int | None = None,
    write_model: str | PathLike[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> StockComparison:
    """Every method's plan under one stop rule, and those of your own `methods`. Only greedy takes `overshoot`.

    Under limits, hull is left out, and so is a greedy method that cannot keep within them.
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
    check_method("stock", request, None)
    problem = StockProblem(as_depot(depot, **reading), model)
    check_currency(problem.depot.currency, limits, budget=budget, target_pipeline=target_pipeline)
    check_model_file(write_model, EXACT.name, problem.depot.sources)
    comparison = StockComparison(
        tuple(
            map(StockResult._of, compare_methods(lambda: problem, request, since, read_methods(methods, StockQuestion)))
        )
    )
    comparison._exact._delivered(write_model)
    return comparison
