"""The one reader: any source, to a table of typed columns. Each step has a module of its own."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

from tallpole.instances import limits
from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.grids import Grid, check_extent
from tallpole.instances.reading.carrying import carry_down
from tallpole.instances.reading.choosing import choose_columns
from tallpole.instances.reading.columns import fill_columns
from tallpole.instances.reading.defaults import fill_defaults
from tallpole.instances.reading.filters import keep_known, keep_live, keep_where
from tallpole.instances.reading.header_units import note_units
from tallpole.instances.reading.headers import ROWS_SEARCHED, compact, find_header
from tallpole.instances.reading.input_table import ExtraColumn, InputTable
from tallpole.instances.reading.movements import spell_out_movements
from tallpole.instances.reading.opening import open_grid
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.qualifiers import apply_packs, attach_periods, check_currencies
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.reading.rivals import note_rivals
from tallpole.instances.reading.rows import data_rows, note_titles, take_units, unmerge
from tallpole.instances.reading.schemas import HISTORY, Schema
from tallpole.instances.reading.settings import Setting
from tallpole.instances.values.cells import Cell, shown, some_shown


def read_table(
    source: Any, schema: Schema, options: Options, is_known: Callable[[str], bool] | None = None
) -> InputTable:
    """Faults in cells are left in the table, for the caller to add to. With no usable header, this raises.

    With `is_known`, the rows for other parts are left out.
    """
    options = options.beside(source)
    grid = open_grid(source, schema, options)
    table = InputTable(schema, grid.name, grid.form)
    if schema.name in ("parts", "bom") and sum(map(any, grid.rows)) > limits.POSITIONS + ROWS_SEARCHED:
        raise InputError(f"{grid.name}: has more rows than the limit, {limits.POSITIONS:,} positions.")
    top = find_header(grid.rows, schema, options)[0] if grid.first_row else 0
    if top < 0 or not any(grid.rows[top]):
        if not grid.first_row and not schema.needs_rows:
            return table
        if schema.may_be_empty:
            warn(f"{grid.name}: is empty, so there are no {schema.name}.")
            return table
        needed = ", ".join(schema.missing(set()))
        raise InputError(f"{grid.name}: is empty. It needs a header, with {needed}, and rows below it.")
    raw = _raw_table(table, grid, top, options)
    carry_down(raw)
    keep_where(raw, options)
    spell_out_movements(raw)
    keep_live(raw)
    if is_known:
        keep_known(raw, is_known)
    fill_defaults(raw, options)
    attach_periods(raw)
    units = {name: claim.unit for name, claim in raw.chosen.items()}
    fill_columns(table, {name: raw[name] for name in raw.chosen}, units, grid, options)
    for index in raw.unread:
        column = ExtraColumn(raw.columns[index], table.marks, options.decimal, table.plain)
        table.extra.setdefault(str(raw.header[index]), column)
    for claim in raw.chosen.values():
        if claim.field.kind == "money":
            check_currencies(raw, claim.field)
    for name in table.columns:
        if unit_header := table.headers.get(f"{name}_unit"):
            table.readings[name] += f", or as {unit_header} says"
    note_units(raw)
    note_rivals(raw, options)
    apply_packs(raw, options.decimal)
    return table


def _raw_table(table: InputTable, grid: Grid, top: int, options: Options) -> RawTable:
    chosen = choose_columns(table, grid, top, options)
    own = {name: claim for name, claim in chosen.items() if not claim.field.qualifies}
    take_units(grid, top, own)
    note_titles(grid, top, own)
    chosen |= own
    unmerge(grid, top, chosen)
    rows = data_rows(table, grid, top, own)
    if not rows and table.schema.needs_rows:
        raise InputError(f"{grid.name}: is empty below its header. It needs at least one row.")
    check_extent(grid.name, 0, 0, len(rows) * max(map(len, rows), default=0))
    header = grid.rows[top]
    columns: list[Sequence[Cell]] = list(zip_longest(*rows, fillvalue=""))
    columns += [("",) * len(rows)] * (len(header) - len(columns))
    raw = RawTable(table, header, columns, chosen)
    if "level" in chosen and any(raw["parent"]):
        del chosen["level"]
        table.unused.append(table.headers.pop("level"))
    return raw


def check_options_used(tables: Sequence[InputTable], options: Options) -> None:
    """Refuse a `--column` or a `--where` that these tables should have used, and did not."""
    faults = [fault for renaming in options.column if (fault := _unused_renaming(tables, renaming))]
    used = {str(condition) for table in tables for condition in table.conditions}
    for condition in options.where:
        meant = [table for table in tables if condition.is_for(table.schema)]
        if not meant or str(condition) in used:
            continue
        headers = list(dict.fromkeys(header for table in meant for header in (*table.headers.values(), *table.unused)))
        message = f"--where {condition}: no table has the header {shown(condition.name)}."
        if not condition.saved:
            elsewhere = f"If it is for another file, name that table, as in history.{condition.name}."
            faults.append(f"{message} There are {some_shown(headers, 30)}. {elsewhere}")
        elif condition.table:
            warn(f"{options.file}: {message}")
    if faults:
        raise InputError(faults)


def _unused_renaming(tables: Sequence[InputTable], renaming: Setting) -> str | None:
    meant = [table for table in tables if renaming.fits(table.schema)]
    headers = [header for table in meant if (header := table.headers.get(renaming.name))]
    if not meant or not renaming.value or any(compact(header) == compact(renaming.value) for header in headers):
        return None
    message = f"--column {renaming.name}: {meant[0].name} has no header {shown(renaming.value)}"
    if renaming.saved:  # so it may be for another file in the folder
        if not headers:
            warn(f"{message}, which the saved options name.")
    elif headers and not renaming.table and renaming.name in HISTORY:
        warn(f"{message}, so its usual column is read.")
    else:
        return f"{message}. It has {', '.join(map(shown, [*meant[0].headers.values(), *meant[0].unused]))}."
    return None
