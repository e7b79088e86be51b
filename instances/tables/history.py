"""The history table: one row for each part that a past job used, or for each posting in a ledger."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from tallpole.instances.errors import InputError, warn
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.listing import LEDGER, locate_history, note_parts_unread
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import check_options_used, read_table
from tallpole.instances.reading.rows import is_total
from tallpole.instances.reading.schemas import HISTORY, WORK_ORDERS
from tallpole.instances.records import Usage
from tallpole.instances.tables.depot_data import DepotData
from tallpole.instances.tables.ledger import net_postings
from tallpole.instances.tables.parts import partial_parts
from tallpole.instances.tables.work_orders import join_work_orders, settle_jobs
from tallpole.instances.values.cells import fold, shown
from tallpole.instances.values.codes import one_currency, shown_currency
from tallpole.instances.values.ids import KnownIds, differ_by_zeros

_COLUMNS = ("job", "wra", "inducted", "part", "units", "ordered", "received")
_NETTED = "netted out"


class HistoryWithParts(NamedTuple):
    usages: tuple[Usage, ...]
    parts: list[dict[str, Any]]  # as `read_partial_parts` gives them, and with their `currency` if it is known
    files: tuple[Path, ...]


def read_history(source: Any, **reading: Unpack[ReadOptions]) -> tuple[Usage, ...]:
    """The rows of a history, in the file's order. Each id has its first spelling throughout."""
    options = Options.of(reading).beside(source)
    tables, _ = _read(source, options)
    check_options_used(tables, options)
    return _usages(tables[0])


def read_history_of(source: Any, depot: DepotData, **reading: Unpack[ReadOptions]) -> tuple[Usage, ...]:
    """A history whose ids are matched to a depot's. The options have been checked against the depot's own tables."""
    options = Options.of(reading).beside(source)
    table = _read(source, options)[0][0]
    ids = {fold(line.part): line.part for lines in depot._bill.below.values() for line in lines}
    _match_ids(table, ids)
    if options.skip_unknown:
        _skip_unknown(table, ids)
    return _usages(table)


def read_history_with_parts(history: Any, parts: Any, **reading: Unpack[ReadOptions]) -> HistoryWithParts:
    """A history, and what `parts` says of its parts. That is None, a source, or a list of sources to be joined."""
    return join_history(history, parts, Options.of(reading))[0]


def join_history(history: Any, parts: Any, given: Options) -> tuple[HistoryWithParts, list[InputTable]]:
    """A history with its parts, and the tables that they came from."""
    options = given.beside(history)
    tables, files = _read(history, options)
    if parts is None:
        note_parts_unread(history, options)
    table = tables[0]
    wras = [wra for wra in dict.fromkeys(table["wra"]) if wra]
    used = [*wras, *(part for part in dict.fromkeys(table["part"]) if part)]
    found = partial_parts(parts, given if parts is not None else options, used, wras)
    check_options_used([*tables, *found.tables], options)
    ids = {fold(id): id for row in reversed(found.rows) for id in (row.get("parent"), row["part"]) if id}
    _match_ids(table, ids)
    postings = [part for part, number in zip(table["part"], table.rows, strict=True) if number > 0]
    known = found.on_bill or ids
    table.matched = sum(part is None or fold(part) in known for part in postings) + table.left_out.get(_NETTED, 0)
    listed = {fold(id) for each in found.tables for id in each["part"] if id}
    if options.skip_unknown and found.tables:
        _skip_unknown(table, found.on_bill or listed)
    elif strangers := [
        row for row, part in enumerate(table["part"]) if part and found.on_bill and fold(part) not in ids
    ]:
        note = "is on no bill, so it is taken to go on the job's WRA. --skip-unknown leaves such rows out."
        table.caution(strangers, "part", f"{shown(table['part'][strangers[0]])} {note}")
    currency = one_currency([currency for each in found.tables for currency in each.currencies])
    currency = shown_currency(currency, options.currency)
    rows = [row | {"currency": currency} for row in found.rows] if currency else found.rows
    return HistoryWithParts(_usages(table), rows, (*files, *found.files)), [*found.tables, *tables]


def _read(source: Any, options: Options) -> tuple[list[InputTable], list[Path]]:
    """The history, and then its work orders if it has them. Faults are raised."""
    ledger, orders, files = locate_history(source, options)
    table = read_table(ledger, HISTORY if orders is None else LEDGER, options)
    tables = [table]
    _leave_out_subtotals(table)
    _leave_out_jobless(table, options)
    if orders is not None:
        tables.append(read_table(orders, WORK_ORDERS, options))
        join_work_orders(table, tables[1], skip_unknown=bool(options.skip_unknown))
    settle_jobs(table)
    table.require("wra", "inducted")
    _check_orders(table)
    if faults := [fault for each in tables for fault in each.faults]:
        raise InputError(faults)
    _drop_spent(table, net_postings(table), _NETTED)
    table.check()
    return tables, files


def _leave_out_subtotals(table: InputTable) -> None:
    """A report may follow each job's rows with one such as "4711 Total", which names no part."""
    rows = zip(table["job"], table["part"], table["wra"], strict=True)
    totals = [row for row, (job, part, wra) in enumerate(rows) if job and not (part or wra) and _says_total(job)]
    table.caution(totals, "job", "this row is a total, and is left out.")
    table.leave_out(totals, "a total")


def _says_total(label: str) -> bool:
    return is_total(label) or is_total(label.rpartition(" ")[2])


def _leave_out_jobless(table: InputTable, options: Options) -> None:
    rows = [row for row, job in enumerate(table["job"]) if job is None and not table.failed(row, "job")]
    if options.skip_unknown:
        table.caution(rows, "job", f"is blank, so {len(rows):,} of the rows are left out.")
    for row in rows if not options.skip_unknown else ():
        table.lacks(row, "job", "every row needs a job's id (--skip-unknown leaves out postings that have none)")
    table.leave_out(rows, "no job")


def _check_orders(table: InputTable) -> None:
    unordered = []
    for row, (part, units, ordered, received) in enumerate(zip(*map(table.__getitem__, _COLUMNS[3:]), strict=True)):
        if ordered and received and received < ordered:
            table.fault(row, "received", f"found {received}, but that is before it was ordered, {ordered}.")
        if part is None and (units or ordered or received):
            table.lacks(row, "part", "a row with units or an order needs its part")
        if received and not ordered and not table.failed(row, "ordered"):
            unordered.append(row)
    table.caution(unordered, "ordered", "is blank, so the receipt gives no lead time.")


def _drop_spent(table: InputTable, spent: Collection[int], why: str) -> None:
    """Leave out rows that have lost their part. A job that has no other keeps one, as a job that used nothing."""
    gone = set(spent)
    kept = {fold(job) for row, job in enumerate(table["job"]) if row not in gone} if gone else set()
    for row in sorted(gone):
        if (job := fold(table["job"][row])) not in kept:
            kept.add(job)
            gone.remove(row)
    table.leave_out(list(gone), why)


def _match_ids(table: InputTable, spelling: Mapping[str, str]) -> None:
    known = KnownIds(spelling)
    for name in ("wra", "part"):
        cells = table[name]
        mended = {id: key for id in set(cells) if id and (key := known.match(id)) and key != fold(id)}
        rows = [row for row, id in enumerate(cells) if id in mended]
        padded = [row for row in rows if differ_by_zeros(cells[row], mended[cells[row]])]
        table.caution(padded, name, "differs from a part's id only in its leading zeros, and is read as that part.")
        for row in rows:
            cells[row] = spelling[mended[cells[row]]]


def _skip_unknown(table: InputTable, known: Collection[str]) -> None:
    """A job on another WRA is left out. One that used a part on no bill still counts as a job."""
    others = [row for row, wra in enumerate(table["wra"]) if fold(wra) not in known]
    table.leave_out(others, "on no bill")
    rows = [row for row, part in enumerate(table["part"]) if part and fold(part) not in known]
    for name in table.columns.keys() & _COLUMNS[3:]:
        for row in rows:
            table[name][row] = None
    _drop_spent(table, rows, "on no bill")
    if count := len(others) + len(rows):
        warn(f"{table.name}: --skip-unknown left out {count:,} of the rows, whose part or WRA is on no bill.")


def _usages(table: InputTable) -> tuple[Usage, ...]:
    parts: dict[str, str] = {}  # WRAs and parts share their ids
    jobs: dict[str, str] = {}
    return tuple(
        Usage(
            jobs.setdefault(fold(job), job),
            parts.setdefault(fold(wra), wra),
            inducted,
            part and parts.setdefault(fold(part), part),
            *rest,
        )
        for job, wra, inducted, part, *rest in zip(*map(table.__getitem__, _COLUMNS), strict=True)
    )
