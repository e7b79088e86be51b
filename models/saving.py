"""Writing a Pyomo model to a file that other solvers read."""

from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.models.quiet import without_pyomo_logs


def save_model(model: Any, path: str | PathLike[str]) -> None:
    """Write a model as LP or MPS, by the path's ending, with its own names for variables and constraints."""
    import pyomo.environ  # noqa: F401  # registers the writers, and is slow

    file_format = Path(path).suffix.lower().removeprefix(".")
    if file_format not in ("lp", "mps"):
        raise InputError(f"{path}: the name of a model's file must end in .lp or .mps.")
    with without_pyomo_logs():
        model.write(str(path), format=file_format, io_options={"symbolic_solver_labels": True})
