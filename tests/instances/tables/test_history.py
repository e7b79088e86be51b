"""The history table, and dates as people type them."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tallpole import InputError, InputWarning
from tallpole.instances.records import Usage
from tallpole.instances.tables.history import read_history
from tests.paths import SHARED, needs_shared


def days(*cells, **reading):
    rows = [{"job": job, "wra": "W", "inducted": cell, "part": None} for job, cell in enumerate(cells)]
    return [usage.inducted for usage in read_history(rows, **reading)]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-21", "2026/3/21", "20260321", 20260321, "2026-03-21T23:59:00+01:00", "2026-03-21 08:00:00.5"),
        *("21/03/2026", "3/21/26", "21.3.26", "21-03-26", "3/21/2026 1:05 PM", "2026年3月21日", 46102, "46102"),
        *("21-Mar-26", "21MAR2026", "March 21, 2026", "Sat, 21st of March 2026", "21. März 2026", date(2026, 3, 21)),
    ],
)
def test_spellings_of_a_date(cell):
    assert days(cell) == [date(2026, 3, 21)]


@pytest.mark.parametrize("cell", ["2026-02-30", "31/31/2026", "21 March", "March 2026", "soon", 12, "1/2/3", "1/2/202"])
def test_what_is_not_a_date(cell):
    with pytest.raises(InputError, match=r"row 1, column inducted: .* not a date"):
        days(cell)


def test_one_date_settles_the_order_for_all():
    assert days("03/04/2026", "13/04/2026")[0] == days("04/03/2026", "04/13/2026")[0] == date(2026, 4, 3)


@pytest.mark.parametrize("cells", [["03/04/2026"], ["13/04/2026", "04/13/2026"], ["26-03-04", "26-03-28"]])
def test_a_doubtful_order_names_the_option(cells):
    with pytest.raises(InputError, match="--dates dmy"):
        days(*cells)


@given(st.lists(st.dates(date(2001, 1, 1), date(2040, 1, 1)), min_size=1, max_size=4), st.sampled_from(["dmy", "mdy"]))
def test_dates_are_read_rightly_or_refused(dates, order):
    cells = [day.strftime("%d/%m/%Y" if order == "dmy" else "%m/%d/%Y") for day in dates]
    assert days(*cells, dates=order) == dates
    if any(day.day > 12 for day in dates) or all(day.day == day.month for day in dates):
        assert days(*cells) == dates
    else:
        with pytest.raises(InputError, match="ambiguous"):
            days(*cells)


def test_dates_that_a_spreadsheet_half_converted_get_a_warning():
    with pytest.warns(InputWarning, match="may have swapped"):
        days(date(2026, 3, 4), "13/04/2026")


def test_ids_keep_their_first_spelling(saved):
    text = "Work order,WRA,Inducted,NIIN,Qty,Ordered,Received\nj1,Pump,1/2/26,Seal,2,1/2/26,13/2/26\n"
    assert read_history(saved(text + "J1, PUMP ,1/2/26,SEAL,,2/2/26,\nJ2,pump,3/2/26,,,,")) == (
        Usage("j1", "Pump", date(2026, 2, 1), "Seal", 2, date(2026, 2, 1), date(2026, 2, 13)),
        Usage("j1", "Pump", date(2026, 2, 1), "Seal", None, date(2026, 2, 2)),
        Usage("J2", "Pump", date(2026, 2, 3), None),
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("J,V,2026-01-05,P,,", "row 3, column wra: .* one WRA"),
        ("K,W,2026-01-05,P,2026-01-06,2026-01-05", "row 3, column received: .* before it was ordered"),
        ("K,W,2026-01-05,,2026-01-06,", "row 3, column part: is blank"),
        ("K,W,,P,,", "row 3, column inducted: is blank"),
    ],
)
def test_a_fault_names_its_row(saved, row, message):
    with pytest.raises(InputError, match=message):
        read_history(saved("job,wra,inducted,part,ordered,received\nJ,W,2026-01-05,P,,\n" + row))


@needs_shared
def test_a_real_history_reads_as_it_stands():
    usages = [usage for usage in read_history(SHARED / "data/workshop-jobs.csv") if usage.wra == "BAJAJ PULSAR 150"]
    assert usages[0].inducted == date(2017, 5, 31)
    assert len({usage.job for usage in usages}) == 1176
    assert len({usage.job for usage in usages if usage.part == "AIR FILTER"}) == 546
