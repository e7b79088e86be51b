"""The parts table, read: with a parent column, however the files show parents, and joined if it comes in pieces."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from tallpole.instances.errors import warn
from tallpole.instances.reading.input_table import InputTable, Lender
from tallpole.instances.reading.locating import PartsSources
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.reader import read_table
from tallpole.instances.reading.schemas import BOM, ITEMS, PARTS, STOCK, Schema
from tallpole.instances.tables.counts import check_counts, zero_negatives
from tallpole.instances.tables.indented import derive_parents
from tallpole.instances.tables.joining import (
    add_wras,
    fill_defaults,
    lend,
    note_strangers,
    place_stock,
    roles_of,
    stock_totals,
)
from tallpole.instances.tables.lenders import as_lender
from tallpole.instances.tables.lines import add_top, keys_of, mend_parents, mend_quantities, repeated_lines
from tallpole.instances.values.cells import fold, shown
from tallpole.instances.values.ids import KnownIds, without_label


def read_parts(sources: PartsSources, options: Options) -> list[InputTable]:
    """The whole parts table, and then those that were joined to it. Faults in cells are left in the tables."""
    is_joined = bool(sources.items or sources.stock)
    table = read_bill(sources.bills[0], BOM if is_joined else PARTS, options)
    if not is_joined and not options.default:
        return [table]
    ids = KnownIds(ids_on(table))
    items, lists = read_lenders(sources, options, ids, [ids])
    add_wras(table, items)
    join(table, items, lists, options, roles_of(table))
    return [table, *(lender.table for lender in (*items, *lists))]


def read_bill(source: Any, schema: Schema, options: Options) -> InputTable:
    table = read_table(source, schema, options)
    if schema.name == "bom":
        _drop_labels(table)
    if schema is BOM and "level" not in table.columns:
        notes = [row for row, part in enumerate(table["part"]) if part is None and not table.failed(row, "part")]
        table.caution(notes, "part", "is blank, so the line is left out, as a note or a heading.")
        table.leave_out(notes, "no part")
    if "level" in table.columns:
        derive_parents(table, options.top)
    elif "parent" in table.columns:
        mend_parents(table)
    if options.top:
        add_top(table, options.top)
    if "level" not in table.columns and ("quantity" in table.columns or table.extra):
        table.leave_out(repeated_lines(table, keys_of(table["parent"])), "a repeated line")
    mend_quantities(table)
    zero_negatives(table, "stock")
    check_counts(table, "stock")
    _note_repeated_stock(table)
    return table


def _drop_labels(table: InputTable) -> None:
    for name in table.columns.keys() & {"part", "parent"}:
        codes = {id: id and without_label(id) for id in set(table[name])}
        table.columns[name] = [codes[id] for id in table[name]]


def ids_on(bill: InputTable) -> set[str]:
    return {fold(id) for id in {*bill["part"], *bill["parent"]} if id}


def read_lenders(
    sources: PartsSources, options: Options, ids: KnownIds, wanted: Sequence[KnownIds]
) -> tuple[list[Lender], list[Lender]]:
    """The item masters and the stock lists. If any ids are `wanted`, only their rows are read."""
    lenders: dict[str, list[Lender]] = defaultdict(list)

    def is_wanted(id: str) -> bool:
        return any(known.match(id) for known in wanted)

    for schema, group in ((ITEMS, sources.items), (STOCK, sources.stock)):
        for source in group:
            lender = as_lender(read_table(source, schema, options, is_wanted if wanted else None), ids)
            lenders[schema.name].append(lender)
            if not ids.keys:  # with no bill, the first table says how ids are spelt
                ids = KnownIds(lender.rows)
            elif lender.table.strangers and not lender.rows:
                example = shown(lender.table.strangers[0][1])
                advice = f"If another column holds the ids, give --column {schema.name}.part=HEADER."
                warn(f"{lender.table.name}: no row is for a part on the bill. The first is {example}. {advice}")
    for lender in lenders["stock"]:
        if lender.rows:
            note_strangers(lender.table, [each.table for each in lenders["items"]], options)
    return lenders["items"], lenders["stock"]


def join(
    table: InputTable, items: Sequence[Lender], lists: Sequence[Lender], options: Options, roles: list[str | None]
) -> None:
    for lender in items:
        lend(table, lender, roles)
    totals = stock_totals(items, lists)
    stock_default = tuple(setting for setting in options.default if setting.name == "stock")
    others = tuple(setting for setting in options.default if setting.name != "stock")
    fill_defaults(table, Options(default=others), roles)  # first, since demand divides the stock
    if totals:
        place_stock(table, totals, roles)
    fill_defaults(table, Options(default=stock_default), roles)
    table.lenders += lists


def _note_repeated_stock(table: InputTable) -> None:
    """A figure that was looked up onto each line is the same on all the lines of every common item."""
    if not any(table["stock"]):
        return
    lines, stock = defaultdict(list), table["stock"]
    for row, (part, parent) in enumerate(zip(keys_of(table["part"]), table["parent"], strict=True)):
        if parent is not None:
            lines[part].append(row)
    stocked = [rows for rows in lines.values() if len(rows) > 1 and any(stock[row] for row in rows)]
    same = [rows for rows in stocked if len({stock[row] for row in rows}) == 1]
    if same and (len(same) == len(stocked) or table.headers["stock"] != "stock"):
        rows = same[0]
        table.caution(
            [rows[0] for rows in same],
            "stock",
            f"{shown(table['part'][rows[0]])} has {stock[rows[0]]:,} on each of its rows, which adds up to "
            f"{stock[rows[0]] * len(rows):,}. If that is one figure repeated, keep it on one row, or in a stock table.",
        )
