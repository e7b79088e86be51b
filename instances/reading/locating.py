"""Which file, sheet or key holds each table."""

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.delimited import decode, text_grid
from tallpole.instances.files.grids import Grid, is_frame, is_list, memory_grid
from tallpole.instances.files.sources import Contents, Sheet, open_file, to_path
from tallpole.instances.files.workbooks import Workbook
from tallpole.instances.reading.headers import ROWS_SEARCHED, alike, compact, find_header
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import HISTORY, PARTS, WEEK, Schema
from tallpole.instances.values.cells import Cell, fold, shown
from tallpole.instances.values.units import words

_ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class DepotSources:
    """A depot's name, the source of each table that it has, and its files."""

    name: str
    tables: Mapping[str, Any]
    files: tuple[Path, ...]


def locate(source: object, options: Options) -> DepotSources:
    """The tables of a depot that is a file, a folder, an example or a data frame."""
    if is_frame(source):
        return DepotSources("depot", {"parts": source}, ())
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"depot: found {type(source).__name__}, but a depot must be a file, a folder, a data frame or "
            "example:NAME. For dicts, or several frames, use Depot.from_tables."
        )
    path = to_path(source)
    if os.path.isdir(path):
        files = _folder(path)
        if "parts" not in files:
            raise InputError(f"{path}: the folder has no parts.csv. Add one, or name the parts file itself.")
        return DepotSources(path.resolve().name, files, tuple(file.absolute() for file in files.values()))
    opened = open_file(path)
    tables: dict[str, Any] = {"parts": opened}
    if isinstance(opened, Workbook):
        titles = {title: title for title in opened.sheets if fold(title) != fold(options.sheet or "")}
        tables |= {name: Sheet(opened, title) for name, title in _named(opened.name, titles, WEEK).items()}
        if options.sheet and len(titles) == len(opened.sheets):
            raise InputError(f"{opened.name}: has no sheet {shown(options.sheet)}. It has {_some(opened.sheets)}.")
    return DepotSources(path.stem, tables, (path.absolute(),))


def _folder(path: Path) -> dict[str, Path]:
    try:
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in _ENDINGS and file.name[0] not in ".~")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    stems = {file.name: re.sub(r"(?i)\.csv$", "", file.stem) for file in files}
    return {table: path / name for table, name in _named(str(path), stems, (PARTS, *WEEK)).items()}


def _titled(stem: str, schema: Schema) -> bool:
    return compact(stem) in map(compact, (schema.name, *filter(None, schema.titles.split(", "))))


def _named(where: str, stems: Mapping[str, str], schemas: Sequence[Schema]) -> dict[str, str]:
    """The file or sheet that is named after each table."""
    found = {}
    for schema in schemas:
        names = [name for name, stem in stems.items() if compact(stem) == schema.name]
        names = names or [name for name, stem in stems.items() if _titled(stem, schema)]
        if len(names) > 1:
            raise InputError(f"{where}: {_some(names)} could each be the {schema.name} table. Keep only one.")
        if names:
            found[schema.name] = names[0]
            continue
        for name, stem in stems.items():
            if alike(compact(stem), schema.name) or schema.name in words(stem):
                warn(f"{where}: {shown(name)} is not read. If it is the {schema.name} table, name it {schema.name}.")
    return found


def _some(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:10])) + (", ..." if len(names) > 10 else "")


def _sheet_for(book: Workbook, schema: Schema, options: Options) -> str:
    """The sheet that was asked for, or is named after the table, or else has its columns."""
    asked = [title for title in book.sheets if fold(title) == fold(options.sheet or "")]
    named = [title for title in book.sheets if compact(title) == schema.name]
    if schema in (PARTS, HISTORY) and (asked or named):
        return (asked or named)[0]
    columns = {title: find_header(book.grid(title, ROWS_SEARCHED).rows, schema, options)[1] for title in book.visible}
    if not columns:
        raise InputError(f"{book.name}: has no visible sheet.")
    fitting: list[str] = [title for title in columns if not schema.missing(columns[title])]
    if schema.name == "plan":
        fitting = [title for title in fitting if {"used_on", "stock"} <= columns[title]] or fitting
    titled = [title for title in fitting if _titled(title, schema)]
    fitting = [title for title in fitting if title in asked] or titled or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{book.name}: the sheets {_some(fitting)} could each be the {schema.name} table. Give --sheet."
        )
    if len(columns) > 1 and not any(columns.values()):
        needed = ", ".join(schema.missing(set()))
        raise InputError(f"{book.name}: has no {schema.name} table: none of {_some(list(columns))} has {needed}.")
    return fitting[0] if fitting else max(columns, key=lambda title: len(columns[title]))


def open_grid(source: Any, schema: Schema, options: Options) -> Grid:
    """The cells of one table, wherever it is."""
    if isinstance(source, str | PathLike):
        source = open_file(_file_for(to_path(source), schema))
    if isinstance(source, Workbook):
        source = Sheet(source, _sheet_for(source, schema, options))
    if isinstance(source, Sheet):
        return source.book.grid(source.title)
    if not isinstance(source, Contents):
        return _data_grid(f"the {schema.name} table", source, schema)
    if source.name.lower().endswith(".json") or re.match(rb'\s*(\[\s*)?\{\s*"', source.data[:200]):
        return _json_grid(source, schema, options)

    def columns_named(rows: Iterable[Sequence[Cell]]) -> int:
        return len(find_header(rows, schema, options)[1])

    return text_grid(source.name, source.data, options.encoding, columns_named)


def _file_for(path: Path, schema: Schema) -> Path:
    """The path itself, or the table's file in it if it is a folder."""
    if not os.path.isdir(path):
        return path
    stems = {name: Path(name).stem for name in os.listdir(path) if Path(name).suffix.lower() in _ENDINGS}
    if not (found := _named(str(path), stems, [schema])):
        raise InputError(f"{path}: is a folder with no {schema.name}.csv. Name a file.")
    return path / found[schema.name]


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
