"""Cells to values, a column at a time. Each distinct cell is read once."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from tallpole.instances import limits
from tallpole.instances.files.grids import Grid
from tallpole.instances.reading.cell_checks import check_numbers, check_text, is_date_number, rows_where, warn_of
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options
from tallpole.instances.values.cells import (
    SPREADSHEET_ERRORS,
    Bad,
    Cell,
    Formula,
    Measure,
    Percent,
    bare,
    is_placeholder,
    shown,
    spells_error,
    trim,
    unguard,
)
from tallpole.instances.values.codes import mixture
from tallpole.instances.values.dates import ORDERS, DateReader, is_serial, placeholders_among, ways
from tallpole.instances.values.fields import CODES, Field
from tallpole.instances.values.flags import read_flag
from tallpole.instances.values.numbers import NumberReader, all_plain, currencies, is_ambiguous, marks_shown
from tallpole.instances.values.units import NO_UNIT, Unit

_DATED = ("day", "date")


def fill_columns(
    table: InputTable, cells: Mapping[str, Sequence[Cell]], units: Mapping[str, Unit], grid: Grid, options: Options
) -> None:
    """Give the table a typed column for each column of cells, and a fault for each cell that cannot be read."""
    fields = [table.schema[name] for name in cells]
    if grid.date_shift:
        shifted = [field.name for field in fields if field.kind == "date" or (field.kind == "day" and options.today)]
        cells = {**cells, **{name: [_shifted(cell, grid.date_shift) for cell in cells[name]] for name in shifted}}
    distinct = {field.name: _distinct_cells(table, field, cells) for field in fields}

    # The order of day and month, and the decimal mark, are settled from all of the table's columns together.
    dated = {
        field.name: {cell for cell in distinct[field.name] if _is_date(cell, field, options)}
        for field in fields
        if field.kind in _DATED
    }
    dates = DateReader(set().union(*dated.values()), options.dates)
    undated = placeholders_among(set().union(*(distinct[name] for name in dated)))
    for name in dated:
        note = "is how a system says that there is no date, and is read as a blank."
        warn_of(table, name, cells[name], undated, note)
        distinct[name] -= undated
        dated[name] -= undated
    table.dated = {name for name in dated if dated[name]}
    figures = {field.name: distinct[field.name] - dated.get(field.name, set()) for field in fields if not field.is_text}
    marks = {name: marks_shown(column) for name, column in figures.items()}
    if "quantity" in marks and not any(marks.values()):
        marks["quantity"] = _mark_before_zeros(figures["quantity"])
    table.plain = grid.separator in (None, ",")
    table.marks = set().union(*marks.values())

    for field in fields:
        name = field.name
        read: Callable[[Cell], Any]
        values: dict[Cell, Any] | None = None
        if field.kind in CODES:
            read, table.readings[name] = (lambda cell: None if is_placeholder(cell) else cell), field.noun
        elif field.is_text:
            may_be_error = grid.first_row > 0 and name != "name" and table.schema.name != "plan"
            read = _text_reader(field, grid, errors=may_be_error)
            table.readings[name] = "levels of an indented list" if field.kind == "level" else "text"
        elif field.kind == "any":
            read, table.readings[name] = (lambda cell: cell), "as its column"
        elif field.kind == "flag":
            read, table.readings[name] = read_flag, "yes or no"
        elif field.kind == "date":
            read, table.readings[name] = dates.read, _dates_in_words(dates)
        else:
            numbers = NumberReader(field, marks[name] or table.marks, units[name], options.decimal, table.plain)
            numbers = replace(numbers, loose=field.loose, grouped=_is_grouped(field, figures[name], grid))
            read, table.readings[name] = numbers.read, _numbers_in_words(numbers, figures[name])
            check_numbers(table, numbers, cells[name], figures[name], marks[name])
            if dated.get(name):
                read = _day_reader(table, numbers, dates, cells[name], dated[name], options.today)
            else:
                values = numbers.read_plain(distinct[name])
        _store(table, name, cells[name], values or {cell: read(cell) for cell in distinct[name]})
        if field.kind == "text":
            check_text(table, name, cells[name], distinct[name], grid)
    if dates.looks_swapped():
        name = next(name for name in dated if any(isinstance(cell, date) for cell in dated[name]))
        table.caution(
            rows_where(cells[name], lambda cell: isinstance(cell, date)),
            name,
            "only dates up to the 12th are stored as dates, so the spreadsheet may have swapped their day and month.",
        )


def _shifted(cell: Cell, days: int) -> Cell:
    return cell + days if isinstance(cell, int | float) and is_serial(cell + days) else cell


def _mark_before_zeros(quantities: set[Cell]) -> set[str]:
    """A bill whose quantities are 1.000, 2.000 and so on has three decimals. No assembly takes only thousands."""
    endings = {str(cell).lstrip("0123456789") for cell in quantities}
    return {endings.pop()[0]} if len(quantities) > 1 and endings in ({".000"}, {",000"}) else set()


def _is_grouped(field: Field, cells: set[Cell], grid: Grid) -> bool:
    """Whether 1,200 in a column of counts is over a thousand. Some exports give every quantity three decimals."""
    if field.kind != "count" or all(isinstance(cell, str) and cell.isdecimal() for cell in cells):
        return False
    if grid.separator == ",":
        return True
    doubtful = [str(bare(cell)) for cell in cells if is_ambiguous(cell)]
    has_three_decimals = len(doubtful) == len(cells - {"0"}) and any(re.search(r"[.,]000", cell) for cell in doubtful)
    return not has_three_decimals and field.name != "quantity"


def extra_figures(table: InputTable, header: str) -> list[float | None]:
    """An unread column as figures, in its own unit. A blank is None, and faults go to the table."""
    column = table.extra[header]
    distinct = {cell for cell in column.cells if cell != "" and not is_placeholder(cell)}
    field = Field(header, "money" if currencies(distinct) else "number", "a figure", low=-limits.MONEY)
    numbers = NumberReader(field, marks_shown(distinct) or column.marks, NO_UNIT, column.decimal, column.plain)
    if mixed := mixture(list(currencies(distinct).values())):
        table.fault(0, header, f"the column mixes {mixed}. Use one currency.")
    values = {cell: numbers.read(cell) for cell in distinct}
    figures: list[float | None] = []
    for row, value in enumerate(map(values.get, column.cells)):
        if isinstance(value, Bad):
            table.fault(row, header, f"found {shown(column.cells[row])}, but {value.reason}")
        figures.append(None if isinstance(value, Bad) else value)
    return figures


def _distinct_cells(table: InputTable, field: Field, cells: Mapping[str, Sequence[Cell]]) -> set[Cell]:
    """A column's distinct cells, less its blanks and the placeholders that stand for blanks."""
    column = cells[field.name]
    distinct = set(column) - {""}
    if (table.schema.name, field.name) == ("history", "part"):  # it is blank for a job that used nothing
        return distinct - _placeholders(table, field.name, column, distinct - _ordered_parts(cells))
    if field.is_text or all_plain(distinct):
        return distinct
    return distinct - _placeholders(table, field.name, column, distinct)


def _ordered_parts(history: Mapping[str, Sequence[Cell]]) -> set[Cell]:
    """The ids that look like placeholders, but have an order date and so are parts, such as NA for sodium."""
    orders = zip(history["part"], history.get("ordered", ()), strict=False)
    return {part for part, ordered in orders if is_placeholder(part) and ways(ordered)}


def _placeholders(table: InputTable, name: str, cells: Sequence[Cell], distinct: set[Cell]) -> set[Cell]:
    found = set(filter(is_placeholder, distinct))
    if table.schema[name].kind not in ("flag", "any"):  # Odoo's empty field
        found |= distinct & {"False", "FALSE"}
    for row in warn_of(table, name, cells, found, "is read as a blank."):
        table.placeholders[table.rows[row], name] = str(cells[row])
    return found


def _store(table: InputTable, name: str, cells: Sequence[Cell], values: dict[Cell, Any]) -> None:
    column = table.columns[name] = list(map(values.get, cells))
    if Bad not in set(map(type, values.values())):
        return
    said = False
    for row, value in enumerate(column):
        if isinstance(value, Bad):
            if not (value.once and said):
                table.fault(row, name, f"found {shown(cells[row])}, but {value.reason}")
            said |= value.once
            column[row] = None
            table.unread.add((table.rows[row], name))


def _text_reader(field: Field, grid: Grid, *, errors: bool) -> Callable[[Cell], Any]:
    """With `errors`, #N/A is a formula that failed, and not an id."""

    def read(cell: Cell) -> Any:
        if isinstance(cell, Measure):
            cell = cell.figure
        if isinstance(cell, str):
            if errors and cell in SPREADSHEET_ERRORS:
                return Bad(f"that is a spreadsheet's error, not {field.noun}.")
            if cell[0] in "'=" and (grid.separator or (grid.first_row and spells_error(cell))):
                return trim(unguard(cell)) or None
            return cell
        if isinstance(cell, Formula) or (isinstance(cell, date | Percent) and field.name == "name"):
            return str(cell)
        if isinstance(cell, tuple) and field.kind == "place":
            return cell
        if isinstance(cell, int | float) and abs(cell) < (1e15 if isinstance(cell, float) else 1e100):
            return str(int(cell)) if cell == int(cell) else repr(cell)
        return Bad(
            f"{field.noun} must be text. A spreadsheet turns some ids into dates or numbers unless the column is text."
        )

    return read


def _is_date(cell: Cell, field: Field, options: Options) -> bool:
    """A column of days may hold counts of days, dates, or both."""
    if field.kind == "date" or (options.today and is_date_number(cell)):
        return True
    cell = bare(cell)
    counted = isinstance(cell, int | float) or (isinstance(cell, str) and cell.isdecimal())
    return (not counted or len(shown(cell).strip('"')) == 8) and bool(ways(cell))


def _day_reader(
    table: InputTable,
    numbers: NumberReader,
    dates: DateReader,
    cells: Sequence[Cell],
    dated: set[Cell],
    today: date | None,
) -> Callable[[Cell], Any]:
    name = numbers.field.name
    if today is None:
        rows = rows_where(cells, dated.__contains__)
        table.unread.update((table.rows[row], name) for row in rows)
        table.undated = table.undated or (
            f"{table.at(rows[0], name)}: found the date {shown(cells[rows[0]])}, but no day 0 to count from. "
            "Give --today, such as --today 2026-03-31."
        )
    table.readings[name] = f"{_dates_in_words(dates)}, counted from {today}"

    def read(cell: Cell) -> Any:
        if cell not in dated:
            return numbers.read(cell)
        if today is None:
            return None
        day = dates.read(cell)
        if isinstance(day, date) and (day - today).days < numbers.field.low:
            return Bad(f"that is before today, {today}.")
        return day if isinstance(day, Bad) else replace(numbers, unit=NO_UNIT).read((day - today).days)

    return read


def _dates_in_words(dates: DateReader) -> str:
    return f"dates, {ORDERS[dates.orders[0]]}" if dates.order_matters and dates.orders else "dates"


def _numbers_in_words(numbers: NumberReader, cells: set[Cell]) -> str:
    kind, unit = numbers.field.kind, numbers.unit
    own = {"days": "days", "day": "days from today", "rate": "per day", "share": "a share of 1", "money": "money"}
    said = own.get(kind, "whole numbers" if kind == "count" else "numbers")
    if unit.factor != 1:
        factor = f"× {float(unit.factor):.4g}" if unit.factor > 1 else f"÷ {float(1 / unit.factor):.4g}"
        said = f"{unit.name}, {factor} to give {said}"
    marked = numbers.mark == "," and any(mark in str(cell) for cell in cells for mark in ".,")
    return f"{said}, with a decimal comma" if marked else said
