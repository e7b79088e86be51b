"""The parts table, read: with a parent column, however the files show parents, and joined if it comes in pieces."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from tallpole.instances.errors import InputError, warn
from tallpole.instances.reading.input_table import InputTable, Lender
from tallpole.instances.reading.listing import locate_parts, several
from tallpole.instances.reading.locating import PartsSources
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import check_options_used, read_table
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
from tallpole.instances.tables.roles import WRA
from tallpole.instances.values.cells import fold, shown
from tallpole.instances.values.ids import KnownIds, without_label

_ANY_BILL = BOM.requiring("part")


def read_parts(sources: PartsSources, options: Options) -> list[InputTable]:
    """The whole parts table, and then those that were joined to it. Faults in cells are left in the tables."""
    is_joined = bool(sources.items or sources.stock)
    table = _read_bill(sources.bills[0], BOM if is_joined else PARTS, options)
    if not is_joined and not options.default:
        return [table]
    ids = KnownIds(_ids_on(table))
    items, lists = _read_lenders(sources, options, ids, [ids])
    add_wras(table, items)
    _join(table, items, lists, options, roles_of(table))
    return [table, *(lender.table for lender in (*items, *lists))]


def _read_bill(source: Any, schema: Schema, options: Options) -> InputTable:
    table = read_table(source, schema, options)
    for name in table.columns.keys() & {"part", "parent"} if schema.name == "bom" else ():
        codes = {id: id and without_label(id) for id in set(table[name])}
        table.columns[name] = list(map(codes.__getitem__, table[name]))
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


def _ids_on(bill: InputTable) -> set[str]:
    return {fold(id) for id in {*bill["part"], *bill["parent"]} if id}


def _read_lenders(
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


def _join(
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


class PartialParts(NamedTuple):
    """What `--parts` gives, joined. `on_bill` holds the folded ids that a bill has, and is empty without one."""

    rows: list[dict[str, Any]]
    on_bill: set[str]
    tables: list[InputTable]
    files: list[Path]


def read_partial_parts(source: Any, **reading: Unpack[ReadOptions]) -> list[dict[str, Any]]:
    """The rows of a parts table that may lack any column but `part`. A blank is None. A list of sources is joined."""
    options = Options.of(reading)
    found = partial_parts(source, options)
    check_options_used(found.tables, options)
    return found.rows


def partial_parts(
    source: Any, options: Options, used: Collection[str] | None = None, wras: Collection[str] = ()
) -> PartialParts:
    """`used` holds a history's ids, WRAs included. Rows for parts that neither it nor a bill has are then left out."""
    options = options.beside(next(iter(several(source)), None))
    sources, files = (PartsSources(), []) if source is None else locate_parts(source, options)
    bills = [_read_bill(bill, _ANY_BILL, options) for bill in sources.bills]
    table = bills[0] if bills else InputTable(_ANY_BILL, "the parts table", "", columns={"part": []})
    for bill in bills:
        bill.require("part")
    for bill in bills[1:]:
        table.add_rows([{name: cells[row] for name, cells in bill.columns.items()} for row in range(len(bill))])
    on_bill = _ids_on(table)
    wanted = [] if used is None else [KnownIds(on_bill), KnownIds({fold(id) for id in used})]
    items, lists = _read_lenders(sources, options, KnownIds(on_bill), wanted)
    tables = [*bills, *(lender.table for lender in (*items, *lists))]
    if faults := [fault for each in tables for fault in each.faults]:
        raise InputError(faults)
    if items or lists or options.default:
        if bills:
            add_wras(table, items)
        first = len(table)
        _add_listed(table, [*items, *lists], (used or ()) if options.default else ())
        roles, worked_on = roles_of(table, range(first, len(table))), {fold(wra) for wra in wras}
        for row in range(first, len(table)):
            roles[row] = WRA if fold(table["part"][row]) in worked_on else None
        _join(table, items, lists, options, roles)
    names = [name for name in table.columns if name != "level" and not table.schema[name].qualifies]
    rows = [{name: table[name][row] for name in names} for row in range(len(table))]
    return PartialParts(rows, on_bill, tables, files)


def _add_listed(table: InputTable, lenders: Sequence[Lender], used: Collection[str]) -> None:
    """A row with no parent for each part on no bill, and for each bought common item's stock."""
    parts, assemblies = keys_of(table["part"]), set(keys_of(table["parent"]))
    lines: dict[str | None, int] = defaultdict(int)
    for part in parts:
        lines[part] += 1
    listed: dict[str, str] = {}
    for lender in lenders:
        for key, row in lender.rows.items():
            is_common = lines[key] > 1 and key not in assemblies and lender.table["stock"][row] is not None
            if not lines[key] or is_common:
                listed.setdefault(key, lender.table["part"][row])
    known = KnownIds({*listed, *filter(None, parts)})
    listed |= {fold(id): id for id in used if not known.match(id)}
    table.add_rows([{"part": id} for id in listed.values()])
