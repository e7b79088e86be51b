"""Cells to values, a column at a time. Each distinct cell is read once."""

import re
from collections.abc import Callable, Mapping, Sequence, Set
from datetime import date
from typing import Any

from tallpole.instances.files.grids import Grid
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import Field
from tallpole.instances.values.cells import PLACEHOLDERS, Bad, Cell, Formula, Percent, shown, trim, unguard
from tallpole.instances.values.dates import ORDERS, DateReader, is_serial, ways
from tallpole.instances.values.numbers import NumberReader, all_plain, currencies, is_ambiguous, is_number, marks_shown
from tallpole.instances.values.units import PERCENT, Unit

_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}")
_DATED = ("day", "date")


def fill_columns(
    table: InputTable, cells: Mapping[str, Sequence[Cell]], units: Mapping[str, Unit], grid: Grid, options: Options
) -> None:
    fields = [table.schema[name] for name in cells]
    distinct = {name: set(column) - {""} for name, column in cells.items()}
    for field in fields:
        no_part = (table.schema.name, field.name) == ("history", "part")  # a job that used nothing
        if no_part or (not field.is_text and not all_plain(distinct[field.name])):
            distinct[field.name] -= _placeholders(table, field.name, cells[field.name], distinct[field.name])
    days = {f.name: {c for c in distinct[f.name] if _is_date(c, f, options)} for f in fields if f.kind in _DATED}
    dates = DateReader(set().union(*days.values()), options.dates)
    figures = {f.name: distinct[f.name] - days.get(f.name, set()) for f in fields if not f.is_text}
    marks = {name: marks_shown(column) for name, column in figures.items()}
    table.plain = grid.separator in (None, ",")
    table.marks = set().union(*marks.values())

    for field in fields:
        name = field.name
        read: Callable[[Cell], Any]
        values: dict[Cell, Any] | None = None
        if field.is_text:
            read = _text_reader(
                field, grid, errors=grid.first_row > 0 and name != "name" and table.schema.name != "plan"
            )
            table.readings[name] = "levels of an indented list" if field.kind == "level" else "text"
        elif field.kind == "any":
            read, table.readings[name] = (lambda cell: cell), "as its column"
        elif field.kind == "date":
            read, table.readings[name] = dates.read, _dates_in_words(dates)
        else:
            numbers = NumberReader(field, marks[name] or table.marks, units[name], options.decimal, table.plain)
            read, table.readings[name] = numbers.read, _numbers_in_words(numbers, figures[name])
            _check_numbers(table, numbers, cells[name], figures[name], marks[name])
            if days.get(name):
                read = _day_reader(table, numbers, dates, cells[name], days[name], options.today)
            else:
                values = numbers.read_plain(distinct[name])
        _store(table, name, cells[name], values or {cell: read(cell) for cell in distinct[name]})
        if field.kind == "text":
            _check_text(table, name, cells[name], distinct[name], grid)
    if dates.looks_swapped():
        name = next(name for name in days if any(isinstance(cell, date) for cell in days[name]))
        table.caution(
            _rows(cells[name], lambda cell: isinstance(cell, date)),
            name,
            "only dates up to the 12th are stored as dates, so the spreadsheet may have swapped their day and month.",
        )


def _rows(cells: Sequence[Cell], test: Callable[[Any], object]) -> list[int]:
    return [row for row, cell in enumerate(cells) if test(cell)]


def _doubt(table: InputTable, name: str, cells: Sequence[Cell], doubtful: Set[Cell], message: str) -> list[int]:
    """Warn of the doubtful cells, quoting the first, and give their rows."""
    rows = _rows(cells, doubtful.__contains__) if doubtful else []
    if rows:
        table.caution(rows, name, f"{shown(cells[rows[0]])} {message}")
    return rows


def _placeholders(table: InputTable, name: str, cells: Sequence[Cell], distinct: set[Cell]) -> set[Cell]:
    found: set[Cell] = {c for c in distinct if isinstance(c, str) and len(c) < 8 and c.lower() in PLACEHOLDERS}
    for row in _doubt(table, name, cells, found, "is read as a blank."):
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
        if isinstance(cell, str):
            if errors and cell in _ERRORS:
                return Bad(f"that is a spreadsheet's error, not {field.noun}.")
            return (trim(unguard(cell)) or None) if grid.separator and cell[0] in "'=" else cell
        if isinstance(cell, Formula) or (isinstance(cell, date | Percent) and field.name == "name"):
            return str(cell)
        if isinstance(cell, tuple) and field.kind == "place":
            return cell
        if isinstance(cell, int | float) and abs(cell) < (1e15 if isinstance(cell, float) else 1e100):
            return str(int(cell)) if cell == int(cell) else repr(cell)
        return Bad(
            f"{field.noun} is text. A spreadsheet turns some ids into dates or numbers unless the column is text."
        )

    return read


def _check_text(table: InputTable, name: str, cells: Sequence[Cell], distinct: set[Cell], grid: Grid) -> None:
    if grid.guessed_encoding and (rows := _rows(cells, lambda cell: not cell.isascii())):
        foreign = _rows(cells, _NOT_WESTERN.search)
        guess = f"the file is not UTF-8, and as Windows-1252 this is {shown(cells[(foreign or rows)[0]])}."
        if foreign:
            table.fault(foreign[0], name, f"{guess} Name its code page with --encoding, such as cp1251 or gbk.")
        else:
            table.caution(rows, name, f"{guess} If that is wrong, name its code page with --encoding.")
    if Formula in set(map(type, distinct)):
        formulas = {cell for cell in distinct if isinstance(cell, Formula)}
        _doubt(table, name, cells, formulas, "is a formula with no saved value, so it is read as text.")
    if name != "name":
        rounded = {cell for cell in distinct if isinstance(cell, str) and "E+" in cell and is_number(cell)}
        _doubt(table, name, cells, rounded, "looks like a long id that a spreadsheet has rounded.")


def _check_numbers(
    table: InputTable, numbers: NumberReader, cells: Sequence[Cell], distinct: set[Cell], marks: set[str]
) -> None:
    field = numbers.field
    if len(marks) > 1 and not numbers.given:
        commas = {cell for cell in distinct if marks_shown([cell]) == {","}}
        _doubt(table, field.name, cells, commas, "is read with a decimal comma, but others have a point.")
    elif len(table.marks) > 1 and marks and not numbers.given:
        reading = (
            f"is read with this column's decimal mark, {shown(numbers.mark)}, though another column uses the other."
        )
        _doubt(table, field.name, cells, set(filter(is_ambiguous, distinct)), reading)
    if field.kind == "money" and len(signs := currencies(distinct)) > 1:
        rows = _rows(cells, lambda cell: currencies([cell]))
        row = next((row for row in rows if currencies([cells[row]]) != currencies([cells[rows[0]]])), rows[0])
        mixed = " and ".join(sorted(signs))
        table.fault(row, field.name, f"found {shown(cells[row])}, but the column mixes {mixed}. Use one currency.")
    if numbers.unit == PERCENT:
        bare = {cell: numbers.read(cell) for cell in distinct if is_number(cell) and not isinstance(cell, Percent)}
        if 0 < max((value for value in bare.values() if not isinstance(value, Bad)), default=0) <= 0.01:
            reading = "is read as a percentage. If these are fractions, take the percent out of the header."
            _doubt(table, field.name, cells, {cell for cell in bare if bare[cell]}, reading)
    if field.kind == "day":
        reading = "is read as a count of days. If it is a spreadsheet's date, give --today."
        _doubt(table, field.name, cells, set(filter(_is_serial, distinct)), reading)


def _is_serial(cell: Cell) -> bool:
    number = int(cell) if isinstance(cell, str) and len(cell) == 5 and cell.isdecimal() else cell
    return isinstance(number, int | float) and is_serial(number)


def _is_date(cell: Cell, field: Field, options: Options) -> bool:
    """A column of days may hold counts of days, dates, or both."""
    if field.kind == "date" or (options.today and _is_serial(cell)):
        return True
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
        rows = _rows(cells, dated.__contains__)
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
        return day if isinstance(day, Bad) else numbers.read((day - today).days)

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
