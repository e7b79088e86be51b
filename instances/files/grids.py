"""Cells in rows, before any has a meaning, and how frames and dicts become them."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

from tallpole.instances import limits
from tallpole.instances.errors import InputError
from tallpole.instances.values.cells import Cell, shown, trim


@dataclass
class Grid:
    """`name` is how messages call it, and `form` says what it was. Blank cells are empty text."""

    name: str
    form: str
    rows: list[list[Cell]]
    first_row: int = 1  # the number by which messages call rows[0]; 0 where that is a frame's header
    separator: str | None = None  # of a text file
    guessed_encoding: str | None = None
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # a column, and its first and last row
    date_shift: int = 0  # what a bare date number lacks, in a workbook that counts from 1904


def check_extent(name: str, rows: int, columns: int, cells: int) -> None:
    sizes = (("rows", rows, limits.ROWS), ("columns", columns, limits.COLUMNS), ("cells", cells, limits.CELLS))
    for what, count, limit in sizes:
        if count > limit:
            raise InputError(f"{name}: has more {what} than the limit, {limit:,}.")


def plain(value: Any) -> Cell:
    """Any Python, numpy or pandas value as a cell. NaN is how a frame says blank."""
    if isinstance(value, str):
        return trim(str(value))
    if value is None:
        return ""
    if type(value) is int or type(value) is float:
        return value if value == value else ""
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return tuple(item if isinstance(item, str) else shown(item) for item in value) or ""
    if type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if type(value).__name__ in ("datetime64", "timedelta64"):
        return plain(value.astype(f"{type(value).__name__}[s]").item())
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    if isinstance(value, timedelta):
        return f"{value / timedelta(1):.10f} days"
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            return plain(float(str(value)))  # through its digits, so that a 32-bit 0.1 stays 0.1
        except ValueError:
            return plain(float(value)) if isinstance(value, Real) else str(value)
    return str(value)


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


def memory_grid(name: str, source: Any) -> Grid:
    """A data frame, a dict for each row, or a list for each column."""
    form = "dicts"
    if is_frame(source):
        check_extent(name, len(source), len(source.columns), source.size)
        labels = [label for label in source.index.names if label is not None and label not in source.columns]
        frame = source.reset_index(labels) if labels else source
        form, headers = "a data frame", list(frame.columns)
        columns = [frame.iloc[:, index].to_numpy() for index in range(len(headers))]
        columns = [column.tolist() if column.dtype.name in ("float64", "int64") else column for column in columns]
    elif isinstance(source, Mapping) and all(is_list(column) for column in source.values()):
        headers, columns = list(source), [list(islice(column, limits.ROWS + 1)) for column in source.values()]
        if len(set(map(len, columns))) > 1:
            raise InputError(f"{name}: its columns differ in length. Give None for a blank.")
    elif is_list(source):
        records = [row._asdict() if hasattr(row, "_asdict") else row for row in islice(source, limits.ROWS + 1)]
        for number, record in enumerate(records, 1):
            if not isinstance(record, Mapping):
                raise InputError(
                    f"{name}, row {number}: found {shown(record)}, but a row must be a dict of its columns."
                )
        headers = list(dict.fromkeys(key for record in records for key in record))
        check_extent(name, len(records), len(headers), len(records) * len(headers))
        columns = [[record.get(header) for record in records] for header in headers]
    else:
        raise InputError(f"{name}: found {shown(source)}, but a table must be a file, a data frame or a list of dicts.")
    check_extent(name, max(map(len, columns), default=0), len(columns), sum(map(len, columns)))
    rows = [list(row) for row in zip(*(map(plain, column) for column in columns), strict=True)]
    return Grid(name, form, [[plain(header) for header in headers], *rows], first_row=0)


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
