"""`tallpole study`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tallpole.cli.figures import figure
from tallpole.cli.shell import app, command
from tallpole.reports.report import Report


@command(app, "study", "study.toml --out results", formats=())
def study(
    file: Annotated[Path, Argument(metavar="FILE", help="A TOML file that says which depots and budgets to try.")],
    out: Annotated[Path, Option(metavar="FOLDER", help="Where the results go. Name the same one to resume.")],
    workers: Annotated[int | None, figure("N", "The processes to run here.", default="one for each core")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Use the Dask cluster at this address.")] = None,
    retry: Annotated[bool, Option("--retry", help="Repeat the runs that failed or timed out.")] = False,
    **reading: Any,
) -> Report:
    """Measure the heuristics against the optimum, over many depots."""
    from tallpole.study.running import study

    return study(file, out=out, workers=workers, scheduler=scheduler, retry=retry, **reading)
