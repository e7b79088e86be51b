"""`tallpole stock simulate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from tallpole.cli.figures import figure
from tallpole.cli.options import Assume, DepotArgument, Plan, Precision, Seed, SimulationTime
from tallpole.cli.shell import command, stock_app
from tallpole.reports.report import Report


@command(stock_app, "simulate", "example:radar --assume store --precision 2%")
def simulate_stock(
    depot: DepotArgument,
    plan: Plan = None,
    assume: Assume = "U",
    precision: Precision = 0.01,
    seed: Seed = 0,
    time_limit: SimulationTime = 60.0,
    history: Annotated[
        Path | None, Option(metavar="FILE", help="Replay these past jobs instead of drawing jobs.")
    ] = None,
    write_history: Annotated[Path | None, Option(metavar="FILE", help="Save drawn jobs as a .csv history.")] = None,
    history_days: Annotated[
        int | None, figure("DAYS", "The length of that history.", default="about 200,000 rows")
    ] = None,
    **reading: Any,
) -> Report:
    """Check the predicted pipeline, and a plan's saving, by playing out the depot job by job."""
    from tallpole.stock.simulating import simulate

    return simulate(
        depot,
        plan=plan,
        assume=assume,
        precision=precision,
        seed=seed,
        time_limit=time_limit,
        history=history,
        write_history=write_history,
        history_days=history_days,
        **reading,
    )
