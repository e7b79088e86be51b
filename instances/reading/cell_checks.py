"""Warnings and faults for cells that can be read, but may not mean what they seem to."""

import re
from collections.abc import Callable, Sequence, Set
from typing import Any

from tallpole.instances.files.grids import Grid
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.values.cells import Bad, Cell, Formula, Measure, Percent, shown
from tallpole.instances.values.dates import is_serial
from tallpole.instances.values.numbers import NumberReader, is_ambiguous, is_number, marks_shown
from tallpole.instances.values.units import PERCENT, unit_of

_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}")


def rows_where(cells: Sequence[Any], test: Callable[[Any], object]) -> list[int]:
    return [row for row, cell in enumerate(cells) if test(cell)]


def warn_of(table: InputTable, name: str, cells: Sequence[Cell], doubtful: Set[Cell], message: str) -> list[int]:
    """Warn of the doubtful cells, quoting the first, and give their rows."""
    rows = rows_where(cells, doubtful.__contains__) if doubtful else []
    if rows:
        table.caution(rows, name, f"{shown(cells[rows[0]])} {message}")
    return rows


def check_text(table: InputTable, name: str, cells: Sequence[Cell], distinct: set[Cell], grid: Grid) -> None:
    if grid.guessed_encoding and (rows := rows_where(cells, lambda cell: not cell.isascii())):
        foreign = rows_where(cells, _NOT_WESTERN.search)
        guess = f"the file is not UTF-8, and as Windows-1252 this is {shown(cells[(foreign or rows)[0]])}."
        if foreign:
            table.fault(foreign[0], name, f"{guess} Name its code page with --encoding, such as cp1251 or gbk.")
        else:
            table.caution(rows, name, f"{guess} If that is wrong, name its code page with --encoding.")
    if Formula in set(map(type, distinct)):
        formulas = {cell for cell in distinct if isinstance(cell, Formula)}
        warn_of(table, name, cells, formulas, "is a formula with no saved value, so it is read as text.")
    if name != "name":
        rounded = {cell for cell in distinct if isinstance(cell, str) and "E+" in cell and is_number(cell)}
        warn_of(table, name, cells, rounded, "looks like a long id that a spreadsheet has rounded.")


def check_numbers(
    table: InputTable, numbers: NumberReader, cells: Sequence[Cell], distinct: set[Cell], marks: set[str]
) -> None:
    field = numbers.field
    if len(marks) > 1 and not numbers.given:
        commas = {cell for cell in distinct if marks_shown([cell]) == {","}}
        warn_of(table, field.name, cells, commas, "is read with a decimal comma, but others have a point.")
    elif len(table.marks) > 1 and marks and not numbers.given:
        reading = (
            f"is read with this column's decimal mark, {shown(numbers.mark)}, though another column uses the other."
        )
        warn_of(table, field.name, cells, set(filter(is_ambiguous, distinct)), reading)
    if Measure in set(map(type, distinct)):
        measures = [cell for cell in distinct if isinstance(cell, Measure)]
        odd: set[Cell] = {cell for cell in measures if not unit_of(cell.unit, field.kind, in_cell=True)}
        warn_of(table, field.name, cells, odd, "is read without that unit, which is not understood.")
    if field.name == "batch":
        lots = {cell for cell in distinct if isinstance(cell, str) and cell.startswith("00")}
        warn_of(table, field.name, cells, lots, "looks like a lot's number. If it is one, give --column batch=.")
    if numbers.unit == PERCENT:
        bare = {cell: numbers.read(cell) for cell in distinct if is_number(cell) and not isinstance(cell, Percent)}
        if 0 < max((value for value in bare.values() if not isinstance(value, Bad)), default=0) <= 0.01:
            reading = "is read as a percentage. If these are fractions, take the percent out of the header."
            warn_of(table, field.name, cells, {cell for cell in bare if bare[cell]}, reading)
    if field.kind == "day":
        reading = "is read as a count of days. If it is a spreadsheet's date, give --today."
        warn_of(table, field.name, cells, set(filter(is_date_number, distinct)), reading)


def is_date_number(cell: Cell) -> bool:
    number = int(cell) if isinstance(cell, str) and len(cell) == 5 and cell.isdecimal() else cell
    return isinstance(number, int | float) and is_serial(number)
