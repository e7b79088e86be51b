"""Counts that an export gives as they are in its books: negative, fractional, or zero."""

import math

from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.values.cells import shown

_DIGITS = 9  # so that 0.1 + 0.2 + 0.7 does not round up to 2


def round_up(table: InputTable, name: str) -> None:
    cells = table[name]
    rows = [row for row, value in enumerate(cells) if isinstance(value, float) and value > 0]
    fractions = [row for row in rows if round(cells[row], _DIGITS) % 1]
    if fractions:
        table.caution(fractions, name, f"{shown(cells[fractions[0]])} is rounded up, since stock is whole units.")
    for row in rows:
        cells[row] = max(1, math.ceil(round(cells[row], _DIGITS)))


def round_down(table: InputTable, name: str) -> None:
    cells = table[name]
    rows = [row for row, value in enumerate(cells) if isinstance(value, float)]
    if fractions := [row for row in rows if round(cells[row], _DIGITS) % 1]:
        table.caution(fractions, name, f"{shown(cells[fractions[0]])} is rounded down, since stock is whole units.")
    for row in rows:
        cells[row] = math.floor(round(cells[row], _DIGITS))


def zero_negatives(table: InputTable, name: str) -> None:
    cells = table.columns.get(name, [])
    if rows := [row for row, value in enumerate(cells) if value and value < 0]:
        table.caution(rows, name, f"{shown(cells[rows[0]])} is negative, and is read as 0.")
    for row in rows:
        cells[row] = 0


def check_counts(table: InputTable, name: str) -> None:
    """Whatever is still not a count within its column's range is a fault."""
    cells, field = table.columns.get(name, []), table.schema[name]
    reasons = {value: reason for value in set(cells) - {None} if (reason := field.objection(value))}
    if not reasons:
        return
    for row, value in enumerate(cells):
        if value in reasons:
            table.fault(row, name, f"found {shown(value)}, but {reasons[value]}")
            table.unread.add((table.rows[row], name))
            cells[row] = None
