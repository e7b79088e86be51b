"""`tallpole expedite solve`, `compare`, `evaluate`, `curve` and `explain`."""

from typing import Annotated, Any

from typer import Option

from tallpole import expedite
from tallpole.cli.options import (
    DepotArgument,
    Plan,
    Points,
    TimeLimit,
    method_option,
    search_options,
    stop_options,
    taking,
)
from tallpole.cli.shell import command, expedite_app
from tallpole.reports.report import Report

Horizon = Annotated[float, Option(metavar="DAYS", help="The day by which repaired WRAs must be fitted.")]


@command(expedite_app, "solve")
@taking(stop_options("expedite"), method_option, search_options)
def solve(depot: DepotArgument, horizon: Horizon, **given: Any) -> Report:
    """Choose the supply actions that add the most availability."""
    return expedite.solve(depot, horizon=horizon, **given)


@command(expedite_app, "compare")
@taking(stop_options("expedite"), search_options)
def compare(depot: DepotArgument, horizon: Horizon, **given: Any) -> Report:
    """Set the heuristics beside the optimum, and show where the plans differ."""
    return expedite.compare(depot, horizon=horizon, **given)


@command(expedite_app, "evaluate")
def evaluate(depot: DepotArgument, horizon: Horizon, plan: Plan = None, **reading: Any) -> Report:
    """Value a plan, or things as they stand."""
    return expedite.evaluate(depot, horizon=horizon, plan=plan, **reading)


@command(expedite_app, "curve")
def curve(
    depot: DepotArgument,
    horizon: Horizon,
    budget: Annotated[float | None, Option(help="Where the curves end.", show_default="every useful action")] = None,
    points: Points = 200,
    time_limit: TimeLimit = 60.0,
    **reading: Any,
) -> Report:
    """Show what each budget buys: availability against money spent."""
    return expedite.curve(depot, horizon=horizon, budget=budget, points=points, time_limit=time_limit, **reading)


@command(expedite_app, "explain")
def explain(depot: DepotArgument, horizon: Horizon, plan: Plan = None, **reading: Any) -> Report:
    """Show which jobs will be late, and which parts to chase. It needs no actions table."""
    return expedite.explain(depot, horizon=horizon, plan=plan, **reading)
