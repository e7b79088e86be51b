"""Writing results to files: whole or not at all, and never over an input."""

import csv
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.values.cells import guard
from tallpole.reports.pages import write_page
from tallpole.reports.pictures import write_picture
from tallpole.reports.report import Report
from tallpole.reports.workbooks import write_workbook

_ENCODE = json.JSONEncoder(allow_nan=False).encode


def to_json(report: Report) -> str:
    return _laid_out(report.to_dict(), "\n")


def _laid_out(value: Any, margin: str) -> str:
    """JSON with a table's rows one to a line. That is easier to read than one cell to a line, and far quicker."""
    inner = margin + "  "
    if isinstance(value, dict) and (margin == "\n" or any(map(_is_table, value.values()))):
        lines = (f"{_ENCODE(str(key))}: {_laid_out(item, inner)}" for key, item in value.items())
        return "{" + inner + f",{inner}".join(lines) + margin + "}"
    if _is_table(value):
        nested = any(map(_is_table, value[0].values()))
        return (
            "["
            + inner
            + f",{inner}".join(_laid_out(row, inner) if nested else _ENCODE(row) for row in value)
            + margin
            + "]"
        )
    return _ENCODE(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _write_json(report: Report, path: Path) -> None:
    path.write_text(to_json(report) + "\n", encoding="utf-8")


def _write_csv(report: Report, path: Path) -> None:
    table = report._data()
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(guard(column.key) for column in table.columns)
        writer.writerows([guard(cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows)


WRITERS: dict[str, Callable[[Report, Path], None]] = {
    ".csv": _write_csv,
    ".json": _write_json,
    ".xlsx": write_workbook,
    ".html": write_page,
    ".png": write_picture,
    ".svg": write_picture,
}


def check_target(path: Path, inputs: Iterable[Path] = (), endings: Iterable[str] = WRITERS) -> None:
    """Refuse a file that cannot or must not be written. Call it before long work, too."""
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: cannot write this kind of file. End its name with one of {', '.join(endings)}.")
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: is an input of this run, and would be overwritten. Choose another name.")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only once it is complete."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".tallpole-") as folder:
            scratch = Path(folder, path.name)
            yield scratch
            os.replace(scratch, path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error
    except UnicodeEncodeError as error:
        raise InputError(f"{path}: cannot be written: {error.object[:60]!a} is not valid Unicode.") from error


def write_report(report: Report, path: Path) -> None:
    check_target(path, report._inputs())
    with whole_file(path) as scratch:
        WRITERS[path.suffix.lower()](report, scratch)
