"""`tallpole example`: the depots that ship with the package."""

import shutil
from importlib.resources import files
from os import PathLike
from pathlib import Path

from tallpole.instances.arguments import one_of
from tallpole.instances.errors import InputError
from tallpole.reports.example import Examples
from tallpole.results.example import EXAMPLES


def example(name: str | None = None, folder: str | PathLike[str] | None = None) -> Examples:
    """List the examples, or copy one into a folder as a template. No file is ever replaced.

    Args:
        name: The example to copy. Without it, all are listed.
        folder: The folder to copy it into.
    """
    if name is None:
        return Examples(tuple(EXAMPLES))
    name = one_of("example", name.removeprefix("example:"), tuple(EXAMPLES))
    if folder is None:
        raise InputError(f"Name a folder to copy the example into: tallpole example {name} FOLDER")
    sources = sorted(Path(str(files("tallpole.instances") / "examples" / name)).glob("*.csv"))
    copies = [Path(folder, source.name) for source in sources]
    if taken := [copy for copy in copies if copy.exists()]:
        raise InputError(f"{copy}: already exists. Choose another folder." for copy in taken)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for source, copy in zip(sources, copies, strict=True):
            shutil.copyfile(source, copy)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from error
    return Examples((name,), tuple(copies))
