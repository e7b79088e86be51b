"""Cells that an export writes only on the first row of a job, an order or an assembly."""

from collections.abc import Collection

from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.reading.rows import is_total
from tallpole.instances.values.cells import (
    Cell,
)
from tallpole.instances.values.numbers import is_number

Heads = tuple[list[int], dict[int, int]]  # the columns to carry down, and for each later row its first row


def carry_down(raw: RawTable) -> None:
    """Give a row the cells that stand only on the first row of its job, order or assembly."""
    heads, firsts = _nested_heads(raw) or _grouped_heads(raw) or _schema_heads(raw)
    if not firsts:
        return
    for index in heads:
        cells = raw.columns[index] = list(raw.columns[index])
        for row, first in firsts.items():
            if cells[row] == "":
                cells[row] = cells[first]


def _nested_heads(raw: RawTable) -> Heads | None:
    """Odoo names a line's columns "Lines/Product", and leaves all the others blank below a record's first line."""
    prefix, slash, _ = raw.table.headers.get("part", "").partition("/")
    outer = [index for index, header in enumerate(raw.header) if not str(header).startswith(prefix + slash)]
    if not slash or len(raw.header) - len(outer) < 2:
        return None
    ids = [raw.chosen[name].index for name in ("parent", "job") if name in raw.chosen]
    keys = [index for index in ids if index in outer] or outer
    firsts, first = {}, 0
    for row in range(len(raw.table)):
        if any(raw.columns[index][row] != "" for index in keys):
            first = row
        else:
            firsts[row] = first
    return _blank_in(raw, outer, firsts), firsts


def _blank_in(raw: RawTable, indices: list[int], later_rows: Collection[int]) -> list[int]:
    """A column is the whole record's only if no later row has a cell in it."""
    return [index for index in indices if all(raw.columns[index][row] == "" for row in later_rows)]


def _grouped_heads(raw: RawTable) -> Heads | None:
    """A report may name an assembly only on its first line, and a part only on its first warehouse's row."""
    key = {"bom": "parent", "stock": "part"}.get(raw.table.schema.name, "")
    may_be_a_price_list = "price" in raw.chosen and not raw.table.schema.either  # whose rows need no parent
    if key not in raw.chosen or may_be_a_price_list:
        return None
    ids = raw[key]
    named = [id for id in ids if id != ""]
    if not named or ids[0] == "" or len(named) == len(ids) or len(named) > len(set(named)):
        return None
    if key == "parent" and set(named) <= set(raw["part"]):  # the rows with no parent are then the WRAs
        return None
    others = [raw.chosen["part"].index] if key == "parent" else raw.unread
    firsts: dict[int, int] = {}
    first = 0
    for row, id in enumerate(ids):
        labels = [raw.columns[index][row] for index in others]
        is_a_line = any(label != "" and (key == "parent" or not is_number(label)) for label in labels)
        if id != "":
            first = row
        elif is_a_line and not any(map(is_total, labels)):
            firsts[row] = first
    raw.table.caution(list(firsts), key, "is blank, and is taken from the row above.")
    return [raw.chosen[key].index], firsts


def _schema_heads(raw: RawTable) -> Heads:
    """A job's WRA and date may stand only on its first row, and an item's id only on its first supplier's."""
    if not raw.table.schema.heads or (key := raw.table.schema.heads[0]) not in raw.chosen:
        return [], {}
    ids, wras, days, parts = raw[key], raw["wra"], raw["inducted"], raw["part"]
    named = [id for id in ids if id != ""]
    only_once = len(named) == len(set(named))  # or else a row with no id belongs to none
    firsts: dict[int, int] = {}
    first_rows: dict[Cell, int] = {}
    latest = None
    for row, id in enumerate(ids):
        if id != "":
            latest = first_rows.setdefault(id, row)
            follows = latest != row and "wra" in raw.chosen
        elif key == "part":
            follows = raw["name"][row] == "" if "name" in raw.chosen else True
        else:
            follows = parts[row] != "" and (only_once or (days[row] == "" and "inducted" in raw.chosen))
        if follows and latest is not None and wras[row] == "":
            firsts[row] = latest
    dated = [row for row in firsts if ids[row] == "" and days[row] != ""]
    raw.table.caution(dated, key, "is blank, so the row is taken to belong to the job above it.")
    heads = [raw.chosen[name].index for name in raw.table.schema.heads[:3] if name in raw.chosen]
    others = [raw.chosen[name].index for name in raw.table.schema.heads[3:] if name in raw.chosen] + raw.unread
    return heads + _blank_in(raw, others, firsts), firsts
