"""`tallpole stock backtest`."""

from typing import Annotated, Any

from typer import Option

from tallpole.cli.commands.fit import HistoryArgument, PartsFiles
from tallpole.cli.figures import figure
from tallpole.cli.options import Seed, Threads, TimeLimit
from tallpole.cli.shell import command, stock_app
from tallpole.reports.report import Report


def _doubt(what: str) -> Any:
    return figure("SHARE", f"How far every {what} may be out.", default="as fitted")


@command(stock_app, "backtest", "jobs.csv --parts prices.csv --budget 25k")
def backtest(
    history: HistoryArgument,
    parts: PartsFiles,
    budget: Annotated[float, figure("AMOUNT", "The money for each plan.")],
    split: Annotated[
        str | None, Option(metavar="DATE", help="The first day of the later jobs.", show_default="the middle")
    ] = None,
    demand_cv: Annotated[float | None, _doubt("demand rate")] = None,
    lead_cv: Annotated[float | None, _doubt("lead time")] = None,
    time_limit: TimeLimit = 60.0,
    threads: Threads = None,
    seed: Seed = 0,
    **reading: Any,
) -> Report:
    """Plan from the earlier jobs of a history, and show what each plan promised and what the later jobs got."""
    from tallpole.stock import backtesting

    return backtesting.backtest(
        history,
        parts=parts,
        budget=budget,
        split=split,
        demand_cv=demand_cv,
        lead_cv=lead_cv,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        **reading,
    )
