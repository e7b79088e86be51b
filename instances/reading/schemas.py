"""The tables: their columns, what each may hold, and the other names that people give them."""

from dataclasses import replace

from tallpole.instances import limits
from tallpole.instances.reading.parts_schemas import BOM, ITEMS, PARTS, STOCK, STOCK_LEVEL
from tallpole.instances.reading.schema import (
    ERP_PART,
    NOT_A_QUANTITY,
    PART,
    QUANTITY_HINTS,
    UNORDERED,
    Schema,
    count,
    currency,
    day,
    days,
    needed,
    pack,
    statuses,
    with_units,
)
from tallpole.instances.values.codes import CANCELLED, FINISHED
from tallpole.instances.values.fields import Field

__all__ = [
    "ACTIONS",
    "ACTION_PLAN",
    "BOM",
    "CHANGES",
    "EVERY",
    "HISTORY",
    "ITEMS",
    "PARTS",
    "SCHEDULE",
    "STOCK",
    "STOCK_PLAN",
    "SUPPLY",
    "WEEK",
    "WORK_ORDERS",
    "Schema",
]

_PART = replace(PART, required=True, guesses=f"order lines product, parts product, {ERP_PART}, number")
_WRA = Field("wra", "text", "a WRA's id", "lru, wra id, wra niin, wra nsn, end item", required=True)
_ANY_WRA = replace(  # in a table of jobs, the only part is the WRA
    _WRA,
    aliases=f"{_WRA.aliases}, part?, {PART.aliases.replace(',', '?,')}?",
    guesses="assembly, model, product to repair, material, product, item, production item, itemnum, matnr, "
    "source number, equipment",
)
_USED_ON = Field("used_on", "place", "a place", "where used, parent?, next higher assembly?, nha?, wra?")
_UNITS = replace(
    count("units", "a count of units", "quantity, qty", 0),
    hints=f"{QUANTITY_HINTS}, units",
    unlike=f"{NOT_A_QUANTITY}, invoiced, billed, hand, stock",
)
_SD_DAYS = days("sd_days", "a standard deviation", "sd*, std dev*, standard deviation*", "sd, stdev, std dev, sigma")
_CHARGES = "cost, price, fee, charge, premium, freight, surcharge"
_COST = Field("cost", "money", "a cost", "action cost, total cost, price?", hints=_CHARGES)
_ACTION = Field("action", "text", "an action's id", "action id, action number, action name", required=True)
_PAPERWORK = "created, creation, entered, entry, changed, modified, updated, printed, exported, document, doc, invoice"
_ORDER_DATE = "order date, ordered, po date, placed, raised"

SCHEDULE = Schema(
    "schedule",
    with_units(
        _ANY_WRA,
        replace(
            day("day", "induction day, induction date, inducted, date?"),
            required=True,
            guesses="start date, start day, planned start, scheduled start, basic start date, scheduled date, start, "
            "starting date, schedstart, targstartdate",
            hints="*, start, induction",
            unlike=f"{_PAPERWORK}, {_ORDER_DATE}, finish, end, due, completion, deadline, required",
        ),
        Field(
            "contribution",
            "number",
            "a contribution",
            "availability contribution",
            hints="availability, contrib, contribution, benefit, importance, worth, value, weight$",
        ),
        replace(
            _UNITS,
            aliases="quantity, qty, jobs, number of jobs, job count, count, order quantity, order qty, planned qty, "
            "planned quantity, target qty, target quantity, total order quantity, inductions, gamng, "
            "number of units, pcs, pieces, menge, anzahl, stückzahl, quantity to produce, qty to repair, "
            "quantity to repair, start quantity, order quantity gmein",
            hints=f"{_UNITS.hints}, jobs, batch size, lot size, how many, number$, batch$, lot$, output",
            unlike=_UNITS.unlike.replace(" lot,", ""),
            qualifies="wra",
        ),
        *statuses("wra", "closed, complete, completed, done, finished"),
    ),
    "schedules, repair schedule",
    leaves_out=(CANCELLED, FINISHED),
)
_OPEN = (
    "open qty, open quantity, qty open, quantity open, open units, outstanding, outstanding qty, outstanding quantity, "
    "qty outstanding, quantity outstanding, remaining, remaining qty, remaining quantity, qty remaining, "
    "quantity remaining, balance, balance qty, balance due, qty due, quantity due, due qty, pending qty, "
    "qty to receive, to be delivered, still to be delivered, still to be delivered qty, offene menge, "
    "open, deliver remainder, undelivered, qty left, unreceived, offen, to come, still due, qty os, bal"
)
_RECEIVED = (
    "received, received qty, qty received, quantity received, received quantity, units received, rcvd, qty rcvd, "
    "rcvd qty, recd qty, qty recd, delivered, delivered qty, qty delivered, quantity delivered, delivered quantity, "
    "gr qty, gr quantity, order lines received qty, wemng, received to date, already received, already delivered, "
    "qty rcd, qty recv, receipted, qty recvd, rec qty, grn qty, receipt qty, geliefert, booked in, "
    "quantity fulfilled received"
)
SUPPLY = Schema(
    "supply",
    with_units(
        _PART,
        _USED_ON,
        replace(
            day("day", "due day, due date, due, due in?, date?"),
            required=True,
            guesses="confirmed date, confirmed delivery date, confirmed receipt date, promised date, eta, "
            "expected arrival, expected date, expected delivery date, "
            "expected receipt date, delivery date, deliv date, arrival date, scheduled date, required by, "
            "liefertermin, vendeliverydate, eindt, need by date",
            hints="*, eta, due, arrival, delivery, revised day, new day, promised day, confirmed day, expected day",
            unlike=f"{_PAPERWORK}, {_ORDER_DATE}, expiry, expires, qty, quantity, number, note, cost, balance",
        ),
        replace(
            _UNITS,
            required=True,
            guesses="order quantity, order qty, ordered qty, ordered quantity, qty ordered, quantity ordered, ordered, "
            f"po quantity, po qty, scheduled quantity, order lines quantity, menge, {_OPEN}",
            loose=True,
        ),
        _SD_DAYS,
        UNORDERED,
        replace(
            count("open_units", "a count of units", _OPEN, 0),
            hints="open, outstanding, remaining, balance, pending, backorder, backordered, back order, remainder, "
            "backlog, rest",
            unlike="value, amount, days, cost, invoiced",
            qualifies="units",
            loose=True,
        ),
        replace(
            count("received_units", "a count of units", _RECEIVED, 0),
            hints="received, delivered, receipts, rcvd, recd, recvd, fulfilled, accepted, shipped",
            unlike="value, amount, days, cost, %",
            qualifies="units",
            loose=True,
        ),
        pack("units_per", "units"),
        *statuses(
            "part",
            "closed, complete, completed, received, delivered, gr date, receipt date, % received, open$",
            "delivery completed, delivery complete, closed, deliv compl, elikz, receipts complete, "
            "completely received, fully received",
        ),
    ),
    "supplies",
    leaves_out=(CANCELLED, FINISHED),
)
ACTIONS = Schema(
    "actions",
    with_units(
        _ACTION,
        needed(_COST),
        _PART,
        _USED_ON,
        replace(
            day("from_day", "from, from date"),
            hints="*, day, date, due, eta, from, current, currently, original, old, was, now, existing, promised, week",
            unlike=f"{_PAPERWORK}, {_ORDER_DATE}, cost, price, qty, quantity, stock, saved, sd",
        ),
        replace(day("to_day", "to, to date", low=0), required=True, hints="new day, new date, new eta, expedited"),
        replace(_UNITS, low=1, required=True),
        _SD_DAYS,
        currency("cost"),
        *statuses("action"),
    ),
    "action, supply actions",
    may_be_empty=True,
    leaves_out=(CANCELLED,),
)
_JOB = Field(
    "job",
    "text",
    "a job's id",
    "job id, job number, jcn, work order, work order number",
    required=True,
    guesses="wo, wo number, wonum, refwo, work order id, repair order, maintenance order, service order, "
    "production order, order, order number, aufnr, auftrag, repair reference, source document, reference",
)
_INDUCTED = Field(
    "inducted",
    "date",
    "a date",
    "induction date, date inducted, inducted on, job date, date?",
    required=True,
    guesses="actual start, actual start date, start date, basic start date, bas start date, started, opened, "
    "date opened, open date, posting date, pstng date, issue date, transaction date, buchungsdatum, scheduled date, "
    "created on, document date, starting date, actstart, actualdate, transdate, budat",
    hints="start, started, opened, inducted, induction, date in",
)
HISTORY = Schema(
    "history",
    (
        _JOB,
        replace(_WRA, guesses="assembly, model, header material, order material, finished good, product to repair"),
        _INDUCTED,
        _PART,
        replace(
            _UNITS,
            guesses="qty issued, quantity issued, issued qty, issued quantity, issued, qty used, quantity used, "
            "used qty, consumed, qty change, actual qty, qty in unit of entry, qty in un of entry, qty out, out qty, "
            "quantity done, done, menge, parts quantity, out, transaction quantity",
            hints=f"{_UNITS.hints}, withdrawn, used, issued, consumed",
            unlike=f"{_UNITS.unlike}, balance, after, remaining",
            loose=True,
        ),
        Field(
            "ordered",
            "date",
            "a date",
            "order date, date ordered, ordered on",
            hints="ordered, po date, requested, requisitioned, requisition date",
        ),
        Field(
            "received",
            "date",
            "a date",
            "receipt date, date received, received date, received on",
            hints="received, receipt, delivered, gr date, arrived",
        ),
        replace(
            count("returned_units", "a count of units", "returned, qty returned, quantity returned, returned qty, "
                  "returned quantity, return qty, returns, qty in, in qty, in", 0),
            hints="returned, returns, return",
            qualifies="units",
            loose=True,
        ),
        Field(
            "movement",
            "movement",
            "a kind of movement",
            "movement type, mvt, mvt type, mvmt type, mv t, bwart, bewegungsart, issue type, transaction type, "
            "trans type, txn type, transaction, entry type, posting type, type, direction, in out, parts type",
            hints="movement, mvt, transaction type, reversal, reversed, return, returned, debit, credit, d c, storno, "
            "dr cr, cr dr, shkzg, sign$, txn$, tran type, trans code, from$, source location, destination location",
            qualifies="part",
        ),
        pack("units_per", "units"),
        *statuses("job"),
    ),
    "job history, jobs, ledger, stock ledger, issues, goods issues, movements, goods movements, material movements, "
    "stock moves, transactions, usage, consumption, mb51, mseg, matusetrans, item ledger, "
    "item ledger entries, stock move, stock move line, inventory transactions",
    needs_rows=True,
    leaves_out=(CANCELLED,),
    heads=("job", "wra", "inducted", "status", "cancelled"),
)  # fmt: skip
WORK_ORDERS = Schema(
    "work_orders",
    (
        replace(_JOB, guesses=f"{_JOB.guesses}, number"),
        _ANY_WRA,
        replace(_INDUCTED, required=False),
        replace(SCHEDULE["units"], hints="", loose=True),
        *statuses("job"),
    ),
    "work order, work order list, orders, repair orders, maintenance orders, service orders, jobs, job list, wo, "
    "production orders, repair order, iw38, iw39, coois",
    needs_rows=True,
    leaves_out=(CANCELLED,),
)
STOCK_PLAN = Schema(
    "plan",
    (
        needed(PART),
        _USED_ON,
        replace(STOCK_LEVEL, high=limits.PLANNED_UNITS, hints=""),
        Field("added", "count", "a count of units", low=-limits.PLANNED_UNITS, high=limits.PLANNED_UNITS),
    ),
    "buy list",
    either=("stock", "added"),
)
ACTION_PLAN = Schema("plan", (_ACTION,), "work list, actions")
CHANGES = Schema(
    "changes",
    (
        Field("change", "text", "a change's name", "change name", required=True),
        _COST,
        needed(PART),
        _USED_ON,
        Field("column", "text", "a column's name", "field", required=True),
        Field("value", "any", "a value", "new value", required=True),
        currency("cost"),
    ),
    needs_rows=True,
)

WEEK = (SCHEDULE, SUPPLY, ACTIONS)
EVERY = (PARTS, BOM, ITEMS, STOCK, *WEEK, HISTORY, WORK_ORDERS, STOCK_PLAN, ACTION_PLAN, CHANGES)
