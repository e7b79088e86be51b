"""`tallpole example`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from tallpole.cli.shell import app, command
from tallpole.examples import example as copy_example
from tallpole.reports.report import Report


@command(app, "example", "radar my-depot", formats=())
def example(
    name: Annotated[str | None, Argument(metavar="NAME", help="The example to copy.")] = None,
    folder: Annotated[Path | None, Argument(metavar="FOLDER", help="Where to put it.")] = None,
) -> Report:
    """List the example depots, or copy one as a template."""
    return copy_example(name, folder)
