"""Clocks for the short searches that stand beside a result."""

from tallpole.formulas.compile_time import compiling
from tallpole.solvers.clock import Clock


class Allowance(Clock):
    """Stands still while kernels compile, which on a first run would use up all of its few seconds."""

    def __init__(self, limit: float) -> None:
        super().__init__(limit)
        self._compiled = compiling.seconds

    @property
    def seconds(self) -> float:
        return max(0.0, super().seconds - (compiling.seconds - self._compiled))

    def leave(self, seconds: float) -> None:
        """Run on for at least this long, or for the whole limit if that is less."""
        self._limit = max(self._limit, self.seconds + min(seconds, self._limit))


class Deadline(Allowance):
    """Stops the heuristic too, which otherwise heeds only Ctrl-C. An earlier Ctrl-C does not run it out."""

    @property
    def interrupted(self) -> bool:
        return self.seconds >= self._limit
