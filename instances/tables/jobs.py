"""The history table, read and checked: a row for each part that a past job used, or for each posting in a ledger."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.locating_history import LEDGER, locate_history
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.reader import read_table
from tallpole.instances.reading.rows import is_total
from tallpole.instances.reading.schemas import HISTORY, WORK_ORDERS
from tallpole.instances.tables.ledger import OF_A_USE, net_postings
from tallpole.instances.tables.work_orders import join_work_orders, settle_jobs
from tallpole.instances.values.cells import fold

NETTED = "netted out"


def read_jobs(source: Any, options: Options) -> tuple[list[InputTable], list[Path]]:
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
    drop_spent(table, net_postings(table), NETTED)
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
    else:
        for row in rows:
            table.lacks(row, "job", "every row needs a job's id (--skip-unknown leaves out postings that have none)")
    table.leave_out(rows, "no job")


def _check_orders(table: InputTable) -> None:
    unordered = []
    uses = zip(*(table[name] for name in OF_A_USE), strict=True)
    for row, (part, units, ordered, received) in enumerate(uses):
        if ordered and received and received < ordered:
            table.fault(row, "received", f"found {received}, but that is before it was ordered, {ordered}.")
        if part is None and (units or ordered or received):
            table.lacks(row, "part", "a row with units or an order needs its part")
        if received and not ordered and not table.failed(row, "ordered"):
            unordered.append(row)
    table.caution(unordered, "ordered", "is blank, so the receipt gives no lead time.")


def drop_spent(table: InputTable, spent: Collection[int], why: str) -> None:
    """Leave out rows that have lost their part. A job that has no other keeps one, as a job that used nothing."""
    gone = set(spent)
    kept = {fold(job) for row, job in enumerate(table["job"]) if row not in gone} if gone else set()
    for row in sorted(gone):
        if (job := fold(table["job"][row])) not in kept:
            kept.add(job)
            gone.remove(row)
    table.leave_out(list(gone), why)
