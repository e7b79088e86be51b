"""A stock ledger, with or without a list of work orders, gives the history that its jobs had."""

import warnings
from collections import Counter
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tallpole import InputError, InputWarning
from tallpole.instances.tables.history import read_history, read_history_with_parts

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")

USED = [
    ("1", "W", date(2026, 1, 1), "P", 2),
    ("1", "W", date(2026, 1, 1), "Q", 1),
    ("2", "W", date(2026, 1, 20), None, None),
]
ORDERS = "Order,Material,Actual start,Status\n1,W,2026-01-01,TECO\n2,W,2026-01-20,TECO\n"
LEDGER = "Posting date,Movement type,Material,Quantity,Order\n2026-01-02,261,P,2-,1\n2026-01-09,261,Q,1-,1\n"


def used(usages):
    return [(usage.job, usage.wra, usage.inducted, usage.part, usage.units) for usage in usages]


@pytest.mark.parametrize(
    "text",
    [
        "job,wra,Posting date,part,Qty\n1,W,2026-01-03,P,3-\n1,W,2026-01-01,Q,1-\n1,W,2026-01-04,P,1\n"
        "2,W,2026-01-20,P,(1)\n2,W,2026-01-21,P,1",
        "job,wra,date,part,qty,Type\n1,W,2026-01-01,P,3,Issue\n1,W,2026-01-01,Q,1,Issue\n1,W,2026-01-01,P,-1,Return\n"
        "2,W,2026-01-20,Q,1,Issue\n2,W,2026-01-20,Q,1,Issue reversal",
        "job,wra,date,part,Qty issued,Qty returned\n1,W,2026-01-01,P,3,1\n1,W,2026-01-01,Q,1,\n2,W,2026-01-20,Q,2,2",
        "job,wra,date,part,qty\n1,W,2026-01-01,P,2\n,,,Q,1\n2,W,2026-01-20,,",
        "job,wra,date,part,qty\n1,W,2026-01-01,P,2\n1,,,Q,1\n2,W,2026-01-20,,",
        "job,wra,date,part,qty\n1,W,2026-01-01,P,1.5\n1,W,2026-01-01,Q,1\n1,W,2026-01-01,P,0.5\n2,W,2026-01-20,,",
    ],
)
def test_ledgers(saved, text):
    assert used(read_history(saved(text))) == USED


@pytest.mark.parametrize(
    "rows", ["3,W,2026-01-25,P,1,Cancelled\n,,,Q,1,", "3,W,2026-01-25,P,1,CAN\n3,W,2026-01-25,Q,1,CAN"]
)
def test_a_cancelled_job_does_not_count(saved, rows):
    text = f"job,wra,date,part,qty,Status\n1,W,2026-01-01,P,2,Closed\n1,,,Q,1,\n{rows}\n2,W,2026-01-20,,,Open"
    with pytest.warns(InputWarning, match="left out"):
        assert used(read_history(saved(text))) == USED


def test_work_orders_give_the_wra_and_date_and_the_jobs_that_used_nothing(saved, workbook):
    ledger = saved(LEDGER, "mb51.csv")
    with pytest.raises(InputError, match="--work-orders"):
        read_history(ledger)
    assert used(read_history(ledger, work_orders=saved(ORDERS, "iw39.csv"))) == USED
    saved(ORDERS, "Work orders 2026.csv")
    with pytest.warns(InputWarning, match='"Work orders 2026.csv" is not read'):
        read_history(ledger)
    ledger.with_name("iw39.csv").unlink()
    assert used(read_history(ledger)) == used(read_history(ledger.parent)) == USED
    sheets = {"Jobs": ORDERS, "Issues": LEDGER}
    book = workbook(**{title: [line.split(",") for line in text.splitlines()] for title, text in sheets.items()})
    assert used(read_history(book)) == USED


def test_postings_that_are_no_jobs(saved):
    orders = saved(ORDERS + "3,W,2026-01-05,DLFL\n", "orders.csv")
    ledger = saved(LEDGER + "2026-01-05,261,P,1-,3\n2026-01-06,101,P,50,\n2026-01-07,261,P,1-,9\n", "ledger.csv")
    with warnings.catch_warnings(action="ignore"):
        with pytest.raises(InputError, match=r'found "9", but orders.csv has no such job. --skip-unknown'):
            read_history(ledger, work_orders=orders)
        assert used(read_history(ledger, skip_unknown=True)) == USED


def test_a_history_is_matched_to_its_parts(saved):
    history = saved("job,wra,date,part,qty\n1,W,2026-01-01,P,2\n1,W,2026-01-01,Q,1\n2,W,2026-01-20,RAG,1", "jobs.csv")
    bill = [{"part": "P", "parent": "W"}, {"part": "Q", "parent": "W"}]
    with pytest.warns(InputWarning, match='"RAG" is on no bill.*--skip-unknown'):
        read_history_with_parts(history, bill)
    with pytest.warns(InputWarning, match="left out 1 of"):
        assert used(read_history_with_parts(history, bill, skip_unknown=True).usages) == USED
    rows = read_history_with_parts(
        history, [{"part": "P", "price": 5}], default={"price": 1, "lead_days": "2 weeks"}
    ).parts
    assert {row["part"]: (row["price"], row["lead_days"]) for row in rows} == {
        "P": (5, 14),
        "W": (1, None),
        "Q": (1, 14),
        "RAG": (1, 14),
    }


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from("123"), st.sampled_from("PQ"), st.integers(1, 5), st.integers(0, 5)), min_size=1
    ),
    st.sampled_from([1, -1]),
)
def test_returns_net_out_whatever_the_sign(postings, sign):
    rows, net = [], Counter()
    for job, part, issued, returned in postings:
        row = {"job": job, "wra": "W", "date": "2026-01-01", "part": part}
        rows += [row | {"qty": sign * issued}, row | {"qty": -sign * min(issued, returned)}]
        net[job, part] += issued - min(issued, returned)
    usages, found = read_history(rows), Counter()
    for usage in usages:
        found[usage.job, usage.part] += usage.units or 0
    assert +found == +net
    assert {usage.job for usage in usages} == {job for job, *_ in postings}


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.sampled_from("VW"), st.booleans(), st.sets(st.sampled_from("PQR"))), min_size=1, max_size=8),
    st.randoms(use_true_random=False),
)
def test_any_history_split_into_a_ledger_and_work_orders_joins_again(jobs, chance):
    orders, ledger, expected = [], [], set()
    for number, (wra, is_cancelled, parts) in enumerate([("W", False, {"P"}), *jobs], 1):
        job, day = f"J{number}", date(2026, 1, number)
        orders.append({"Order": job, "Material": wra, "Start date": day, "Status": "CAN" if is_cancelled else "TECO"})
        ledger += [{"Order": job.lower(), "Material": part, "Posting date": "2026-01-20", "Qty": -2} for part in parts]
        if not is_cancelled:
            expected |= {(job, wra, day, part, 2) for part in parts} or {(job, wra, day, None, None)}
    chance.shuffle(orders)
    chance.shuffle(ledger)
    with warnings.catch_warnings(action="ignore"):
        assert Counter(used(read_history(ledger, work_orders=orders))) == Counter(expected)
