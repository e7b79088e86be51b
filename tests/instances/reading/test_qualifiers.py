"""Columns that change another's meaning are read, and those that might are named."""

import datetime
import re
import warnings
import zipfile

import pytest

from tallpole import Depot, InputError, InputWarning, read
from tallpole.instances.records import Delivery
from tests.paths import CASES

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")

HEAD = "part,parent,price,rate,rf,lead_days"
CLEAN = f"{HEAD}\nW,,9000,0.2,,\nP,W,40,,0.5,42\nQ,W,400,,0.3,14\n"
JOBS = [{"wra": "W", "day": 0}]


@pytest.fixture
def clean(saved):
    return read(saved(CLEAN, "clean.csv"))


def beside(header, *cells, text=CLEAN):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), [header, *cells], strict=True))


def in_weeks(text=CLEAN):
    return text.replace("lead_days", "Lead time").replace(",42", ",6")


@pytest.mark.parametrize(
    "text",
    [
        beside("Price per", 1, "per 100", "EA", text=CLEAN.replace(",40,", ",4000,")),
        beside("PEINH", 1, '"1,000"', "", text=CLEAN.replace(",40,", ",40000,")),
        beside("per", "E", "C", "M", text=CLEAN.replace(",40,", ",4000,").replace(",400,", ",400000,")),
        beside("Price unit", 1, 10, 1, text=CLEAN.replace("price", "Moving price").replace(",40,", ",400,")),
        CLEAN.replace("price", "Price/unit"),
        CLEAN.replace("price", "Price unit"),
        beside("UoM", "", "WK", "D", text=in_weeks()),
        beside("LT unit", "", "Week(s)", "", text=in_weeks()),
        beside("Time unit", "", "wks", "days", text=in_weeks()),
        "part,parent,price,Rate,Per,rf,lead_days\nW,,9000,73,year,,\nP,W,40,,,0.5,42\nQ,W,400,,,0.3,14",
        beside("Crcy", "USD", "usd", "$"),
        beside("Inductions per year", 73, "", ""),
        beside("Status", "", "Active", "Active"),
        beside("Stocked", 0, 1, 1),
        beside("Price per qty", 1, 10, 1, text=CLEAN.replace(",40,", ",400,")),
        beside("inventory cost", "", 80, 1200),
        beside("min. order quantity", "", 10, 5),
        beside("Safety stock", "", 10, 5),
        beside("Inspection", "", "monthly", "weekly", text=beside("UoM", "EA", "EA", "FT")),
        CLEAN.replace("9000", '"£9,000"'),
    ],
)
def test_what_is_read_without_a_word(saved, clean, text):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", '.*"Price unit" is read as the price')
        assert read(saved(text)) == clean


@pytest.mark.parametrize(
    ("text", "named", "settled"),
    [
        (beside("Inductions per year", 20, "", ""), '"rate".*"Inductions per year"', {"column": "rate=rate"}),
        (beside("Actual lead time", "", 50, 20), '"lead_days".*"Actual lead time"', {"column": "lead_days=lead_days"}),
        (beside("Last purchase price", "", 44, 400), '"Last purchase price"', {"column": "price=price"}),
        (beside("Pack size", 1, 25, 1), '"Pack size".*"price"', {"column": "price_per="}),
        (beside("UoM", "EA", "BOX", "EA"), '"UoM".*"BOX"', {"column": "price_per="}),
        (beside("Vendor currency", "USD", "JPY", "USD"), "JPY", {"column": "currency="}),
        (beside("Status", "Active", "Obsolete", "Active"), '"Obsolete".*--where', {"column": "status="}),
        (beside("Alternative BOM", "", 1, 2), '"Alternative BOM".*--where', {"column": "status="}),
        (beside("Qty on hand", "", 3, 0), "If it means stock", {"column": "stock="}),
        (beside("Lead time unit", "", "days", "shifts"), '"shifts" is not a unit', {"column": "lead_days_unit="}),
    ],
)
def test_a_rival_is_named_until_an_option_settles_it(saved, clean, text, named, settled):
    with pytest.warns(InputWarning, match=named):
        assert read(saved(text)) == clean
    assert read(saved(text), **settled) == clean


def test_a_named_header_with_no_unit_is_given_one(saved, clean):
    path, named = saved(CLEAN.replace("rate", "Repairs 2025").replace("0.2", "73")), "rate=Repairs 2025"
    with pytest.warns(InputWarning, match="--default rate_unit="):
        read(path, column=named)
    assert read(path, column=named, default="rate_unit=year") == clean


def test_currencies_that_share_a_sign_are_told_apart(refusal):
    assert "mixes CAD and USD" in refusal(beside("Currency", "USD", "CAD", "USD"))
    assert "JPY" in refusal(CLEAN.replace("price", "Price (USD)").replace(",40,", ",6000 JPY,"))


def test_a_number_format_counts_as_if_typed(workbook, clean):
    rows = [HEAD.split(","), ["W", None, (9000, '"$"#,##0,"k"'), (73, '0" / year"')]]
    rows += [["P", "W", (40, "[$$-409]0.00"), None, 0.5, (6, '0" wks"')], ["Q", "W", 400, None, 0.3, (14, "0\\ \\d")]]
    assert read(workbook(parts=rows)) == clean
    rows[3][2] = (400, "#,##0.00\\ [$€-407]")
    with pytest.raises(InputError, match=re.escape("mixes $ and €")):
        read(workbook(parts=rows))


def test_a_sheet_may_number_its_rows_from_zero(workbook, clean, tmp_path):
    source = workbook(parts=[line.split(",") for line in CLEAN.split()])
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "sap.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(
                name, re.sub(rb'<row r="(\d)"', lambda row: b'<row r="%d"' % (int(row[1]) - 1), old.read(name))
            )
    assert read(tmp_path / "sap.xlsx") == clean


@pytest.mark.parametrize("name", ["depot.xls", "depot-1904.xls", "depot.xlsb", "depot.ods"])
def test_other_workbooks(clean, name):
    depot = read(CASES / "workbooks" / name, today="2026-03-01")
    assert depot.positions == clean.positions
    assert [job.day for job in depot.week.jobs[0]] == [9]


@pytest.mark.parametrize("name", ["weeks.xls", "weeks.xlsb", "weeks.ods"])
def test_a_unit_in_their_number_formats_is_not_lost_in_silence(name):
    with pytest.warns(InputWarning, match='a number format shows "weeks"'):
        read(CASES / "workbooks" / name)


def test_ditto_marks_repeat_the_cell_above(saved, clean):
    with pytest.warns(InputWarning, match="ditto"):
        assert read(saved(CLEAN.replace("Q,W", 'Q,"'))) == clean


def supply(saved, text, **reading):
    week = Depot.from_tables(
        saved(CLEAN), schedule=JOBS, supply=saved(text, "s.csv"), today="2026-03-01", **reading
    ).week
    return week.supply


@pytest.mark.parametrize(
    "text",
    [
        "Material,Deliv. date,Order quantity,Still to be delivered (qty)\nP,2026-03-05,5,2\nQ,2026-03-02,4,0",
        "Item Code,Required By,Qty,Received Qty\nP,2026-03-05,5,3\nQ,,4,5",
        "part,Due date,Open qty,Qty received,Order date\nP,2026-03-05,2,3,2026-01-01",
        "Order Reference,Expected Arrival,Order Lines/Product,Order Lines/Quantity,Order Lines/Received Qty\n"
        "PO1,2026-03-05,[Q] Drum,1.0,1.0\n,,[P] Pawl,2.0,0.0",
        "part,Due in,Unit,units\nP,96,hours,2",
    ],
)
def test_only_what_is_still_due_counts(saved, text):
    assert supply(saved, text) == {1: (Delivery(4, 2),)}


@pytest.mark.parametrize(
    ("header", "cells", "named"),
    [
        ("Status", ("Open", "Cancelled"), "left out"),
        ("State", ("Partially received", "Received"), "left out"),
        ("Delivery completed", ("", "X"), "left out"),
    ],
)
def test_a_closed_order_is_left_out(saved, header, cells, named):
    with pytest.warns(InputWarning, match=named):
        assert supply(saved, beside(header, *cells, text="part,day,units\nP,4,2\nQ,4,1")) == {1: (Delivery(4, 2),)}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Revised ETA", ("2026-04-01", "")),
        ("Confirmed qty", (1, 1)),
        ("Received", ("yes", "no")),
        ("GR date", ("2026-02-01", "")),
        ("Status", ("Draft", "Open")),
        ("Pack size", (10, 1)),
        ("% Received", (50, 50)),
    ],
)
def test_rivals_in_supply(saved, header, cells):
    with pytest.warns(InputWarning, match=f"(?i){header}.*--(column|where)"):
        assert len(supply(saved, beside(header, *cells, text="part,Due date,Qty\nP,2026-03-05,2\nQ,2026-03-05,1"))) == 2


@pytest.mark.parametrize("blank", ["", "31.12.9999", "1900-01-01", "00.00.0000", "12/31/2154", "2100-01-01"])
def test_an_order_with_no_date_is_left_out_or_given_one(saved, blank):
    text = f"part,day,units\nP,4,2\nQ,{blank},1"
    with pytest.warns(InputWarning) as heard:
        assert supply(saved, text) == {1: (Delivery(4, 2),)}
    assert "--default day=" in str(heard[-1].message)
    assert supply(saved, text, default="supply.day=30")[2] == (Delivery(30, 1),)


def test_rows_for_other_parts_are_counted_and_never_checked(saved):
    with pytest.warns(InputWarning, match='left out 2 rows.*"GLOVES", "W"'):
        assert len(supply(saved, "part,day,units\nP,4,2\nGLOVES,soon,0.5\nW,0,1", skip_unknown=True)) == 1


def test_a_schedules_quantity_and_status(saved):
    rows = [
        {"Material": "W", "Start date": datetime.date(2026, 3, 3), "Order qty": 2, "contribution": 3, "Status": "REL"}
    ]
    with pytest.warns(InputWarning, match="TECO"):
        week = Depot.from_tables(saved(CLEAN), schedule=[*rows, rows[0] | {"Status": "TECO"}], today="2026-03-01").week
    assert [(job.day, job.contribution) for job in week.jobs[0]] == [(2, 3), (2, 3)]
