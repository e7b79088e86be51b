"""The tables of past jobs: a history or a ledger, and a list of work orders."""

from dataclasses import replace

from tallpole.instances.reading.schema import (
    ANY_WRA,
    JOB_COUNT,
    UNITS,
    USED_PART,
    WRA,
    Schema,
    count,
    pack,
    statuses,
)
from tallpole.instances.values.codes import CANCELLED
from tallpole.instances.values.fields import Field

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
        replace(WRA, guesses="assembly, model, header material, order material, finished good, product to repair"),
        _INDUCTED,
        USED_PART,
        replace(
            UNITS,
            guesses="qty issued, quantity issued, issued qty, issued quantity, issued, qty used, quantity used, "
            "used qty, consumed, qty change, actual qty, qty in unit of entry, qty in un of entry, qty out, out qty, "
            "quantity done, done, menge, parts quantity, out, transaction quantity",
            hints=f"{UNITS.hints}, withdrawn, used, issued, consumed",
            unlike=f"{UNITS.unlike}, balance, after, remaining",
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
        ANY_WRA,
        replace(_INDUCTED, required=False),
        replace(JOB_COUNT, hints="", loose=True),
        *statuses("job"),
    ),
    "work order, work order list, orders, repair orders, maintenance orders, service orders, jobs, job list, wo, "
    "production orders, repair order, iw38, iw39, coois",
    needs_rows=True,
    leaves_out=(CANCELLED,),
)
