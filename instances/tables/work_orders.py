"""Each job's WRA and induction date: from its own rows, or from a list of work orders."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta

from tallpole.instances.errors import warn
from tallpole.instances.reading.headers import compact
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.tables.lines import keys_of
from tallpole.instances.values.cells import fold, shown
from tallpole.instances.values.codes import OPEN, status_of
from tallpole.instances.values.ids import KnownIds, differ_by_zeros

_SLACK = timedelta(31)  # a job may wait this long for its first posting, with nothing amiss


def settle_jobs(table: InputTable) -> None:
    """Give all of a job's rows its one WRA, and the earliest of their dates."""
    jobs = defaultdict(list)
    for row, job in enumerate(keys_of(table["job"])):
        if job is not None:
            jobs[job].append(row)
    wras, days, later = table.column("wra"), table.column("inducted"), []
    for rows in jobs.values():
        first = next((row for row in rows if wras[row]), rows[0])
        earliest = min((days[row] for row in rows if days[row]), default=None)
        for row in rows:
            if wras[row] and wras[row] != wras[first] and fold(wras[row]) != fold(wras[first]):
                other = f"job {shown(table['job'][row])} has {shown(wras[first])} in row {table.rows[first]}"
                table.fault(row, "wra", f"found {shown(wras[row])}, but {other}. A job has one WRA.")
            if days[row] not in (None, earliest):
                later.append(row)
            wras[row], days[row] = wras[row] or wras[first], earliest
    if "induct" in compact(table.headers.get("inducted", "")):
        table.caution(sorted(later), "inducted", "differs from another row of the same job, and the earliest is used.")


def join_work_orders(ledger: InputTable, orders: InputTable, *, skip_unknown: bool) -> None:
    """Give the postings their order's WRA and date. An order with no posting is a job that used nothing."""
    orders.require("job", "wra")
    settle_jobs(orders)
    several = [row for row, units in enumerate(orders["units"]) if units and units > 1]
    advice = "If that is right, give --column work_orders.units=."
    orders.caution(several, "units", f"is above 1, but the order counts as one job, with all of its parts. {advice}")
    listed: dict[str, int] = {}  # the first row of each order
    for row, job in enumerate(keys_of(orders["job"])):
        if job:
            listed.setdefault(job, row)
    ids = KnownIds({*listed, *orders.jobs_left_out})
    keys = {job: ids.match(job) for job in set(ledger["job"]) if job}
    posted = [day for day in ledger["inducted"] if day]

    cancelled = [row for row, job in enumerate(ledger["job"]) if keys.get(job) and keys[job] not in listed]
    ledger.leave_out(cancelled, "its work order is left out")
    unknown = [row for row, job in enumerate(ledger["job"]) if job and not keys[job] and not ledger["wra"][row]]
    if skip_unknown:
        ledger.caution(unknown, "job", f"is not in {orders.name}, so {len(unknown):,} of the rows are left out.")
    else:
        reason = f"{orders.name} has no such job. --skip-unknown leaves such rows out."
        for row in unknown:
            ledger.fault(row, "job", f"found {shown(ledger['job'][row])}, but {reason}")
    ledger.leave_out(unknown, "no work order")

    _lend(ledger, orders, {job: listed[key] for job, key in keys.items() if key and key in listed})
    seen = set(keys.values())
    orders.matched = len(seen & listed.keys())
    _add_idle(ledger, orders, [row for job, row in listed.items() if job not in seen], posted)


def _lend(ledger: InputTable, orders: InputTable, order_rows: Mapping[str, int]) -> None:
    jobs, wras, days = ledger["job"], ledger.column("wra"), ledger.column("inducted")
    padded, differing = [], []
    for row, job in enumerate(jobs):
        if (order := order_rows.get(job)) is None:
            continue
        id, wra, day = (orders[name][order] for name in ("job", "wra", "inducted"))
        if differ_by_zeros(job, id):
            padded.append(row)
        if wras[row] and wra and fold(wras[row]) != fold(wra):
            differing.append(row)
        jobs[row], wras[row], days[row] = id, wra, day or days[row]
    ledger.caution(padded, "job", "differs from a work order's id only in its leading zeros, and is read as that one.")
    ledger.caution(differing, "wra", f"differs from the job's WRA in {orders.name}, which is used.")


def _add_idle(ledger: InputTable, orders: InputTable, rows: list[int], posted: list[date]) -> None:
    days = orders["inducted"]
    undated = [row for row in rows if days[row] is None]
    orders.caution(undated, "job", "has no date and no posting, so it is left out.")
    dated = [row for row in rows if days[row] is not None]
    _note_unstarted(orders, dated)
    if posted:
        first, last = min(posted), max(posted)
        if outside := [row for row in dated if max(first - days[row], days[row] - last) > _SLACK]:
            warn(
                f"{orders.name}: {len(outside):,} of the work orders lie outside the ledger's dates, {first} to "
                f"{last}. They count as jobs that used nothing, which lowers every rf. Export the same span of both."
            )
    jobs = [{name: orders[name][row] for name in ("job", "wra", "inducted")} for row in dated]
    ledger.add_rows(jobs, "a work order that used nothing")


def _note_unstarted(orders: InputTable, idle: list[int]) -> None:
    """An open order with no posting may not have drawn its parts yet."""
    header, statuses = orders.headers.get("status", ""), orders["status"]
    rows = [row for row in idle if statuses[row] and status_of(statuses[row]) == OPEN]
    if rows and not any(fold(condition.name) in ("status", fold(header)) for condition in orders.conditions):
        advice = f"If it has not begun, give {orders.where(f'{header}!={statuses[rows[0]]}')}."
        orders.caution(rows, "status", f"the order is open and has no posting, but counts as a job. {advice}")
