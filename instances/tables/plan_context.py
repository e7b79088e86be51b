"""What a plan's file says besides the plan: the options that it was made under, and a workbook's buy list."""

import json
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from os import PathLike
from typing import Any

from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.sources import Contents, Sheet, open_file, to_path
from tallpole.instances.files.workbooks import Workbook
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.reader import read_table
from tallpole.instances.reading.schemas import STOCK_PLAN, Schema
from tallpole.instances.records import Position
from tallpole.instances.values.cells import fold, some_shown
from tallpole.instances.values.fields import Field

PlanContext = Mapping[str, str | float]  # by keyword: the model of waiting or the horizon, and then any doubts

SUMMARY_SHEET, BUY_LIST_SHEET = "Summary", "Buy list"
_BUY_LIST = Schema("plan", (STOCK_PLAN["part"], Field("buy", "number", "a count of units", required=True)))
_OLD_LABEL = re.compile(r"Chance \((\w+)\)")  # the only place where the first workbooks name their model


def opened(source: Any) -> Any:
    """A plan in a form that can be looked at twice. A pipe could not."""
    if isinstance(source, str | PathLike) and not os.path.isdir(to_path(source)):
        return open_file(to_path(source))
    return source.to_dict() if hasattr(source, "to_dict") and not hasattr(source, "iloc") else source


def note_other_context(source: Any, table: InputTable, context: PlanContext) -> None:
    """Warn if the plan was made under other options than it is read under. One that names none passes."""
    if not context:
        return
    stated, main = _stated(source, table), next(iter(context))
    if stated.get(main) in (None, ""):
        return
    made = {name: stated.get(name) or 0 for name in context}
    differing = [name for name in context if _spelt(made[name]).lower() != _spelt(context[name]).lower()]
    if main in differing and main == "assume":  # doubts mean nothing under another model
        differing = [main]
    if differing:
        then, now = (
            " ".join(f"--{name.replace('_', '-')} {_spelt(options[name])}" for name in differing)
            for options in (made, context)
        )
        warn(f"{table.name}: was made with {then}, but is read with {now}. Its figures will differ.")


def _spelt(value: Any) -> str:
    with suppress(ValueError, TypeError, OverflowError):
        return f"{float(value):.10g}"
    return str(value)


def _stated(source: Any, table: InputTable) -> Mapping[Any, Any]:
    """A result has its options as keys, a workbook as rows of its summary, and a table as columns."""
    if isinstance(source, Contents) and source.data.lstrip().startswith(b"{"):
        with suppress(ValueError):
            source = json.loads(source.data)
    if isinstance(source, Mapping) and isinstance(results := source.get("results"), list) and results:
        source = results[0]
    if isinstance(source, Mapping) and "method" in source:
        return {} if source["method"] == "given" else source
    if isinstance(source, Workbook) and SUMMARY_SHEET in source.sheets:
        rows = {row[0]: row[1] for row in source.grid(SUMMARY_SHEET).rows if len(row) > 1}
        old = next(filter(None, (_OLD_LABEL.fullmatch(str(label)) for label in rows)), None)
        return {"assume": old[1]} if old else rows
    return {header: column.cells[0] for header, column in table.extra.items() if column.cells}


def note_unknown_parts(table: InputTable, left_out: Sequence[Position]) -> None:
    """A plan that tallpole wrote lists every position. A shorter table, typed by hand, need not."""
    if left_out and {"used_on", "stock", "added"} <= table.columns.keys():
        parts = list(dict.fromkeys(position.part for position in left_out))
        warn(
            f"{table.name}: lacks a row for {some_shown(parts, 10)}, which the depot has. Only the stock in hand "
            "counts there. If the depot has changed since the plan was made, solve again."
        )


def note_edited_buy_list(source: Any, table: InputTable, additions: Sequence[tuple[str, int]]) -> None:
    """Warn if the buy list agrees with neither the plan's `added` nor its `stock`, which adds `additions`."""
    if not isinstance(source, Workbook) or BUY_LIST_SHEET not in source.sheets or table.name.endswith(BUY_LIST_SHEET):
        return
    try:
        buys = read_table(Sheet(source, BUY_LIST_SHEET), _BUY_LIST, Options())
    except InputError:  # it is no longer a buy list, and nothing depends on it
        return
    listed = _bought(zip(buys["part"], buys["buy"], strict=True))
    planned = [_bought(zip(table["part"], table["added"], strict=True)), _bought(additions)]
    names = {fold(part): part for part in (*table["part"], *buys["part"]) if part}
    if edited := [part for key, part in names.items() if all(listed[key] != each[key] for each in planned)]:
        warn(
            f"{buys.name}: differs from the plan for {some_shown(edited, 10)}. The buy list is not read: "
            f"to change the plan, edit the column Stock in {table.name}."
        )


def _bought(lines: Any) -> Counter[str]:
    """The units bought of each part, over all its places."""
    totals = Counter[str]()
    for part, units in lines:
        totals[fold(part or "")] += max(units or 0, 0)
    return totals
