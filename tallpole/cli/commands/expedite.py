"""`tallpole expedite solve`, `compare`, `evaluate`, `curve`, `explain` and `simulate`."""

from typing import Annotated, Any

from tallpole import expedite
from tallpole.cli.figures import figure
from tallpole.cli.options import (
    DepotArgument,
    Gap,
    Plan,
    Points,
    Precision,
    Seed,
    SimulationTime,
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

Horizon = Annotated[float, figure("DAYS", "The day by which repaired WRAs must be fitted.")]
DateCv = Annotated[
    float | None,
    figure("SHARE", "How far a due date with no sd_days may be out, as a share of its days to go.", default="0"),
]
LeadCv = Annotated[float | None, figure("SHARE", "How far a lead time with no lead_cv may be out.", default="0")]

_WEEK = "example:radar --horizon 21"


def _gap_option(gap: Gap = None) -> None: ...


def uncertainty_options(date_cv: DateCv = None, lead_cv: LeadCv = None) -> None: ...


@command(expedite_app, "solve", f"{_WEEK} --budget 8,000 --out week.html --out week.xlsx")
@taking(stop_options("expedite"), limit_option, uncertainty_options, method_option, _gap_option, search_options)
def solve(depot: DepotArgument, horizon: Horizon, **given: Any) -> Report:
    """Choose the supply actions that add the most availability."""
    return expedite.solve(depot, horizon=horizon, **with_limits(given))


@command(expedite_app, "compare", f"{_WEEK} --max-actions 5")
@taking(stop_options("expedite"), limit_option, uncertainty_options, _gap_option, search_options)
def compare(depot: DepotArgument, horizon: Horizon, **given: Any) -> Report:
    """Set the heuristics beside the optimum, and show where the plans differ."""
    return expedite.compare(depot, horizon=horizon, **with_limits(given))


@command(expedite_app, "evaluate", f"{_WEEK} --plan week.xlsx")
@taking(limit_option, uncertainty_options)
def evaluate(depot: DepotArgument, horizon: Horizon, plan: Plan = None, **given: Any) -> Report:
    """Value a plan, or things as they stand."""
    return expedite.evaluate(depot, horizon=horizon, plan=plan, **with_limits(given))


@command(expedite_app, "curve", f"{_WEEK} --out curve.png")
@taking(uncertainty_options)
def curve(
    depot: DepotArgument,
    horizon: Horizon,
    budget: Annotated[
        float | None, figure("AMOUNT", "Where the curves end.", default="at the last useful action")
    ] = None,
    points: Points = 200,
    time_limit: TimeLimit = 60.0,
    **given: Any,
) -> Report:
    """Show what each budget buys: availability against money spent."""
    return expedite.curve(depot, horizon=horizon, budget=budget, points=points, time_limit=time_limit, **given)


@command(expedite_app, "explain", f"{_WEEK} --date-cv 25%")
@taking(uncertainty_options)
def explain(depot: DepotArgument, horizon: Horizon, plan: Plan = None, **given: Any) -> Report:
    """Show which jobs will be late, and which parts to chase. It needs no actions table."""
    return expedite.explain(depot, horizon=horizon, plan=plan, **given)


@command(expedite_app, "simulate", f"{_WEEK} --plan week.xlsx")
@taking(uncertainty_options)
def simulate(
    depot: DepotArgument,
    horizon: Horizon,
    plan: Plan = None,
    precision: Precision = 0.002,
    seed: Seed = 0,
    time_limit: SimulationTime = 60.0,
    **given: Any,
) -> Report:
    """Check the predicted availability, and a plan's gain, by playing out the schedule many times."""
    return expedite.simulate(
        depot, horizon=horizon, plan=plan, precision=precision, seed=seed, time_limit=time_limit, **given
    )
