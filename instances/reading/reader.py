"""The one reader: any source, to the header and rows of a table. `columns` then gives the cells their meaning."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from tallpole.instances import limits
from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.grids import Grid, check_extent
from tallpole.instances.reading.columns import fill_columns
from tallpole.instances.reading.headers import ROWS_SEARCHED, Claim, claims, compact, find_header, lookalikes
from tallpole.instances.reading.input_table import ExtraColumn, InputTable
from tallpole.instances.reading.locating import open_grid
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.rows import cell_at, data_rows, note_titles, take_units, unmerge
from tallpole.instances.reading.schemas import HISTORY, Schema
from tallpole.instances.values.cells import Cell, fold, shown
from tallpole.instances.values.units import is_doubtful


def read_table(source: Any, schema: Schema, options: Options) -> InputTable:
    """Faults in cells are left in the table, for the caller to add to. With no usable header, this raises."""
    grid = open_grid(source, schema, options)
    table = InputTable(schema, grid.name, grid.form)
    if schema.name == "parts" and sum(map(any, grid.rows)) > limits.POSITIONS + ROWS_SEARCHED:
        raise InputError(f"{grid.name}: has more rows than the limit, {limits.POSITIONS:,} positions.")
    top = find_header(grid.rows, schema, options)[0] if grid.first_row else 0
    if top < 0 or not any(grid.rows[top]):
        if not grid.first_row and not schema.needs_rows:
            return table
        if schema.may_be_empty:
            warn(f"{grid.name}: is empty, so there are no {schema.name}.")
            return table
        raise InputError(f"{grid.name}: is empty. It needs a header, with {_needed(schema)}, and rows below it.")
    chosen = _choose_columns(table, grid, top, options)
    take_units(grid, top, chosen)
    note_titles(grid, top, chosen)
    unmerge(grid, top, chosen)
    rows = data_rows(table, grid, top, chosen)
    if not rows and schema.needs_rows:
        raise InputError(f"{grid.name}: is empty below its header. It needs at least one row.")
    check_extent(grid.name, 0, 0, len(rows) * max(map(len, rows), default=0))
    columns = dict(enumerate(zip_longest(*rows, fillvalue="")))
    blank = ("",) * len(rows)
    cells = {name: columns.get(claim.index, blank) for name, claim in chosen.items()}
    if "level" in cells and any(cells.get("parent", ())):
        del cells["level"], chosen["level"]
        table.unused.append(table.headers.pop("level"))
    fill_columns(table, cells, {name: claim.unit for name, claim in chosen.items()}, grid, options)
    taken = {claim.index for claim in chosen.values()}
    for index, cell in enumerate(grid.rows[top]):
        if cell != "" and index not in taken:
            column = ExtraColumn(columns.get(index, blank), table.marks, options.decimal, table.plain)
            table.extra.setdefault(str(cell), column)
    for name, claim in chosen.items():
        if is_doubtful(table.headers[name], claim.field.kind):
            header = shown(table.headers[name])
            warn(f"{grid.name}: the unit in {header} is not understood. It is read as {table.readings[name]}.")
    return table


def check_renamings(tables: Sequence[InputTable], options: Options) -> None:
    """Refuse a `--column` that these tables should have used, and did not."""
    faults = []
    for renaming in options.column:
        meant = [table for table in tables if renaming.fits(table.schema)]
        headers = [table.headers.get(renaming.column) for table in meant]
        if not meant or not renaming.header or any(compact(h) == compact(renaming.header) for h in headers if h):
            continue
        message = f"--column {renaming.column}: {meant[0].name} has no header {shown(renaming.header)}"
        if any(headers) and not renaming.table and renaming.column in HISTORY:  # so it may be for another file
            warn(f"{message}, so its usual column is read.")
        else:
            faults.append(f"{message}. It has {', '.join(map(shown, [*meant[0].headers.values(), *meant[0].unused]))}.")
    if faults:
        raise InputError(faults)


def _needed(schema: Schema) -> str:
    return ", ".join(schema.missing(set()))


def _choose_columns(table: InputTable, grid: Grid, top: int, options: Options) -> dict[str, Claim]:
    schema, header = table.schema, grid.rows[top]
    found = claims(header, schema, options)
    if len(found.get("part", ())) > 1 and "parent" in found:  # NIIN beside part number: the one that parents use
        body = grid.rows[top + 1 :]
        parents = _ids(body, found["parent"][0])
        found["part"] = [claim for claim in found["part"] if parents <= _ids(body, claim)] or found["part"]
    faults = []
    for name, rivals in found.items():
        table.headers[name] = str(header[rivals[0].index])
        if len(rivals) > 1 and name != "name" and not _agree(grid.rows[top + 1 :], rivals):
            spellings = [str(header[rival.index]) for rival in rivals]
            advice = f"Choose with --column {name}=HEADER." if len(set(spellings)) > 1 else "Remove or rename one."
            both = " and ".join(map(shown, spellings[:5]))
            faults.append(f"{grid.name}: the headers {both} could each be the column {name}. {advice}")
    taken = {rivals[0].index for rivals in found.values()}
    table.unused = [str(cell) for index, cell in enumerate(header) if cell != "" and index not in taken]
    if not found:
        raise InputError(
            f"{grid.name}: no header was found, so the columns {_needed(schema)} are missing. "
            f"The first row holds {', '.join(map(shown, table.unused[:8]))}. "
            "Add a header, or name yours with --column NAME=HEADER."
        )
    missing = schema.missing(set(found))
    settled = {*found, *(renaming.column for renaming in options.column if renaming.fits(schema))}
    settled |= {"level"} if "parent" in found else set()
    absent = [field for field in schema.fields if field.name not in settled and field.name not in missing]
    for spelt in table.unused:
        if field := next(lookalikes(spelt, absent), None):
            warn(
                f"{grid.name}: the header {shown(spelt)} is not read. If it means {field.name}, "
                f"rename it or give --column {shown(f'{field.name}={spelt}')}."
            )
    if faults := faults + [table.no_column(name) for name in missing]:
        raise InputError(faults)
    return {name: rivals[0] for name, rivals in found.items()}


def _agree(rows: Sequence[Sequence[Cell]], rivals: Sequence[Claim]) -> bool:
    same_unit = len({rival.unit for rival in rivals}) == 1
    return same_unit and all(len({cell_at(row, rival.index) for rival in rivals}) == 1 for row in rows)


def _ids(rows: Sequence[Sequence[Cell]], claim: Claim) -> set[str]:
    return {fold(str(cell_at(row, claim.index))) for row in rows} - {""}
