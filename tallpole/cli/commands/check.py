"""`tallpole check`."""

from typing import Annotated, Any

from typer import Option

from tallpole.cli.options import DepotArgument
from tallpole.cli.shell import NO_PICTURES, app, command
from tallpole.reports.report import Report


@command(app, "check", "example:radar", formats=NO_PICTURES)
def check(
    depot: DepotArgument,
    save_options: Annotated[
        bool, Option("--save-options", help="Keep the reading options in the depot's folder, for every later command.")
    ] = False,
    **reading: Any,
) -> Report:
    """List every fault in a depot's files, or else say what was read and how."""
    from tallpole import checking

    return checking.check(depot, save_options=save_options, **reading)
