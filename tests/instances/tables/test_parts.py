"""What the rows of a parts table mean, and which are refused."""

import dataclasses
import pickle
import random
import subprocess
import sys

import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tallpole import Depot, InputError, InputWarning, read
from tallpole.instances.depot import as_depot
from tallpole.instances.indenture import apportion
from tallpole.instances.records import Position
from tallpole.instances.tables.partial_parts import read_partial_parts
from tests.paths import CASES, SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")

HEAD = "part,parent,price,rate,rf,lead_days,process_days\n"
WRA = "W,,1000,0.1,,,\n"
SHARED_SRA = """part,name,parent,price,rate,rf,lead_days,process_days,stock,scrap
B,,,2000,0.3,,,,,
A,,,1000,0.1,,,,,
S,Supply,A,500,,0.5,,4,1,0.2
s,,b,,,0.25,,,,
P,,S,10,,0.5,30,,7,
"""


def test_every_column_reaches_its_position(saved):
    depot = read(
        saved(
            "part,name,parent,price,rate,rf,lead_days,process_days,stock,quantity,step,batch,max_stock,scrap,"
            "ship_days,install_days\n"
            "W,Radar,,1000,0.1,,,2,,,,,,,3,4\nS,Card,W,50,,0.5,90,7,6,2,4,3,8,0.25,,\n007,,S,1.250,,0.125,30,,,5,,,,,,\n"
        )
    )
    assert depot.positions == (
        Position(0, "W", "Radar", (), None, 0, (1,), 1000, 0.1, 1, 1, process_days=2, ship_days=3, install_days=4),
        Position(1, "S", "Card", ("W",), 0, 0, (2,), 50, 0.1, 0.5, 0.5, 90, 7, 6, 2, 4, 3, 8, 0.25),
        Position(2, "007", "", ("W", "S"), 1, 0, (), 1.25, 0.1, 0.125, 0.5 * 0.75 * 0.125, 30, quantity=5, step=5),
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        depot.positions[1].stock = 1


def test_a_shared_assembly_is_expanded_and_its_stock_divided_by_demand(saved):
    depot = read(saved(SHARED_SRA))
    assert [(p.part, p.used_on) for p in depot.positions] == [
        *(("A", ()), ("S", ("A",)), ("P", ("A", "S"))),
        *(("B", ()), ("S", ("B",)), ("P", ("B", "S"))),
    ]
    # Demands are 0.1·0.5·0.8·0.5 = 0.02 and 0.3·0.25·0.5 = 0.0375, so 7 units are 2.43 and 4.57.
    assert [p.stock for p in depot.find(" p ")] == [2, 5]
    assert [(p.name, p.price, p.process_days, p.lead_days, p.stock) for p in depot.find("S")] == [
        ("Supply", 500, 4, 4, 1),
        ("Supply", 500, 4, 4, 0),
    ]
    assert depot.subtree(3) == range(3, 6)
    assert set(depot.graph.edges) == {("A", "S"), ("B", "S"), ("S", "P")}


def test_a_part_may_be_a_wra_and_a_child(saved):
    depot = read(saved(HEAD + WRA + "V,,300,0.2,,,\nV,W,,,0.5,,6\nP,V,5,,0.1,20,\n"))
    assert [(p.part, p.used_on, p.rate, p.process_days) for p in depot.positions] == [
        *(("V", (), 0.2, 6), ("P", ("V",), 0.2, 0)),
        *(("W", (), 0.1, 0), ("V", ("W",), 0.1, 6), ("P", ("W", "V"), 0.1, 0)),
    ]


@given(st.integers(0, 1000), st.lists(st.integers(0, 50), min_size=1, max_size=6))
def test_apportioning_keeps_every_unit_and_is_within_one_of_each_quota(units, weights):
    given_out = apportion(units, weights)
    weights = weights if any(weights) else [1] * len(weights)
    assert sum(given_out) == units
    assert all(abs(got - units * weight / sum(weights)) < 1 for got, weight in zip(given_out, weights, strict=True))


@pytest.mark.parametrize("path", sorted(CASES.glob("stock/full-*.csv")), ids=lambda path: path.name)
def test_row_order_frames_dicts_and_pickles_give_the_same_depot(path, saved):
    depot, (header, *rows) = read(path), path.read_text().splitlines()
    random.Random(0).shuffle(rows)
    frame = pandas.read_csv(path)
    assert read(saved("\n".join([header, *rows]))) == depot
    for table in (
        frame,
        frame.set_index("part"),
        frame.convert_dtypes(),
        frame.to_dict("records"),
        frame.to_dict("list"),
    ):
        assert Depot.from_tables(parts=table) == depot
    assert pickle.loads(pickle.dumps(depot)) == depot


def test_ids_that_a_frame_made_floats_still_match():
    frame = pandas.DataFrame(
        {"part": [1, 2], "parent": [None, 1], "price": 5, "rf": [None, 0.1], "lead_days": [None, 3]}
    )
    child = Depot.from_tables(parts=frame.astype({"rf": "float32"})).positions[1]
    assert (child.part, child.used_on, child.rf) == ("2", ("1",), 0.1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("P,W,cheap,,0.5,9,", 'row 3, column price: found "cheap", but a price must be a number'),
        ("P,W,5,,NaN,9,", 'row 3, column rf: found "NaN"'),
        ("P,W,5,,0.5,inf,", 'row 3, column lead_days: found "inf"'),
        ("P,W,1e999,,0.5,9,", "a price must be at most"),
        ("P,W,-5,,0.5,9,", 'row 3, column price: found "-5", but a price must be 0 or more'),
        ("P,W,5,,35,9,", "must lie between 0 and 1. For 35%, write 0.35 or 35%."),
        ("P,X,5,,0.5,9,", 'row 3, column parent: found "X", but that parent is unknown'),
        ("P,P,5,,0.5,9,1", 'row 3, column parent: makes a cycle, "P" > "P"'),
        ("A,W,5,,1,,1\nB,A,5,,1,,1\nA,B,5,,1,,1", 'row 5, column parent: makes a cycle, "A" > "B" > "A"'),
        ("P,W,5,,0.5,9,\np, w ,5,,0.5,9,", 'row 4, column part: "p" under "w" is repeated from row 3'),
        ("P,W,,,0.5,9,", "row 3, column price: is blank"),
        ("P,W,5,,,9,", "row 3, column rf: is blank"),
        ("P,W,5,,0.5,,", "row 3, column lead_days: is blank, but a bought part"),
        ("S,W,5,,0.5,9,\nP,S,5,,0.5,9,", "row 3, column process_days: is blank, but an SRA"),
        (",W,5,,0.5,9,", "row 3, column part: is blank"),
        ("#REF!,W,5,,0.5,9,", "a spreadsheet's error"),
        ("P,W,1,250,,0.5,9,3", "row 3: has more cells than the header's 7"),
        ('P,W,5,,0.5,9,\n"Q,W,5,,0.5,9,', 'row 4: a quote (") is never closed'),
        ('"P,W,5,,0.5,9,\nQ",W,5,,0.5,9,', 'row 3: a quote (") that opens here runs on'),
    ],
)
def test_a_fault_names_its_place_and_cause(refusal, rows, message):
    assert message in refusal(HEAD + WRA + rows)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "parts.csv: is empty"),
        (" \n\n", "parts.csv: is empty"),
        (HEAD, "is empty below its header"),
        ("part,parent,rate,rf,lead_days\nW,,1,,\nP,W,,1,1", "the column price is missing"),
        ("part,price,rate,rf,lead_days\nW,1,1,,\nP,1,,1,1", "the column parent is missing"),
        ("W,,5,1,,\nP,W,5,,1,1", "no header was found"),
        ("part,parent,price,rf,lead_days,stock\nW,,5,,,\nP,W,5,1,1,2.5", "a stock level must be a whole number"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old .xls workbook"),
        (b"PK\x03\x04broken", "the workbook is damaged"),
        ("<html><table>", "is a web page"),
    ],
)
def test_an_unusable_file_is_refused(refusal, content, message):
    assert message in refusal(content)


def test_a_missing_column_is_one_fault_and_all_others_come_with_it(refusal):
    faults = refusal("part,parent,price,rate,lead_days\nW,,x,,\nP,W,5,,-1\nQ,W,5,,9\nR,V,5,,9").splitlines()
    assert [fault.split(":")[0] for fault in faults] == [
        "parts.csv",
        "parts.csv, row 2, column price",
        "parts.csv, row 2, column rate",
        "parts.csv, row 3, column lead_days",
        "parts.csv, row 5, column parent",
    ]


def test_a_blank_is_not_filled_from_rows_that_disagree(refusal):
    rows = "".join(f"W{n},,9,1,,,\nP,W{n},{price},,1,1,\n" for n, price in enumerate(["5", "6", ""]))
    assert "row 7, column price: is blank, and this part's other rows differ: 5 in row 3 and 6" in refusal(HEAD + rows)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("P,W,0,,0,0,", "row 3, column price: the price is zero"),
        ("P,W,5,2,0.5,9,", "row 3, column rate: is ignored"),
        ("P,W,5,,0.5,9,\nQ,,5,1,,,", "row 4, column part: has no parent and no parts"),
    ],
)
def test_odd_rows_work_with_a_warning(saved, rows, warning):
    with pytest.warns(InputWarning, match=warning) as heard:
        assert read(saved(HEAD + WRA + rows)).find("P")[0].rate == 0.1
    assert heard[0].filename == __file__


def test_stock_above_max_stock_is_kept(saved):
    with pytest.warns(InputWarning, match="above max_stock"):
        depot = read(saved("part,parent,price,rf,lead_days,stock,max_stock\nW,,9,,,,\nP,W,1,1,1,5,3"))
    assert (depot.positions[1].stock, depot.positions[1].max_stock) == (5, 5)


def test_only_stocking_needs_rates(saved):
    depot = read(saved(HEAD + "W,,9,,,,\nP,W,5,,1,1,"))
    with pytest.raises(InputError, match=r"parts\.csv, row 2, column rate: is blank"):
        depot.require_rates()
    depot.changed({0: {"rate": 1}}).require_rates()


@pytest.mark.parametrize(
    ("edits", "old", "new"),
    [
        ({0: {"rate": 0.5}}, "0.1,,,,,", "0.5,,,,,"),
        ({1: {"rf": 0.25, "scrap": 0.5}}, "0.5,,4,,0.2", "0.25,,4,,0.5"),
        ({1: {"process_days": 9}}, ",4,", ",9,"),
        ({2: {"quantity": 3}}, "30,,,", "30,,3,"),
    ],
)
def test_a_changed_depot_equals_the_edited_file(saved, edits, old, new):
    text = HEAD.strip() + ",quantity,scrap\nW,,99,0.1,,,,,\nS,W,50,,0.5,,4,,0.2\nP,S,5,,0.5,30,,,\n"
    assert read(saved(text)).changed(edits) == read(saved(text.replace(old, new)))


@pytest.mark.parametrize(
    "edits",
    [
        {2: {"rf": 2}},
        {2: {"rf": float("nan")}},
        {2: {"rate": 1}},
        {2: {"colour": 1}},
        {99: {"rf": 1}},
        {2: {"stock": "3"}},
    ],
)
def test_a_bad_change_is_refused(saved, edits):
    with pytest.raises(InputError):
        read(saved(SHARED_SRA)).changed(edits)


@pytest.mark.parametrize("source", [None, 5, "", "no/such/file.csv", "example:../..", [{"part": "W"}], "x" * 5000])
def test_what_is_not_a_depot_is_refused(source):
    with pytest.raises(InputError):
        read(source)


@pytest.mark.parametrize(
    "reading", [{"decimal": "x"}, {"dates": 5}, {"encoding": "rot13"}, {"today": "soon"}, {"column": ["colour=x"]}]
)
def test_a_bad_option_is_refused(saved, reading):
    with pytest.raises(InputError, match=f"--{next(iter(reading))}: found"):
        read(saved(SHARED_SRA), **reading)


def test_a_misspelt_keyword_is_not_swallowed(saved):
    with pytest.raises(TypeError, match="budgett"):
        as_depot(read(saved(SHARED_SRA)), budgett=5)


def test_a_partial_list_may_lack_anything_but_ids(saved):
    assert read_partial_parts(saved("NIIN;Unit cost\n007;1,50 €\nB;")) == [
        {"part": "007", "price": 1.5},
        {"part": "B", "price": None},
    ]


def test_reading_text_loads_no_heavy_library():
    code = "import sys, tallpole; tallpole.read(sys.argv[1]); print({'pandas', 'openpyxl', 'numba'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code, CASES / "stock/full-3.csv"], capture_output=True, text=True)
    assert done.stdout == "set()\n"


@needs_shared
def test_real_parts_data_reads():
    with pytest.warns(InputWarning, match="price is zero"):
        depot = read(SHARED / "data/raf-5000.csv")
    assert (len(depot.wras), len(depot.positions), depot.find("0002891")[0].price) == (111, 5111, 17.296)
