"""The formats that a result can be written in, by the ending of the file's name."""

import csv
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from tallpole.instances.values.cells import guard
from tallpole.reports.blocks import Described
from tallpole.reports.pages import write_page
from tallpole.reports.pictures import write_picture
from tallpole.reports.workbooks import write_workbook

_ENCODE = json.JSONEncoder(allow_nan=False).encode


def to_json(content: dict[str, Any]) -> str:
    return _laid_out(content, "\n")


def _laid_out(value: Any, margin: str) -> str:
    """JSON with a table's rows one to a line. That is easier to read than one cell to a line, and far quicker."""
    inner = margin + "  "
    if isinstance(value, dict) and (margin == "\n" or any(map(_is_table, value.values()))):
        lines = (f"{_ENCODE(str(key))}: {_laid_out(item, inner)}" for key, item in value.items())
        return "{" + inner + f",{inner}".join(lines) + margin + "}"
    if _is_table(value) and any(map(_is_table, value[0].values())):
        return "[" + inner + f",{inner}".join(_laid_out(row, inner) for row in value) + margin + "]"
    if _is_table(value):
        # One call is quicker than one for each row. No text can hold a row's start, since its quotes are escaped.
        start = "{" + _ENCODE(str(next(iter(value[0]), ""))) + ": "
        return "[" + inner + _ENCODE(value)[1:-1].replace("}, " + start, "}," + inner + start) + margin + "]"
    return _ENCODE(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _write_json(report: Described, path: Path) -> None:
    path.write_text(to_json(report.to_dict()) + "\n", encoding="utf-8")


def _write_csv(report: Described, path: Path) -> None:
    table, context = report._data(), report._context()
    header = [*(column.key for column in table.columns), *context]
    write_rows(path, [header, *([*row, *context.values()] for row in table.rows)])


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
