"""`tallpole stock solve`, `compare`, `evaluate` and `curve`."""

from typing import Annotated, Any

from typer import Option

from tallpole import stock
from tallpole.cli import options
from tallpole.cli.shell import command, stock_app
from tallpole.reports.report import Report

TargetAwp = Annotated[float | None, Option(metavar="DAYS", help="Reach this mean wait over all jobs, cheaply.")]
TargetPipeline = Annotated[float | None, Option(metavar="VALUE", help="Reach this pipeline, cheaply.")]
MinReturn = Annotated[float | None, Option(metavar="RATIO", help="Spend only where it saves this many times its cost.")]
Ties = Annotated[str, Option(metavar="each|shrink|none", help="Greedy: the remedy when parts with rf = 1 tie.")]


@command(stock_app, "solve")
def solve(
    depot: options.DepotArgument,
    budget: options.Budget = None,
    target_awp: TargetAwp = None,
    target_pipeline: TargetPipeline = None,
    min_return: MinReturn = None,
    method: options.Method = "exact",
    assume: options.Assume = "U",
    overshoot: options.Overshoot = False,
    ties: Ties = "each",
    gap: options.Gap = 1e-6,
    time_limit: options.TimeLimit = 60.0,
    threads: options.Threads = None,
    calibrate: Annotated[bool, Option("--calibrate", help="Weight each WRA by simulation, and solve again.")] = False,
    seed: options.Seed = 0,
    write_model: options.WriteModel = None,
    **reading: Any,
) -> Report:
    """Find the best stock plan for a budget, a target or a rate of return."""
    return stock.solve(**_keywords(locals()))


@command(stock_app, "compare")
def compare(
    depot: options.DepotArgument,
    budget: options.Budget = None,
    target_awp: TargetAwp = None,
    target_pipeline: TargetPipeline = None,
    min_return: MinReturn = None,
    assume: options.Assume = "U",
    overshoot: options.Overshoot = False,
    ties: Ties = "each",
    gap: options.Gap = 1e-6,
    time_limit: options.TimeLimit = 60.0,
    threads: options.Threads = None,
    write_model: options.WriteModel = None,
    **reading: Any,
) -> Report:
    """Find the best stock plan, and show what the greedy rule would lose."""
    return stock.compare(**_keywords(locals()))


@command(stock_app, "evaluate")
def evaluate(
    depot: options.DepotArgument, plan: options.Plan = None, assume: options.Assume = "U", **reading: Any
) -> Report:
    """Value a plan, or the stock in hand."""
    return stock.evaluate(**_keywords(locals()))


@command(stock_app, "curve")
def curve(
    depot: options.DepotArgument,
    budget: Annotated[float | None, Option(help="Where the curve ends.", show_default="99.9% of the saving")] = None,
    assume: options.Assume = "U",
    ties: Ties = "each",
    points: options.Points = 30,
    gap: Annotated[float | None, Option(help="The gap to prove at each point.", show_default="by depot size")] = None,
    time_limit: options.TimeLimit = 60.0,
    threads: options.Threads = None,
    **reading: Any,
) -> Report:
    """Trace the pipeline against money spent, to argue for a budget."""
    return stock.curve(**_keywords(locals()))


def _keywords(given: dict[str, Any]) -> dict[str, Any]:
    """A command's options are its function's keywords."""
    return {name: value for name, value in given.items() if name != "reading"} | dict(given["reading"])
