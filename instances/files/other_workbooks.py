"""Workbooks that are not .xlsx: .xls, .xlsb and .ods. Their library gives values, but no number formats."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tallpole.instances.errors import InputError, InputWarning
from tallpole.instances.files.grids import Grid, check_extent, plain
from tallpole.instances.files.workbook_settings import counts_from_1904, note_unread_units
from tallpole.instances.values.cells import Cell
from tallpole.instances.values.dates import SHIFT_1904


class ValuesWorkbook:
    """`kind` names the format in messages."""

    def __init__(self, name: str, data: bytes, kind: str) -> None:
        import python_calamine as calamine

        self.name, self._kind = name, kind
        self._unchecked: bytes | None = data  # until a whole sheet is read
        with self._reading():
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
            self._date_shift = SHIFT_1904 if counts_from_1904(data) else 0
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, InputWarning, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in the library is not an Exception
            raise InputError(
                f"{self.name}: is {self._kind} that is damaged or has a password ({error!s:.100}). "
                "Save it again without one, as .xlsx or CSV."
            ) from error

    def grid(self, title: str, most: int | None = None) -> Grid:
        """A sheet, or its first `most` rows."""
        grid = Grid(f"{self.name}, sheet {title}", "a workbook sheet", [])
        grid.date_shift = self._date_shift
        with self._reading():
            sheet = self._book.get_sheet_by_name(title)
            last_row, last_column = sheet.end or (-1, -1)
            check_extent(grid.name, last_row, last_column + 1, (last_row + 1) * (last_column + 1))
            rows = sheet.to_python(skip_empty_area=False, nrows=most) if sheet.end else []
            grid.merged = [(column, first, last) for (first, column), (last, _) in sheet.merged_cell_ranges or ()]
            if most is None and self._unchecked:
                note_unread_units(self.name, self._unchecked)
                self._unchecked = None
        grid.rows = [list(map(_cell, row)) for row in rows]
        return grid


def _cell(value: Any) -> Cell:
    """These formats hold every number as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else plain(value)
