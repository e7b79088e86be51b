"""One rule for the columns that are not read.

An unread column is a rival if it resembles one of the table's columns, by its header or by its cells alone, and
reading it so would change something. It could then be a better reading of a column that was taken, say what one means,
or be an optional one that is absent. Each gets a warning with the option that settles it, and none once that is given.
"""

import math
from collections.abc import Sequence

from tallpole.instances.errors import warn
from tallpole.instances.reading.contents import (
    currency_named,
    is_working_days,
    sample,
)
from tallpole.instances.reading.movements import return_code
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.reading.resemblance import figures_as, resembled
from tallpole.instances.values.cells import Cell, bare, shown, some_shown, text_of
from tallpole.instances.values.codes import (
    CANCELLED,
    FINISHED,
    OPEN,
    is_pack,
    mixture,
    pieces_in,
    status_of,
)
from tallpole.instances.values.dates import ways
from tallpole.instances.values.fields import CODES, Field
from tallpole.instances.values.flags import read_flag
from tallpole.instances.values.units import unit_among, words

_ONE_IF_BLANK = ("quantity", "step", "batch", "units", "contribution")


def note_rivals(raw: RawTable, options: Options) -> None:
    schema = raw.table.schema
    settled = options.named(schema) | ({"level"} if "parent" in raw.chosen else set())
    settled |= {name for name in options.defaults(schema) if schema[name].qualifies}
    for index in raw.unread:
        cells = sample(raw.columns[index])
        if index in raw.filtered or not cells:
            continue
        field = resembled(raw, index, cells)
        if field and field.name not in settled and _matters(raw, index, cells, field):
            raw.table.rivals.add(str(raw.header[index]))
            warn(f"{raw.table.name}: {_message(raw, index, cells, field)}")


def _matters(raw: RawTable, index: int, cells: Sequence[Cell], field: Field) -> bool:
    """Whether anything would change if the column were read as this field."""
    match field.kind:
        case "text" | "place" | "level":
            return field.name not in raw.chosen
        case "period":
            not_days = (is_working_days(cell) or unit_among(text_of(cell), "days").factor != 1 for cell in cells)
            return field.name not in raw.chosen and any(not_days)
        case "currency":
            return bool(mixture([currency for cell in cells if (currency := currency_named(cell))]))
        case "pack":
            return any((pieces_in(bare(cell)) or 1) > 1 or (is_pack(cell) and not pieces_in(cell)) for cell in cells)
        case "movement" if return_code(raw, index) is not None:
            return True
        case "status" | "movement":
            return _marks_some_rows(raw, index, cells)
        case "flag":
            return any(read_flag(cell) is True for cell in cells)
    values = figures_as(raw, index, field)
    if field.name not in raw.chosen:
        neutral = 1 if field.name in _ONE_IF_BLANK else 0
        return field.kind in ("day", "date") or any(value != neutral for value in values.values())
    rows = zip(raw.columns[index], raw[field.name], raw.table[field.name], strict=True)
    pairs = {(cell, own, value) for cell, own, value in rows if cell in values and own not in ("", cell)}
    return not all(
        _agree(values[cell], value) or (ways(cell) and ways(cell) == ways(own)) for cell, own, value in pairs
    )


def _marks_some_rows(raw: RawTable, index: int, cells: Sequence[Cell]) -> bool:
    is_good = {"active", "valid", "open"}.intersection(words(str(raw.header[index])))
    harmless = [cell for cell in cells if status_of(cell) == OPEN or read_flag(cell) is bool(is_good)]
    if len(harmless) == len(cells):
        return False
    is_final = any(status_of(cell) in (CANCELLED, FINISHED) for cell in cells)
    is_progress = "%" in raw.name_of(index)  # which counts even if every row has the same
    return is_final or is_progress or len(set(raw.columns[index])) > 1


def _agree(one: object, other: object) -> bool:
    return isinstance(one, int | float) and isinstance(other, int | float) and math.isclose(one, other, rel_tol=0.005)


def _message(raw: RawTable, index: int, cells: Sequence[Cell], field: Field) -> str:
    name, header, headers = field.name, raw.name_of(index), raw.table.headers
    take = f"--column {shown(f'{name}={header}')}"
    if field.kind == "movement" and (code := return_code(raw, index)) is not None:
        return (
            f"{shown(header)} is not read, but its rows marked {shown(code)} repeat a part that the job already had. "
            f"If they are returns, give {take}. If they are more issues, give --column {name}=."
        )
    if field.kind in ("status", "movement") or name == "cancelled":
        choose = f"Choose them with {raw.table.where(f'{header}=VALUE')}, or keep all with --column {name}=."
        return f"{shown(header)} is not read, but it holds {some_shown(cells, 4)}, so some rows may not count. {choose}"
    if name in raw.chosen:
        keep = f"--column {shown(f'{name}={headers[name]}')}"
        return (
            f"{shown(headers[name])} is read as {name}, but {shown(header)} could be that too, and differs. "
            f"Choose with {keep} or {take}."
        )
    if field.qualifies:
        holds = f", which holds {some_shown(cells, 4)}," if field.kind in CODES else ""
        return (
            f"{shown(header)}{holds} is not read, but it could change what {shown(headers[field.qualifies])} means. "
            f"If it is {field.noun} for it, give {take}. If not, give --column {name}=."
        )
    return f"the header {shown(header)} is not read. If it means {name}, rename it or give {take}."
