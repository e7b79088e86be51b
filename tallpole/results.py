"""What the results of both problems share."""

from tallpole.reports.report import Report


class UnreachableError(Exception):
    """No plan was found that meets the target. `nearest` is the one that comes closest."""

    def __init__(self, message: str, nearest: Report) -> None:
        super().__init__(message, nearest)
        self.nearest = nearest

    def __str__(self) -> str:
        return str(self.args[0])
