"""Writing a Pyomo model to a file that other solvers read."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError

_WRITERS_LOGS = ("pyomo.core", "pyomo.repn.plugins.lp_writer")


def save_model(model: Any, path: str | PathLike[str]) -> None:
    """Write a model as LP or MPS, by the path's ending, with its own names for variables and constraints."""
    import pyomo.environ  # noqa: F401  # registers the writers, and is slow

    file_format = Path(path).suffix.lower().removeprefix(".")
    if file_format not in ("lp", "mps"):
        raise InputError(f"{path}: the name of a model's file must end in .lp or .mps.")
    with _without_writers_remarks():
        model.write(str(path), format=file_format, io_options={"symbolic_solver_labels": True})


@contextmanager
def _without_writers_remarks() -> Iterator[None]:
    """Pyomo logs to standard output, for instance that an objective is constant. Drop that for this thread only."""
    writing_thread = threading.get_ident()

    def from_another_thread(_: logging.LogRecord) -> bool:
        return threading.get_ident() != writing_thread

    logs = [logging.getLogger(name) for name in _WRITERS_LOGS]
    for log in logs:
        log.addFilter(from_another_thread)
    try:
        yield
    finally:
        for log in logs:
            log.removeFilter(from_another_thread)
