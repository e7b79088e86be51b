"""`tallpole fit`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tallpole.cli.shell import NO_PICTURES, app, command
from tallpole.reports.report import Report

HistoryArgument = Annotated[
    Path, Argument(metavar="HISTORY", help="A table with a row for each part that a past job used.")
]
PartsFiles = Annotated[
    list[str] | None,
    Option(metavar="FILE", help="A price list or parts table, for what the history lacks."),
]


@command(app, "fit", "jobs.csv --parts prices.csv --out parts.csv", formats=NO_PICTURES)
def fit(
    history: HistoryArgument,
    parts: PartsFiles = None,
    **reading: Any,
) -> Report:
    """Estimate a parts table from past jobs: rates, replacement factors, quantities and lead times."""
    from tallpole import fitting

    return fitting.fit(history, parts=parts, **reading)
