"""Any column of figures in the parts or actions table, whether or not tallpole has a use of its own for it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.reading.columns import extra_figures
from tallpole.instances.reading.headers import compact, recognise
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.schemas import ACTIONS, PARTS, Schema
from tallpole.instances.records import Action, Position
from tallpole.instances.tables.bill import FIGURES, Bill
from tallpole.instances.tables.bundles import bundles, exact_sum
from tallpole.instances.values.cells import Cell, fold, shown, some_shown

_PART_FIGURES = [name for name in FIGURES if PARTS[name].kind not in ("text", "flag")]
_BRACKETS = re.compile(r"[(\[].*?[)\]]")


def with_ids_only(table: InputTable) -> InputTable:
    """What a depot keeps of a table: its unread columns, and the ids that say whose each row is."""
    ids = ("part", "parent", "action") if table.extra else ()
    kept = {name: cells for name, cells in table.columns.items() if name in ids}
    headers = {name: header for lender in table.lenders for name, header in lender.table.headers.items()}
    rows = table.rows if kept else []
    return InputTable(table.schema, table.name, table.form, rows, kept, headers | table.headers, extra=table.extra)


def part_figures(column: str, positions: Sequence[Position], table: InputTable | None) -> tuple[float, ...]:
    """The column's figure at each position. A blank is taken from the part's other rows, or else is 0."""
    name, is_extra = _named(column, PARTS, _PART_FIGURES, table)
    if table is None or not is_extra:
        return tuple(0.0 if place.parent is None else float(getattr(place, name) or 0) for place in positions)
    table = replace(table, _faults={})
    values, rows = extra_figures(table, name), _rows_by_use(table)
    of_part: dict[str, set[float]] = {}
    for (_, part), row in rows.items():
        if (value := values[row]) is not None:
            of_part.setdefault(part, set()).add(value)
    for (parent, part), row in rows.items():
        others = sorted(of_part.get(part, ()))
        if values[row] is None and others:
            values[row] = others[0]
            if len(others) > 1 and parent:
                table.fault(
                    row, name, f"is blank, and this part's other rows differ: {some_shown(others)}. Fill it in."
                )
    table.check()
    by_use = {use: values[row] or 0.0 for use, row in rows.items()}
    return tuple(by_use.get((fold(p.used_on[-1]), fold(p.part)), 0.0) if p.used_on else 0.0 for p in positions)


def action_figures(column: str, actions: Sequence[Action], table: InputTable | None) -> dict[str, float]:
    """The column's total over each action's rows."""
    name, is_extra = _named(column, ACTIONS, ("cost", "units"), table)
    if table is not None and is_extra:
        table = replace(table, _faults={})
        values, rows = extra_figures(table, name), bundles(table, "action")
        table.check()
        return {action.id: exact_sum(values[row] or 0.0 for row in rows[fold(action.id)]) for action in actions}
    if name == "cost":
        return {action.id: action.cost for action in actions}
    return {action.id: float(sum(move.units for move in action.moves)) for action in actions}


def parts_frame(bill: Bill, table: InputTable | None) -> Any:
    """A row for each line of the bill, with the table's unread columns after tallpole's own."""
    import pandas

    lines = sorted((line for lines in bill.below.values() for line in lines), key=lambda line: line.row)
    given = [name for name in FIGURES if any(getattr(line, name) is not None for line in lines)]
    columns: dict[str, list[Any]] = {n: [getattr(line, n) for line in lines] for n in ("part", "parent", *given)}
    if table is not None and table.extra:
        rows = _rows_by_use(table)
        order = [rows[fold(line.parent or ""), fold(line.part)] for line in lines]
        for header in table.extra:
            values = _figures_or_cells(table, header)
            claim = recognise(header, PARTS)
            takes_over = claim is not None and compact(header) == compact(claim.field.name)
            columns[f"{header} (not read)" if takes_over else header] = [values[row] for row in order]
    return pandas.DataFrame(columns)


def _figures_or_cells(table: InputTable, header: str) -> Sequence[Cell | None]:
    cells, trial = table.extra[header].cells, replace(table, _faults={})
    figures = extra_figures(trial, header)
    has_codes = any(isinstance(cell, str) and re.match(r"0\d|\d{16}", cell) for cell in cells)
    return [None if cell == "" else cell for cell in cells] if trial.faults or has_codes else figures


def _rows_by_use(table: InputTable) -> dict[tuple[str, str], int]:
    uses = zip(table["parent"], table["part"], strict=True)
    return {(fold(parent or ""), fold(part)): row for row, (parent, part) in enumerate(uses)}


def _named(column: str, schema: Schema, own: Collection[str], table: InputTable | None) -> tuple[str, bool]:
    """The column that the user means, and whether it is one of the unread ones."""
    extra = list(table.extra) if table is not None else []
    headers = {name: header for name, header in table.headers.items() if name in own} if table is not None else {}
    if not isinstance(column, str):
        raise InputError(f"found {shown(column)}, but a column's name must be text.")
    spellings = [(name, name, False) for name in headers or own] + [(header, header, True) for header in extra]
    spellings += [(header, name, False) for name, header in headers.items()]
    for form in (str, fold, compact, _without_unit):
        found = list(dict.fromkeys((name, unread) for spelt, name, unread in spellings if form(spelt) == form(column)))
        if len(found) > 1:
            raise InputError(f"{shown(column)} could be {some_shown([name for name, _ in found])}. Name one in full.")
        if found and form(column):
            return found[0]
    if (claim := recognise(column, schema)) and claim.field.name in own and claim.unit.factor == 1:
        return claim.field.name, False
    there = some_shown([*(headers or own), *extra], most=30)
    raise InputError(f"the {schema.name} table has no column of figures {shown(column)}. It has {there}.")


def _without_unit(header: str) -> str:
    return compact(_BRACKETS.sub("", header))
