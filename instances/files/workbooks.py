"""Workbooks: the cells of a sheet as the spreadsheet shows them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice, repeat
from typing import Any

from tallpole.instances import limits
from tallpole.instances.errors import InputError
from tallpole.instances.files.grids import Grid, check_extent, plain
from tallpole.instances.values.cells import Cell, Formula, Percent, guard, spells_error

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_ROW = re.compile(rb"<(?:\w+:)?row[ >]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_CONTROL = re.compile(r"_x([0-9A-Fa-f]{4})_")  # how a workbook stores what XML cannot hold
_LITERAL = re.compile(r'"[^"]*"|\\.')


class Workbook:
    def __init__(self, name: str, data: bytes) -> None:
        self.name, self._data = name, data
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            size = sum(member.file_size for member in self._archive.infolist())
            if size > limits.FILE_BYTES:
                raise InputError(f"{name}: unpacks to {size:,} bytes, but the limit is {limits.FILE_BYTES:,}.")
            if not any(member.endswith("workbook.xml") for member in self._archive.namelist()):
                raise InputError(f"{name}: is not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
            self._values = self._load(data_only=True)
            self.sheets: list[str] = [sheet.title for sheet in self._values.worksheets]
            self.visible = [sheet.title for sheet in self._values.worksheets if sheet.sheet_state == "visible"]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise
            raise InputError(f"{self.name}: the workbook is damaged ({error!s:.100}). Save it again.") from error

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def grid(self, title: str, most: int | None = None) -> Grid:
        """A sheet, or its first `most` rows."""
        from openpyxl.utils import column_index_from_string

        grid = Grid(f"{self.name}, sheet {title}", "a workbook sheet", [])
        with self._reading():
            sheet = self._values[title]
            xml = b"" if most else self._archive.read(sheet._worksheet_path)
            check_extent(grid.name, sum(1 for _ in _ROW.finditer(xml)) - 1, 0, 0)
            formulas = _rows(self._formulas[title]) if _FORMULA.search(xml) else repeat(())
            cells = 0
            for values, sources in islice(zip(_rows(sheet), formulas, strict=False), most):
                row = [_cell(cell) for cell in values]
                for index, source in enumerate(sources):
                    if source.data_type == "f" and row[index] == "" and values[index].data_type != "str":
                        row[index] = Formula(str(getattr(source.value, "text", source.value)))
                cells += len(row)
                while row and row[-1] == "":
                    row.pop()
                grid.rows.append(row)
                check_extent(grid.name, len(grid.rows) - 1, len(row), cells)
            grid.merged = [
                (column_index_from_string(column.decode()) - 1, int(first) - 1, int(last) - 1)
                for column, first, last in _MERGE.findall(xml)
            ]
        return grid


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some exports state too few, which would cut rows off
    return sheet.iter_rows()


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str):
        if spells_error(value) and cell.style_array.quotePrefix:  # marked as text, as an apostrophe does in a CSV file
            return guard(value)
        return plain(_CONTROL.sub(lambda code: chr(int(code[1], 16)), value))
    if type(value) not in (int, float) or (style := cell.number_format) in (None, "General"):
        return plain(value)
    if "%" in _LITERAL.sub("", style):
        return Percent(value)
    mask = style.replace("\\", "").replace('"', "")
    if re.fullmatch(r"0[0-]*0", mask) and 0 <= value < 1e15 and value == int(value):  # an id shown with its zeros
        digits = str(int(value)).zfill(mask.count("0"))
        return mask.replace("0", "{}").format(*digits) if len(digits) == mask.count("0") else digits
    return plain(value)
