"""Plans read back, whatever their ids and however they were edited."""

import csv
import io
import json

import pandas
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tallpole import Depot, InputError, InputWarning, read
from tallpole.instances.files.sources import Contents
from tallpole.instances.tables.places import place_text
from tallpole.instances.tables.plans import read_action_plan, read_stock_plan
from tallpole.instances.values.cells import fold, guard, trim, unguard
from tests.paths import CASES

AWKWARD = [
    "007",
    "=1+1",
    "'quoted",
    "'=x",
    "a,b",
    "A > B",
    '"',
    "-5",
    "@x",
    "NA",
    "Total",
    "<b>",
    "part",
    '="7"',
    "1e5",
]
IDS = st.sampled_from(AWKWARD) | st.text("ab0 '\"=>,;/|\t\n-#[]é", min_size=1, max_size=5).map(trim).filter(bool)


def nest(wra, sra, part):
    """The part sits on the WRA and in the SRA."""
    rows = [(wra, None), (sra, wra), (part, sra), (part, wra)]
    return Depot.from_tables(
        [{"part": id, "parent": up, "price": 1, "rf": 1, "lead_days": up and 1, "process_days": 1} for id, up in rows]
    )


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows([guard(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return Contents("plan.csv", text.getvalue().encode())


@given(st.text() | IDS)
def test_a_guarded_cell_is_never_a_formula_and_reads_back(text):
    assert not guard(text).lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    assert unguard(guard(text)) == text


@given(st.lists(IDS, min_size=3, max_size=3, unique_by=fold))
@example(["A > B", "A", "B"])
@example(["W", "#N/A", "#REF!"])
@example(["7", "007", "07"])
def test_any_ids_read_back(ids):
    depot = nest(*ids)
    places = depot.positions[1:]
    rows = [["part", "used_on", "stock"], *([p.part, place_text(p.used_on), p.index] for p in places)]
    result = {"plan": [{"part": p.part, "used_on": list(p.used_on), "stock": p.index} for p in places]}
    for source in (as_csv(rows), result, Contents("plan.json", json.dumps(result).encode())):
        assert read_stock_plan(source, depot) == [0, 1, 2, 3]


@pytest.fixture
def depot():
    return nest("W", "S", "007").changed({1: {"stock": 2}})  # 0 W, 1 007 on W, 2 S, 3 007 in S


@pytest.mark.parametrize(
    ("text", "stock"),
    [
        ("part,used_on,stock", [0, 2, 0, 0]),
        ("Part;Used on;Stock\n s ;;4\nW;;0", [0, 2, 4, 0]),
        ("part,used_on,stock\n007,w,5\n007,S,6", [0, 5, 0, 6]),
        ("part,used_on,added\n007,W,1\n007,W/S,1", [0, 3, 0, 1]),
    ],
)
@pytest.mark.filterwarnings("error::tallpole.InputWarning")
def test_an_edited_plan(saved, depot, text, stock):
    assert read_stock_plan(saved(text), depot) == stock


@pytest.mark.parametrize(
    ("row", "level", "warning"),
    [("7,W,3,1", 3, "lost its leading zeros"), ("007,W,9,1", 9, "read from stock alone"), ("007,W,0,", 0, "below")],
)
def test_doubtful_edits_get_a_warning(saved, depot, row, level, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read_stock_plan(saved("part,used_on,stock,added\n" + row), depot)[1] == level


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("X,W,1", "row 2, column part: .* no such part"),
        ("007,,1", "row 2, column used_on: .* common item"),
        ("S,W,-1", "row 2, column stock"),
        ("S,W,", "row 2, column stock: is blank"),
        ("S,W,1\ns,,2", "row 3, column part: .* repeated from row 2"),
    ],
)
def test_a_bad_plan_is_refused(saved, depot, rows, message):
    with pytest.raises(InputError, match=message):
        read_stock_plan(saved("part,used_on,stock\n" + rows), depot)


def test_other_sources(depot, workbook):
    rows = [["Part", "Used on", "Stock"], ["S", "W", 4]]
    book = workbook(Summary=[["Spent", 4]], WRAs=[["part", "pipeline"], ["W", 1]], Buys=rows)
    compared = {"results": [{"method": "greedy", "plan": []}, {"method": "exact", "plan": [{"part": "S", "stock": 4}]}]}
    for source in (book, pandas.DataFrame(rows[1:], columns=rows[0]), compared):
        assert read_stock_plan(source, depot) == [0, 2, 4, 0]
    assert read_stock_plan(None, depot) == [0, 2, 0, 0]
    with pytest.raises(InputError, match="has no plan table"):
        read_stock_plan(workbook(Summary=[["Spent", 4]], Methods=[["method"]]), depot)
    with pytest.raises(InputError, match='no "plan"'):
        read_stock_plan({"method": "exact", "actions": []}, depot)


def test_action_plans(saved):
    depot = read(CASES / "expedite/week-3")
    first, second = depot.week.actions[:2]
    text = saved("action,cost\nw000-a01,1\nW000-A00,2\nW000-A00,")
    for source in (text, ["W000-A01", "W000-A00"], {"actions": ["W000-A00", "W000-A01"]}, [second, first]):
        assert read_action_plan(source, depot) == (first, second)
    for nothing in (None, [], {"actions": []}, saved("action,cost\n")):
        assert read_action_plan(nothing, depot) == ()
    with pytest.raises(InputError, match="no such action"):
        read_action_plan(["W000-A99"], depot)
    with pytest.raises(InputError, match='"W000-A02" and "W000-A01" exclude each other'):
        read_action_plan(["W000-A01", "W000-A02"], depot)
