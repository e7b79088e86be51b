"""`tallpole check`."""

from typing import Any

from tallpole.cli.options import DepotArgument
from tallpole.cli.shell import app, command
from tallpole.reports.report import Report


@command(app, "check")
def check(depot: DepotArgument, **reading: Any) -> Report:
    """List every fault in a depot's files, or else say what was read and how."""
    from tallpole import checking

    return checking.check(depot, **reading)
