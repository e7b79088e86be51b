"""What every result can do: print itself, become a frame, and write itself to a file."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextvars import ContextVar
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tallpole.reports.blocks import Block, Chart, Table
from tallpole.reports.characters import encoding_of
from tallpole.reports.files import write_report
from tallpole.reports.pages import fragment

if TYPE_CHECKING:
    import pandas

summary_follows = ContextVar("summary_follows", default=False)  # whether the command in hand will print one


class Report(ABC):
    """A result describes itself once, in blocks, and the writers do the rest."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""

    @abstractmethod
    def _summary(self) -> list[Block]:
        """One screen in plain words, the finding first."""

    @abstractmethod
    def _data(self) -> Table:
        """Every row of the main table: the CSV file and the frame."""

    def _json_content(self) -> dict[str, Any]:
        """What `to_dict` gives, except that a long table may be a `ColumnTable`."""
        return self.to_dict()

    def _document(self) -> list[Block]:
        """Everything, for a page or a workbook."""
        return [block for block in self._summary() if not isinstance(block, Table)] + [self._data()]

    def _picture(self) -> Chart | None:
        """What a picture file shows."""
        return next((block for block in self._document() if isinstance(block, Chart)), None)

    def _context(self) -> Mapping[str, str | float]:
        """The options that a CSV file repeats on every row, so that they are known when it is read back."""
        return {}

    def _title(self) -> str:
        """What heads a page or a workbook."""
        return "Tallpole report"

    def _origin(self) -> str:
        """What made it, and from which files. Their folders are the writer's own business."""
        from importlib.metadata import version

        names = ", ".join(dict.fromkeys(path.name for path in self._inputs()))
        return f"Made by tallpole {version('tallpole')} on {date.today()}{f', from {names}' if names else ''}."

    def _sheets(self) -> list[Table]:
        """What a workbook holds besides the document, unless that has a table of the same title."""
        return [self._data()]

    def _inputs(self) -> tuple[Path, ...]:
        """The files that this came from, which `write` never replaces."""
        return ()

    def to_frame(self) -> "pandas.DataFrame":
        """The main table, as a pandas data frame."""
        import pandas

        table = self._data()
        return pandas.DataFrame(list(table.rows), columns=[column.key for column in table.columns])

    def write(self, path: str | PathLike[str]) -> None:
        """Write a whole file or nothing, in the format that its ending names.

        Args:
            path: A name that ends in `.csv`, `.json`, `.xlsx` or `.html`, or for a plot in `.png` or `.svg`.
        """
        write_report(self, Path(path))

    def __str__(self) -> str:
        from tallpole.reports.terminal import render  # it loads Rich

        return render(self._summary(), encoding=encoding_of(sys.stdout))  # so that `print` never fails

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return fragment(self._summary())
