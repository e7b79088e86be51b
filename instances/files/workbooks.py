"""Workbooks: the cells of a sheet as the spreadsheet shows them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time
from functools import cached_property
from itertools import islice, repeat
from typing import Any

from tallpole.instances import limits
from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.grids import Grid, check_extent, plain
from tallpole.instances.files.number_formats import as_shown
from tallpole.instances.files.other_workbooks import ValuesWorkbook
from tallpole.instances.values.cells import Cell, Formula, guard, spells_error
from tallpole.instances.values.dates import SHIFT_1904

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_ROW = re.compile(rb"<(?:\w+:)?row[ >]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_CONTROL = re.compile(r"_x([0-9A-Fa-f]{4})_")  # how a workbook stores what XML cannot hold
_ROW_ZERO = re.compile(rb'(<(?:\w+:)?row\b[^>]*?\sr=")0"')
_ROW_NUMBER = re.compile(rb'(<(?:\w+:)?row\b[^>]*?\sr=")(\d+)"')
_SHEET_HEAD = 200_000  # bytes, in which a sheet's first row lies
_OLD_WORKBOOK, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


def open_workbook(name: str, data: bytes) -> "Workbook | None":
    """The workbook that these bytes hold, whatever the file's name ends in."""
    if data.startswith(_OLD_WORKBOOK):
        return ValuesWorkbook(name, data, "an old .xls workbook")
    if not data.startswith(_ZIP):
        return None
    with _reading(name):
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(member.file_size for member in archive.infolist())
        if size > limits.FILE_BYTES:
            raise InputError(f"{name}: unpacks to {size:,} bytes, but the limit is {limits.FILE_BYTES:,}.")
        members = archive.namelist()
        if any(member.endswith("workbook.xml") for member in members):
            return XlsxWorkbook(name, _with_first_rows(archive) or data)
    if "content.xml" in members:
        return ValuesWorkbook(name, data, "an .ods workbook")
    if "xl/workbook.bin" in members:
        return ValuesWorkbook(name, data, "an .xlsb workbook")
    raise InputError(f"{name}: is not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{name}: the workbook is damaged ({error!s:.100}). Save it again.") from error


def _with_first_rows(archive: zipfile.ZipFile) -> bytes | None:
    """A copy in which no row is numbered 0, if one was. SAP numbers its header so, and openpyxl would drop it."""
    odd = []
    for member in archive.namelist():
        if "worksheets/" in member and member.endswith(".xml"):
            with archive.open(member) as sheet:
                if _ROW_ZERO.search(sheet.read(_SHEET_HEAD)):
                    odd.append(member)
    if not odd:
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as mended:
        for member in archive.namelist():
            xml = archive.read(member)
            mended.writestr(member, _renumbered(xml) if member in odd else xml)
    return copy.getvalue()


def _renumbered(xml: bytes) -> bytes:
    if any(number == b"1" for _, number in _ROW_NUMBER.findall(xml[:_SHEET_HEAD])):
        return _ROW_NUMBER.sub(lambda row: b'%s%d"' % (row[1], int(row[2]) + 1), xml)
    return _ROW_ZERO.sub(rb'\g<1>1"', xml)


class XlsxWorkbook:
    """Read by openpyxl, which also gives number formats and formulas."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self._data = name, data
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._values = self._load(data_only=True)
        self.sheets: list[str] = [sheet.title for sheet in self._values.worksheets]
        self.visible = [sheet.title for sheet in self._values.worksheets if sheet.sheet_state == "visible"]
        index = next(member for member in self._archive.namelist() if member.endswith("workbook.xml"))
        self._awaits_computing = bool(re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read(index)))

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
        grid.date_shift = SHIFT_1904 if self._values.epoch.year == 1904 else 0
        with _reading(self.name):
            sheet = self._values[title]
            xml = b"" if most else self._archive.read(sheet._worksheet_path)
            check_extent(grid.name, sum(1 for _ in _ROW.finditer(xml)) - 1, 0, 0)
            formulas = _rows(self._formulas[title]) if _FORMULA.search(xml) else repeat(())
            cells, computed = 0, {}
            for values, sources in islice(zip(_rows(sheet), formulas, strict=False), most):
                row = [_cell(cell) for cell in values]
                for index, source in enumerate(sources):
                    if source.data_type != "f":
                        continue
                    formula = Formula(str(getattr(source.value, "text", source.value)))
                    if row[index] != "":
                        computed[len(grid.rows), index] = formula, values[index].value
                    elif values[index].data_type != "str":
                        row[index] = formula
                cells += len(row)
                while row and row[-1] == "":
                    row.pop()
                grid.rows.append(row)
                check_extent(grid.name, len(grid.rows) - 1, len(row), cells)
            if self._awaits_computing:
                _doubt_zeros(grid, computed)
            grid.merged = [
                (column_index_from_string(column.decode()) - 1, int(first) - 1, int(last) - 1)
                for column, first, last in _MERGE.findall(xml)
            ]
        return grid


Workbook = XlsxWorkbook | ValuesWorkbook


def _doubt_zeros(grid: Grid, computed: dict[tuple[int, int], tuple[Formula, Any]]) -> None:
    """A program that writes formulas saves 0 for each, and asks the spreadsheet to compute them when it is opened."""
    zeros = {at: formula for at, (formula, value) in computed.items() if value in (0, time(0))}
    if len(zeros) == len(computed):
        for (row, column), formula in zeros.items():
            grid.rows[row][column] = formula
    elif zeros:
        (row, _), formula = next(iter(zeros.items()))
        warn(
            f"{grid.name}, row {row + 1}: the formula {formula} is read as 0, but may never have been computed. "
            "Open the workbook in a spreadsheet and save it."
        )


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
    return as_shown(value, style)
