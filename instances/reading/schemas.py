"""Every table. Those of the week, of plans and of changes are defined here, with the names that people give them."""

from dataclasses import replace

from tallpole.instances import limits
from tallpole.instances.reading.history_schemas import HISTORY, WORK_ORDERS
from tallpole.instances.reading.parts_schemas import BOM, ITEMS, PARTS, STOCK, STOCK_LEVEL
from tallpole.instances.reading.schema import (
    ANY_WRA,
    JOB_COUNT,
    PART,
    UNITS,
    UNORDERED,
    USED_PART,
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

_USED_ON = Field("used_on", "place", "a place", "where used, parent?, next higher assembly?, nha?, wra?")
_SD_DAYS = days("sd_days", "a standard deviation", "sd*, std dev*, standard deviation*", "sd, stdev, std dev, sigma")
_CHARGES = "cost, price, fee, charge, premium, freight, surcharge"
_COST = Field("cost", "money", "a cost", "action cost, total cost, price?", hints=_CHARGES)
_ACTION = Field("action", "text", "an action's id", "action id, action number, action name", required=True)
_PAPERWORK = "created, creation, entered, entry, changed, modified, updated, printed, exported, document, doc, invoice"
_ORDER_DATE = "order date, ordered, po date, placed, raised"

SCHEDULE = Schema(
    "schedule",
    with_units(
        ANY_WRA,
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
        JOB_COUNT,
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
        USED_PART,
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
            UNITS,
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
        USED_PART,
        _USED_ON,
        replace(
            day("from_day", "from, from date"),
            hints="*, day, date, due, eta, from, current, currently, original, old, was, now, existing, promised, week",
            unlike=f"{_PAPERWORK}, {_ORDER_DATE}, cost, price, qty, quantity, stock, saved, sd",
        ),
        replace(day("to_day", "to, to date", low=0), required=True, hints="new day, new date, new eta, expedited"),
        replace(UNITS, low=1, required=True),
        _SD_DAYS,
        currency("cost"),
        *statuses("action"),
    ),
    "action, supply actions",
    may_be_empty=True,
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
