"""`tallpole expedite solve`, `compare`, `evaluate`, `curve`, `explain` and `simulate`."""

from typing import Annotated, Any

from typer import Option

from tallpole import expedite
from tallpole.cli.options import (
    DepotArgument,
    Plan,
    Points,
    Seed,
    TimeLimit,
    limit_option,
    method_option,
    search_options,
    stop_options,
    taking,
    with_limits,
)
from tallpole.cli.shell import command, expedite_app
from tallpole.reports.report import Report

Horizon = Annotated[float, Option(metavar="DAYS", help="The day by which repaired WRAs must be fitted.")]
DateCv = Annotated[
    float | None,
    Option(metavar="CV", help="Where sd_days is blank, it is this share of the days to go.", show_default="0"),
]
LeadCv = Annotated[
    float | None, Option(metavar="CV", help="The doubt about each lead time, where lead_cv is blank.", show_default="0")
]


def uncertainty_options(date_cv: DateCv = None, lead_cv: LeadCv = None) -> None: ...


@command(expedite_app, "solve")
@taking(stop_options("expedite"), limit_option, uncertainty_options, method_option, search_options)
def solve(depot: DepotArgument, horizon: Horizon, **given: Any) -> Report:
    """Choose the supply actions that add the most availability."""
    return expedite.solve(depot, horizon=horizon, **with_limits(given))


@command(expedite_app, "compare")
@taking(stop_options("expedite"), limit_option, uncertainty_options, search_options)
def compare(depot: DepotArgument, horizon: Horizon, **given: Any) -> Report:
    """Set the heuristics beside the optimum, and show where the plans differ."""
    return expedite.compare(depot, horizon=horizon, **with_limits(given))


@command(expedite_app, "evaluate")
@taking(limit_option, uncertainty_options)
def evaluate(depot: DepotArgument, horizon: Horizon, plan: Plan = None, **given: Any) -> Report:
    """Value a plan, or things as they stand."""
    return expedite.evaluate(depot, horizon=horizon, plan=plan, **with_limits(given))


@command(expedite_app, "curve")
@taking(uncertainty_options)
def curve(
    depot: DepotArgument,
    horizon: Horizon,
    budget: Annotated[float | None, Option(help="Where the curves end.", show_default="every useful action")] = None,
    points: Points = 200,
    time_limit: TimeLimit = 60.0,
    **given: Any,
) -> Report:
    """Show what each budget buys: availability against money spent."""
    return expedite.curve(depot, horizon=horizon, budget=budget, points=points, time_limit=time_limit, **given)


@command(expedite_app, "explain")
@taking(uncertainty_options)
def explain(depot: DepotArgument, horizon: Horizon, plan: Plan = None, **given: Any) -> Report:
    """Show which jobs will be late, and which parts to chase. It needs no actions table."""
    return expedite.explain(depot, horizon=horizon, plan=plan, **given)


@command(expedite_app, "simulate")
@taking(uncertainty_options)
def simulate(
    depot: DepotArgument,
    horizon: Horizon,
    plan: Plan = None,
    precision: Annotated[
        float, Option(metavar="SHARE", help="Run until the 95% interval is this near the result.")
    ] = 0.002,
    seed: Seed = 0,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Stop here, even if the precision is not reached.")
    ] = 60.0,
    **given: Any,
) -> Report:
    """Check the predicted availability, and a plan's gain, by playing out the schedule many times."""
    return expedite.simulate(
        depot, horizon=horizon, plan=plan, precision=precision, seed=seed, time_limit=time_limit, **given
    )
