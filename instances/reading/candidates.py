"""The files of a folder or the sheets of a workbook, and what their headers say that they are."""

import os
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.files.grids import Grid
from tallpole.instances.files.sources import Sheet, open_file, table_files, to_path
from tallpole.instances.files.workbooks import Workbook
from tallpole.instances.reading.headers import ROWS_SEARCHED, compact, find_header
from tallpole.instances.reading.opening import open_grid
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import BOM, STOCK_PLAN, Schema

_ONLY_IN_PLANS = {"added", "usedon", "waitdays"}


@dataclass(eq=False)
class Candidate:
    """It is opened only if its name does not settle what it is."""

    name: str
    stem: str
    source: Any
    options: Options
    is_visible: bool = True

    @cached_property
    def _heads(self) -> list[Grid]:
        """The first rows of each of its sheets. One that cannot be opened has none, until it is read in earnest."""
        try:
            opened = open_file(Path(self.source)) if isinstance(self.source, PathLike) else self.source
            sheets = [Sheet(opened, title) for title in opened.visible] if isinstance(opened, Workbook) else [opened]
            return [open_grid(sheet, BOM, self.options, ROWS_SEARCHED) for sheet in sheets]
        except InputError:
            return []

    def columns(self, schema: Schema) -> set[str]:
        found = [find_header(grid.rows, schema, self.options)[1] for grid in self._heads]
        return max(found, key=len, default=set())

    def fits(self, schema: Schema) -> bool:
        return not schema.missing(self.columns(schema))

    @property
    def is_plan(self) -> bool:
        """Whether tallpole wrote it, as a plan or the like."""
        for grid in self._heads:
            top = find_header(grid.rows, STOCK_PLAN, Options())[0]
            headers = {compact(str(cell)) for cell in grid.rows[top]} if top >= 0 else set()
            if "stock" in headers and headers & _ONLY_IN_PLANS:
                return True
        return False


def files_in(folder: Path, options: Options) -> list[Candidate]:
    return [Candidate(name, stem, folder / name, options) for name, stem in table_files(folder).items()]


def sheets_in(book: Workbook, options: Options) -> list[Candidate]:
    return [Candidate(title, title, Sheet(book, title), options, title in book.visible) for title in book.sheets]


def tables_in(source: object, options: Options) -> list[Candidate]:
    """The files of a folder, or the sheets of a workbook. Any other source has none."""
    if not isinstance(source, str | PathLike):
        return []
    path = to_path(source)
    if os.path.isdir(path):
        return files_in(path, options)
    opened = open_file(path) if os.path.isfile(path) else None  # a pipe can be read only once
    return sheets_in(opened, options) if isinstance(opened, Workbook) else []
