"""`tallpole stock explain`, `what-if` and `marginal-values`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from tallpole.cli import options
from tallpole.cli.figures import figure
from tallpole.cli.shell import NO_PICTURES, command, stock_app
from tallpole.reports.report import Report


@command(stock_app, "explain", "example:radar --wra TX")
@options.taking(options.model_options)
def explain(
    depot: options.DepotArgument,
    plan: options.Plan = None,
    wra: Annotated[str | None, Option(metavar="ID", help="Look at this WRA alone.")] = None,
    **given: Any,
) -> Report:
    """Rank the parts by the pipeline that they cause, and size the warehouse's workload."""
    from tallpole.stock.explaining import explain

    return explain(depot, plan, wra=wra, **given)


@command(stock_app, "what-if", "example:radar --set TX-02.lead_days=30 --scale rate=1.2")
@options.taking(options.model_options)
def what_if(
    depot: options.DepotArgument,
    set: Annotated[list[str] | None, Option(metavar="PART.COLUMN=VALUE", help="A change to one part.")] = None,
    scale: Annotated[list[str] | None, Option(metavar="COLUMN=FACTOR", help="A change to every part.")] = None,
    changes: Annotated[
        Path | None, Option(metavar="FILE", help="A table with the columns change, cost, part, column and value.")
    ] = None,
    plan: options.Plan = None,
    time_limit: Annotated[float, figure("SECONDS", "The time to spend on finding what more stock would save.")] = 5.0,
    threads: options.Threads = None,
    **given: Any,
) -> Report:
    """Value a shorter lead time, a more reliable part or a faster repair, beside more stock."""
    from tallpole.stock.changing import what_if

    return what_if(depot, plan, set=set, scale=scale, changes=changes, time_limit=time_limit, threads=threads, **given)


@command(stock_app, "marginal-values", "example:radar --steps 3 --out values.csv", formats=NO_PICTURES)
@options.taking(options.model_options)
def marginal_values(
    depot: options.DepotArgument,
    plan: options.Plan = None,
    steps: Annotated[int | None, figure("N", "The most steps of each part.", default="all")] = None,
    **given: Any,
) -> Report:
    """List what each further step of each part would save."""
    from tallpole.stock.marginals import marginal_values

    return marginal_values(depot, plan, steps=steps, **given)
