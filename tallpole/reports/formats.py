"""The formats that a result can be written in, by the ending of the file's name."""

import csv
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby
from pathlib import Path
from typing import Any

from tallpole.instances.values.cells import guard
from tallpole.reports.blocks import Described
from tallpole.reports.pages import write_page
from tallpole.reports.pictures import write_picture
from tallpole.reports.workbooks import write_workbook
from tallpole.results.records import ColumnTable

_ENCODE = json.JSONEncoder(allow_nan=False, check_circular=False).encode
_ROWS_AT_ONCE = 1000


def to_json(content: dict[str, Any]) -> str:
    return "".join(_laid_out(content, "\n"))


def _laid_out(value: Any, margin: str) -> Iterator[str]:
    """The pieces of JSON with a table's rows one to a line. That is easier to read than one cell to a line."""
    inner = margin + "  "
    items: Iterable[Iterable[str]]
    if isinstance(value, dict) and (margin == "\n" or any(map(_is_table, value.values()))):
        ends, items = "{}", (chain([f"{_ENCODE(str(key))}: "], _laid_out(item, inner)) for key, item in value.items())
    elif _is_table(value) and any(map(_is_table, value[0].values())):
        ends, items = "[]", (_laid_out(row, inner) for row in value)
    elif _is_table(value) or isinstance(value, ColumnTable):
        batches = _lines_of_rows(value) if isinstance(value, list) else _lines_of_columns(value.columns)
        ends, items = "[]", ([f",{inner}".join(lines)] for lines in batches)
    else:
        yield _ENCODE(value)
        return
    before = ends[0]
    for pieces in items:
        yield before + inner
        yield from pieces
        before = ","
    yield margin + ends[1] if before == "," else ends


def _lines_of_rows(rows: Sequence[Any]) -> Iterator[Iterable[str]]:
    """Rows with the same keys are encoded by column, which takes half as long."""
    for keys, alike in groupby(rows, _keys):
        if keys:
            yield from _lines_of_columns(dict(zip(keys, zip(*map(dict.values, alike), strict=True), strict=True)))
        else:
            yield map(_ENCODE, alike)


def _lines_of_columns(columns: Mapping[str, Sequence[Any]]) -> Iterator[Iterable[str]]:
    """The JSON of each row, for some rows at a time."""
    template = "{" + ", ".join(_ENCODE(str(key)).replace("%", "%%") + ": %s" for key in columns) + "}"
    for start in range(0, max(map(len, columns.values())), _ROWS_AT_ONCE):
        encoded = (_encoded_cells(cells[start : start + _ROWS_AT_ONCE]) for cells in columns.values())
        yield [template % cells for cells in zip(*encoded, strict=True)]


def _keys(row: Any) -> tuple[Any, ...]:
    return tuple(row) if isinstance(row, dict) else ()


def _encoded_cells(column: Sequence[Any]) -> list[str]:
    """A column is encoded whole and cut at its commas, unless that gives too many pieces, as a cell has one too."""
    text = _ENCODE(column)[1:-1]
    if set(map(type, column)) <= {list, tuple}:
        cells = [f"[{items}]" for items in text[1:-1].split("], [")]
    else:
        cells = text.split(", ")
    return cells if len(cells) == len(column) else list(map(_ENCODE, column))


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _write_json(report: Described, path: Path) -> None:
    path.write_text(to_json(report._json_content()) + "\n", encoding="utf-8")


def _write_csv(report: Described, path: Path) -> None:
    table, context = report._data(), report._context()
    header = [*(column.key for column in table.columns), *context]
    write_rows(path, chain([header], ([*row, *context.values()] for row in table.rows)))


def write_rows(path: Path, rows: Iterable[Iterable[Any]], *, append: bool = False) -> None:
    """Write a CSV file in which no text can be taken for a formula."""
    with path.open("a" if append else "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([guard(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


PICTURES = (".png", ".svg")
WRITERS: dict[str, Callable[[Described, Path], None]] = {
    ".csv": _write_csv,
    ".json": _write_json,
    ".xlsx": write_workbook,
    ".html": write_page,
    **dict.fromkeys(PICTURES, write_picture),
}
