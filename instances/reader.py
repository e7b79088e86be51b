"""The one reader: any source, to the header and rows of a table. `columns` then gives the cells their meaning."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from tallpole.instances import limits
from tallpole.instances.cells import Cell, fold, shown
from tallpole.instances.columns import fill_columns
from tallpole.instances.errors import InputError, warn
from tallpole.instances.figures import is_number
from tallpole.instances.grids import Grid, check_extent
from tallpole.instances.headers import ROWS_SEARCHED, Claim, claims, compact, find_header, lookalikes
from tallpole.instances.options import Options
from tallpole.instances.schemas import HISTORY, Schema
from tallpole.instances.sources import open_grid
from tallpole.instances.tables import Table, and_more

_RULE = re.compile(r"[-=_+:| ]*")
_TOTAL = re.compile(r"((grand|sub) ?-?)?totals?( .*)?|sum|summe|gesamt(summe)?", re.IGNORECASE)


def read_table(source: Any, schema: Schema, options: Options) -> Table:
    """Faults in cells are left in the table, for the caller to add to. With no usable header, this raises."""
    grid = open_grid(source, schema, options)
    table = Table(schema, grid.name, grid.form)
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
    _note_titles(grid, top, chosen)
    _unmerge(grid, top, chosen)
    rows = _body(table, grid, top, chosen)
    if not rows and schema.needs_rows:
        raise InputError(f"{grid.name}: is empty below its header. It needs at least one row.")
    check_extent(grid.name, 0, 0, len(rows) * max(map(len, rows), default=0))
    across = list(zip_longest(*rows, fillvalue=""))
    cells = {name: across[c.index] if c.index < len(across) else ("",) * len(rows) for name, c in chosen.items()}
    if "level" in cells and any(cells.get("parent", ())):
        del cells["level"]
        table.unused.append(table.headers.pop("level"))
    fill_columns(table, cells, {name: claim.unit for name, claim in chosen.items()}, grid, options)
    return table


def check_renamings(tables: Sequence[Table], options: Options) -> None:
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


def _choose_columns(table: Table, grid: Grid, top: int, options: Options) -> dict[str, Claim]:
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
    return same_unit and all(len({_at(row, rival.index) for rival in rivals}) == 1 for row in rows)


def _ids(rows: Sequence[Sequence[Cell]], claim: Claim) -> set[str]:
    return {fold(str(_at(row, claim.index))) for row in rows} - {""}


def _note_titles(grid: Grid, top: int, chosen: dict[str, Claim]) -> None:
    """A sort can move the header down among the data."""
    figures = [claim.index for claim in chosen.values() if claim.field.kind not in ("text", "place", "level")]
    ids = [claim.index for claim in chosen.values() if claim.field.kind == "text" and claim.field.required]
    for number, row in enumerate(grid.rows[:top], grid.first_row):
        cells = [cell for index in figures if (cell := _at(row, index)) != ""]
        if len(row) - row.count("") > 2 and all(_at(row, index) != "" for index in ids) and any(map(is_number, cells)):
            warn(
                f"{grid.name}, row {number}: looks like data, but is not read, because the header is in row {top + 1}."
            )
            return


def _at(row: Sequence[Cell], index: int) -> Cell:
    return row[index] if index < len(row) else ""


def _unmerge(grid: Grid, top: int, chosen: dict[str, Claim]) -> None:
    """A cell merged down several rows stands in each, but a bundle's cost is paid once."""
    wanted = {claim.index for name, claim in chosen.items() if name != "cost"}
    done: dict[int, int] = {}  # the last row filled in each column
    for column, first, last in sorted(grid.merged):
        if column in wanted and done.get(column, top) < first < len(grid.rows):
            done[column] = last
            for row in filter(None, grid.rows[first + 1 : last + 1]):
                row.extend([""] * (column + 1 - len(row)))
                row[column] = _at(grid.rows[first], column)


def _body(table: Table, grid: Grid, top: int, chosen: dict[str, Claim]) -> list[list[Cell]]:
    """The rows of data: not blank rows, ruled lines, comments, the header again, or the totals and notes at the end."""
    header, rows = grid.rows[top], []
    several = len(chosen) > 1
    for number, row in enumerate(grid.rows[top + 1 :], top + 1 + grid.first_row):
        ordinary = row and isinstance(row[0], str) and row[0][:1].isalnum()
        if (ordinary or not _is_filler(row, several)) and not (several and row == header):
            rows.append(row)
            table.rows.append(number)
    if several and grid.first_row:
        _drop_footer(table, rows, [claim.index for claim in chosen.values() if claim.field.kind in ("text", "place")])
    if grid.separator:
        _check_widths(table, rows, len(header))
    return rows


def _is_filler(row: list[Cell], several: bool) -> bool:
    """In a table of one column, any text at all may be an id."""
    filled = [cell for cell in row if cell != ""]
    if not filled or not several:
        return not filled
    comment = len(filled) == 1 and isinstance(filled[0], str) and filled[0].startswith(("#", "```"))
    return comment or all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in filled)


def _drop_footer(table: Table, rows: list[list[Cell]], texts: list[int]) -> None:
    ids: Counter[str] | None = None
    dropped = []
    while len(rows) > 1:
        filled = [cell for cell in rows[-1] if cell != ""]
        label = filled[0]
        if not isinstance(label, str) or any(_at(rows[-1], index) not in ("", label) for index in texts):
            break
        if not (_TOTAL.fullmatch(label.rstrip(":")) or (len(filled) == 1 and " " in label)):
            break
        ids = ids or Counter(fold(cell) for row in rows for i in texts if isinstance(cell := _at(row, i), str))
        if ids[fold(label)] > 1:  # a real id, which other rows use
            break
        rows.pop()
        dropped.append((table.rows.pop(), label))
    if dropped:
        number, label = dropped[-1]
        warn(
            f"{table.name}, row {number}{and_more(len(dropped) - 1)}: {shown(label)} is skipped, as a total or a note."
        )


def _check_widths(table: Table, rows: list[list[Cell]], width: int) -> None:
    """A separator inside an unquoted cell moves every later cell into the wrong column."""
    lengths = Counter(map(len, rows))
    if max(lengths, default=0) <= width:
        return
    advice = 'Put quotes around a cell that holds the separator, as in "1,250".'
    usual = max(width, min(lengths))
    longer = []
    for number, row in zip(table.rows, rows, strict=True):
        if extra := next((cell for cell in row[width:] if cell != ""), None):
            table.fault_in_row(
                number, f"has more cells than the header's {width}: {shown(extra)} is left over. {advice}"
            )
        elif len(row) > usual:
            longer.append(number)
    if longer:
        place = f"{table.name}, row {longer[0]}{and_more(len(longer) - 1)}"
        warn(f"{place}: has more separators than the header, so its cells may have shifted. {advice}")
