"""What tallpole raises and warns."""

import inspect
import warnings
from collections.abc import Iterable

MOST_FAULTS_SHOWN = 20


class InputError(ValueError):
    """Bad input. `faults` holds one message per fault, each naming its place and cause."""

    def __init__(self, faults: str | Iterable[str]) -> None:
        self.faults = (faults,) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = list(self.faults[:MOST_FAULTS_SHOWN])
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - MOST_FAULTS_SHOWN:,} more.")
        return "\n".join(lines)


class InputWarning(UserWarning):
    """Input that is allowed, but may not be what was meant."""


def warn(message: str) -> None:
    """Warn of odd input, at the line of the user's own code that gave it."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("tallpole", "contextlib"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)
