"""`stock marginal-values`: the tables that feed the greedy rule and the knapsack (Hodges 1993, Section 2.2)."""

import math
from pathlib import Path
from typing import Any, Unpack

from tallpole.docstrings import STOCK, shared_args
from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.wait_models import WaitFormula, wait_model
from tallpole.instances.arguments import whole
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.tables.plans import source_files
from tallpole.reports.stock.marginal_values import MarginalValues
from tallpole.results.records import Record
from tallpole.solvers.stock.long_run import LongRunPlanner
from tallpole.stock.problem import StockProblem


@shared_args(STOCK)
def marginal_values(
    depot: DepotSource,
    plan: Any = None,
    *,
    steps: int | None = None,
    assume: str | WaitFormula = "U",
    demand_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> MarginalValues:
    """What each further step of each part would save, with all else as in a plan, or as it is in hand.

    Args:
        steps: The most steps for each part. Without it, a part's rows go up to its `max_stock`, or until it almost
            never waits.

    >>> first = marginal_values("example:table-1", steps=1).values[2]
    >>> first.part, first.stock, round(first.value)
    ('0003', 1, 4750)
    """
    most = None if steps is None else whole("steps", steps, least=1)
    problem = StockProblem(as_depot(depot, **reading), wait_model(assume, demand_cv, lead_cv))
    return step_values(problem.planner, problem.read_plan(plan, reading), most, source_files(plan))


def step_values(planner: LongRunPlanner, stock: Array, most: int | None, plan: tuple[Path, ...] = ()) -> MarginalValues:
    indices, rows = planner.first_positions(), []
    for step in planner.steps(stock, most):
        point = planner.points[step.point]
        cost = step.added * point.price
        row = Record(part=point.part, used_on=list(point.used_on), position=indices[step.point], stock=step.stock)
        row.update(added=step.added, cost=cost, wait_days=step.wait_days, value=step.value)
        row["return"] = step.value / cost if cost else None
        rows.append(row)
    return MarginalValues(
        assume=planner.model.name,
        pipeline=math.fsum((planner.waits(stock).awp_days * planner.weights["value"]).tolist()),
        values=sorted(rows, key=lambda row: row["position"]),
        _subject=planner.depot.name,
        _planned=bool((stock != planner.in_hand).any()),
        _currency=planner.depot.currency,
        _sources=planner.depot.sources + plan,
    )
