"""Which of a table's rows count. A row that is left out is never checked."""

from collections.abc import Callable, Sequence
from datetime import date

from tallpole.instances.errors import InputError, warn
from tallpole.instances.reading.cell_checks import rows_where
from tallpole.instances.reading.headers import same_header
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.reading.settings import Setting
from tallpole.instances.values.cells import (
    Bad,
    Cell,
    fold,
    id_in,
    is_placeholder,
    shown,
    some_shown,
    text_of,
)
from tallpole.instances.values.codes import ELSEWHERE, FINISHED, OPEN, movement_of, status_of
from tallpole.instances.values.dates import ways
from tallpole.instances.values.flags import read_flag
from tallpole.instances.values.levels import depth_of, is_outline, outline_depth


def keep_where(raw: RawTable, options: Options) -> None:
    """`--where`: a row must have one of the values given for each header, and none of those after `!=`."""
    table = raw.table
    if table.schema.name == "plan":
        return
    by_index: dict[int, list[Setting]] = {}
    for setting in options.where:
        named = [i for i, header in enumerate(raw.header) if same_header(setting.name, str(header), raw.header)]
        named += [claim.index for name, claim in raw.chosen.items() if name == setting.name.lower()]
        if named and setting.is_for(table.schema):
            by_index.setdefault(named[0], []).append(setting)
            table.conditions.append(setting)
    raw.filtered.update(by_index)
    for index, settings in by_index.items():
        cells = raw.columns[index]
        failing = {cell for cell in set(cells) if not _passes(cell, settings)}
        rows = _with_parts_below(raw, rows_where(cells, failing.__contains__))
        if rows and len(rows) == len(table):
            found = some_shown(list(dict.fromkeys(cells)), most=8)
            message = f"{table.name}: no row passes --where {settings[0]}. {shown(raw.header[index])} holds {found}."
            if table.schema.needs_rows:
                raise InputError(message)
            warn(message)
        _leave_out(raw, rows, f"--where {', '.join(map(str, settings))}")


def _passes(cell: Cell, settings: Sequence[Setting]) -> bool:
    wanted = [_is_value(cell, setting.value) for setting in settings if not setting.negated]
    barred = [_is_value(cell, setting.value) for setting in settings if setting.negated]
    return (any(wanted) or not wanted) and not any(barred)


def _is_value(cell: Cell, value: str) -> bool:
    if isinstance(cell, date):
        return cell in ways(value).values()
    text, value = fold(id_in(cell)), fold(value)
    return text == value or (text.isdecimal() and value.isdecimal() and text.lstrip("0") == value.lstrip("0"))


def _with_parts_below(raw: RawTable, rows: list[int]) -> list[int]:
    """In an indented list, an assembly takes its parts with it, or they would fall to the one above."""
    if "level" not in raw.chosen or not rows:
        return rows
    levels = [id_in(cell).lower() for cell in raw["level"]]
    depths = list(map(outline_depth if is_outline(set(levels)) else depth_of, levels))
    gone, every = set(rows), []
    inside: int | None = None  # the depth of the assembly that is being left out
    for row, depth in enumerate(depths):
        if inside is not None and depth is not None and depth <= inside:
            inside = None
        if inside is None and row in gone:
            inside = depth
        if inside is not None or row in gone:
            every.append(row)
    return every


def _leave_out(raw: RawTable, rows: Sequence[int], why: str) -> None:
    if rows:
        jobs = raw["job"]
        raw.table.jobs_left_out.update(fold(id_in(jobs[row])) for row in rows)
        raw.table.left_out[why] = raw.table.left_out.get(why, 0) + len(rows)
        raw.leave_out(rows)


def keep_live(raw: RawTable) -> None:
    """Leave out the rows that a status, a flag or a kind of movement says do not count, unless `--where` decides."""
    table = raw.table
    for name in ("cancelled", "status", "movement"):
        if name not in raw.chosen or raw.chosen[name].index in raw.filtered:
            continue
        cells, header = raw[name], table.headers[name]
        values = [cell for cell in dict.fromkeys(cells) if cell != "" and not is_placeholder(cell)]
        dead, doubtful = _judged(name, values, table.schema.leaves_out)
        advice = f"Choose the rows with {table.where(f'{header}=VALUE')}, or keep all with --column {name}=."
        kept = f"{some_shown(doubtful)} may mean that a row should not count, but it is kept."
        table.caution(rows_where(cells, set(doubtful).__contains__), name, f"{kept} {advice}")
        rows = rows_where(cells, set(dead).__contains__)
        if table.schema.name == "supply":  # what has been received, and is said to be here on day 0, is the shelf
            days = raw["day"]
            rows = [row for row in rows if not (status_of(cells[row]) == FINISHED and days[row] in (0, "0"))]
        table.caution(rows, name, f"rows marked {some_shown(dead)} do not count, and are left out. {advice}")
        _leave_out(raw, rows, f"{header} is {some_shown(dead)}")


def _judged(name: str, values: list[Cell], leaves_out: Sequence[str]) -> tuple[list[Cell], list[Cell]]:
    """The values that rule a row out, and those that may."""
    if name == "cancelled":
        marked = [value for value in values if read_flag(value) is True or isinstance(read_flag(value), Bad)]
        return (marked, []) if leaves_out else ([], marked)
    meanings = {value: (movement_of if name == "movement" else status_of)(value) for value in values}
    unknown = [value for value in values if meanings[value] is None and len(values) > 1]
    if name == "movement":
        return [value for value in values if meanings[value] == ELSEWHERE], unknown
    if not leaves_out:
        return [], [value for value in values if meanings[value] != OPEN]
    return [value for value in values if meanings[value] in leaves_out], unknown


def keep_known(raw: RawTable, is_known: Callable[[str], bool]) -> None:
    """Leave out the rows for parts on no bill, and note them in the table. An item with a rate may be a WRA."""
    ids, rates = raw["part" if "part" in raw.chosen else "wra"], raw["rate"]
    # Only a text file's apostrophe is a guard. Elsewhere it is part of the id.
    strangers = {cell for cell in set(ids) if cell != "" and not (is_known(text_of(cell)) or is_known(id_in(cell)))}
    rows = [row for row, cell in enumerate(ids) if cell in strangers and rates[row] in ("", 0, "0")]
    raw.table.strangers = [(raw.table.rows[row], id_in(ids[row])) for row in rows]
    _leave_out(raw, rows, "on no bill")
