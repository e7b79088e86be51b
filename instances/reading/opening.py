"""Any source of one table, to its grid of cells."""

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.files.delimited import decode, text_grid
from tallpole.instances.files.grids import Grid, is_frame, is_list, memory_grid
from tallpole.instances.files.sources import Contents, Sheet, open_file, table_files, to_path
from tallpole.instances.files.workbooks import Workbook
from tallpole.instances.reading.headers import ROWS_SEARCHED, find_header
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import Schema
from tallpole.instances.reading.titles import EXACT, TITLED, best_named, title_rank
from tallpole.instances.values.cells import Cell, fold, some_shown


def sheet_for(book: Workbook, schema: Schema, options: Options) -> str:
    """The sheet that was asked for, or is named after the table, or else has its columns."""
    asked = [title for title in book.sheets if fold(title) == fold(options.sheet or "")]
    named = [title for title in book.sheets if title_rank(title, schema) == EXACT]
    if schema.name in ("parts", "history") and (asked or named):
        return (asked or named)[0]
    columns = {title: find_header(book.grid(title, ROWS_SEARCHED).rows, schema, options)[1] for title in book.visible}
    if not columns:
        raise InputError(f"{book.name}: has no visible sheet.")
    fitting: list[str] = [title for title in columns if not schema.missing(columns[title])]
    if schema.name == "plan":
        fitting = [title for title in fitting if {"used_on", "stock"} <= columns[title]] or fitting
    titled = [title for title in fitting if title_rank(title, schema) <= TITLED]
    fitting = [title for title in fitting if title in asked] or titled or fitting
    if len(fitting) > 1:
        sheets = some_shown(fitting, 10)
        raise InputError(f"{book.name}: the sheets {sheets} could each be the {schema.name} table. Give --sheet.")
    if len(columns) > 1 and not any(columns.values()):
        needed, sheets = ", ".join(schema.missing(set())), some_shown(list(columns), 10)
        raise InputError(f"{book.name}: has no {schema.name} table: none of {sheets} has {needed}.")
    return fitting[0] if fitting else max(columns, key=lambda title: len(columns[title]))


def open_grid(source: Any, schema: Schema, options: Options, most: int | None = None) -> Grid:
    """The cells of one table, wherever it is. With `most`, there may be only that many rows."""
    if isinstance(source, str | PathLike):
        source = open_file(_file_for(to_path(source), schema))
    if isinstance(source, Workbook):
        source = Sheet(source, sheet_for(source, schema, options))
    if isinstance(source, Sheet):
        return source.book.grid(source.title, most)
    if isinstance(source, Grid):
        return source
    if not isinstance(source, Contents):
        return _data_grid(f"the {schema.name} table", source, schema)
    if source.name.lower().endswith(".json") or re.match(rb'\s*(\[\s*)?\{\s*"', source.data[:200]):
        return _json_grid(source, schema, options)

    def columns_named(rows: Iterable[Sequence[Cell]]) -> int:
        return len(find_header(rows, schema, options)[1])

    return text_grid(source.name, source.data, options.encoding, columns_named, most)


def _file_for(path: Path, schema: Schema) -> Path:
    """The path itself, or the table's file in it if it is a folder."""
    if not os.path.isdir(path):
        return path
    if not (found := best_named(str(path), table_files(path), schema)):
        raise InputError(f"{path}: is a folder with no {schema.name}.csv. Name a file.")
    return path / found


def _json_grid(source: Contents, schema: Schema, options: Options) -> Grid:
    try:
        data = json.loads(decode(source.name, source.data, options.encoding)[0])
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name}: is not valid JSON: {error}.") from error
    grid = _data_grid(source.name, data, schema)
    grid.form = "JSON"
    return grid


def _data_grid(name: str, data: Any, schema: Schema) -> Grid:
    """Rows in memory, bare or inside a result as `--json` prints it."""
    if hasattr(data, "to_dict") and not hasattr(data, "iloc"):
        data = data.to_dict()
    if isinstance(data, Mapping) and isinstance(results := data.get("results"), list) and results:
        data = next((one for one in results if isinstance(one, Mapping) and one.get("method") == "exact"), results[0])
    key = "actions" if "action" in schema else schema.name
    if isinstance(data, Mapping) and key in data:
        data = data[key]
    elif isinstance(data, Mapping) and data.keys() & {"method", "wras", "curves", "pipeline", "availability"}:
        raise InputError(f'{name}: is a result with no "{key}" in it. Use one that solve wrote for this problem.')
    if len(schema.fields) == 1 and is_list(data) and not is_frame(data):
        data = [row if isinstance(row, Mapping) else {schema.fields[0].name: getattr(row, "id", row)} for row in data]
    return memory_grid(name, data)
