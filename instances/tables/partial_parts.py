"""What `--parts` gives beside a history: a bill, prices and stock, joined, with blanks where they say nothing."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from tallpole.instances.errors import InputError
from tallpole.instances.reading.input_table import InputTable, Lender
from tallpole.instances.reading.listing import locate_parts, several
from tallpole.instances.reading.locating import PartsSources
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import check_options_used
from tallpole.instances.reading.schemas import BOM
from tallpole.instances.tables.joining import (
    add_wras,
    roles_of,
)
from tallpole.instances.tables.lines import keys_of
from tallpole.instances.tables.parts import ids_on, join, read_bill, read_lenders
from tallpole.instances.tables.roles import WRA
from tallpole.instances.values.cells import fold
from tallpole.instances.values.ids import KnownIds

_ANY_BILL = BOM.requiring("part")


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
    bills = [read_bill(bill, _ANY_BILL, options) for bill in sources.bills]
    table = bills[0] if bills else InputTable(_ANY_BILL, "the parts table", "", columns={"part": []})
    for bill in bills:
        bill.require("part")
    for bill in bills[1:]:
        table.add_rows([{name: cells[row] for name, cells in bill.columns.items()} for row in range(len(bill))])
    on_bill = ids_on(table)
    wanted = [] if used is None else [KnownIds(on_bill), KnownIds({fold(id) for id in used})]
    items, lists = read_lenders(sources, options, KnownIds(on_bill), wanted)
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
        join(table, items, lists, options, roles)
    names = [name for name in table.columns if name != "level" and not table.schema[name].qualifies]
    rows = [{name: table[name][row] for name in names} for row in range(len(table))]
    return PartialParts(rows, on_bill, tables, files)


def _add_listed(table: InputTable, lenders: Sequence[Lender], used: Collection[str]) -> None:
    """A row with no parent for each part on no bill, and for each bought common item's stock."""
    parts, assemblies = keys_of(table["part"]), set(keys_of(table["parent"]))
    lines, on_bill = Counter(parts), dict(zip(parts, table["part"], strict=True))
    listed: dict[str, str] = {}
    for lender in lenders:
        for key, row in lender.rows.items():
            is_common = lines[key] > 1 and key not in assemblies and lender.table["stock"][row] is not None
            if not lines[key] or is_common:
                listed.setdefault(key, on_bill.get(key, lender.table["part"][row]))
    known = KnownIds({*listed, *filter(None, parts)})
    listed |= {fold(id): id for id in used if not known.match(id)}
    table.add_rows([{"part": id} for id in listed.values()])
