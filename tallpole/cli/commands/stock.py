"""`tallpole stock solve`, `compare`, `evaluate` and `curve`."""

from typing import Annotated, Any

from typer import Option

from tallpole import stock
from tallpole.cli import options
from tallpole.cli.figures import figure
from tallpole.cli.options import (
    limit_option,
    method_option,
    model_options,
    salvage_option,
    search_options,
    stop_options,
    taking,
    with_limits,
)
from tallpole.cli.shell import command, stock_app
from tallpole.reports.report import Report


def _stock_options(ties: options.Ties = "each", threads: options.Threads = None) -> None: ...


def _gap_option(gap: options.StockGap = None) -> None: ...


def _calibration_options(
    calibrate: Annotated[bool, Option("--calibrate", help="Weight each WRA by simulation, and solve again.")] = False,
    seed: options.Seed = 0,
) -> None: ...


@command(stock_app, "solve", "example:radar --assume store --budget 250k --out plan.html --out plan.xlsx")
@taking(
    stop_options("stock"),
    limit_option,
    salvage_option,
    method_option,
    model_options,
    _gap_option,
    search_options,
    _stock_options,
    _calibration_options,
)
def solve(depot: options.DepotArgument, **given: Any) -> Report:
    """Find the best stock plan for a budget, a target or a rate of return."""
    return stock.solve(depot, **with_limits(given))


@command(stock_app, "compare", "example:radar --budget 250k")
@taking(stop_options("stock"), limit_option, salvage_option, model_options, _gap_option, search_options, _stock_options)
def compare(depot: options.DepotArgument, **given: Any) -> Report:
    """Find the best stock plan, and show what the greedy rule would lose."""
    return stock.compare(depot, **with_limits(given))


@command(stock_app, "evaluate", "example:radar --assume store --plan plan.xlsx")
@taking(limit_option, salvage_option, model_options)
def evaluate(depot: options.DepotArgument, plan: options.Plan = None, **given: Any) -> Report:
    """Value a plan, or the stock in hand."""
    return stock.evaluate(depot, plan, **with_limits(given))


@command(stock_app, "curve", "example:radar --budget 500k --out curve.png")
@taking(model_options, _stock_options)
def curve(
    depot: options.DepotArgument,
    budget: Annotated[float | None, figure("AMOUNT", "Where the curve ends.", default="at 99.9% of the saving")] = None,
    points: options.Points = 30,
    gap: Annotated[
        float | None, figure("SHARE", "The gap to prove at each point.", default="1e-9, or 1e-4 above 500 positions")
    ] = None,
    time_limit: options.TimeLimit = 60.0,
    **given: Any,
) -> Report:
    """Trace the pipeline against money spent, to argue for a budget."""
    return stock.curve(depot, budget=budget, points=points, gap=gap, time_limit=time_limit, **given)
