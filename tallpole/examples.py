"""`tallpole example`: the depots that ship with the package."""

import shutil
from dataclasses import dataclass
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.arguments import one_of
from tallpole.instances.errors import InputError
from tallpole.reports.blocks import Block, Column, Table
from tallpole.reports.report import Report

EXAMPLES = {
    "radar": "A synthetic radar depot of ten WRAs with SRAs, and a week of work to expedite.",
    "table-1": "The four parts in Table 1 of Hodges (1993). Its prices and rate are made up.",
}


@dataclass(frozen=True, repr=False)
class Examples(Report):
    names: tuple[str, ...]
    files: tuple[Path, ...] = ()  # the copies made

    def to_dict(self) -> dict[str, Any]:
        listed = [{"name": name, "description": EXAMPLES[name]} for name in self.names]
        return {"examples": listed, "files": [str(path) for path in self.files]}

    def _data(self) -> Table:
        columns = [Column("name", "Name"), Column("description", "What it is")]
        return Table("Examples", columns, [(name, EXAMPLES[name]) for name in self.names])

    def _summary(self) -> list[Block]:
        if self.files:
            return [f"Copied {', '.join(path.name for path in self.files)} to {self.files[0].parent}."]
        return [self._data(), "Use one as example:NAME, or copy it with: tallpole example NAME FOLDER"]


def example(name: str | None = None, folder: str | PathLike[str] | None = None) -> Examples:
    """List the examples, or copy one into a folder as a template. No file is ever replaced."""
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
