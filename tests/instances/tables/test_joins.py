"""A bill, an item master and a stock list make the same depot as one table, whatever mess their lines are in."""

import random
import warnings
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tallpole
from tallpole import Depot, InputError, InputWarning, read
from tallpole.instances.generator import Recipe, draw_tables
from tallpole.instances.tables.partial_parts import read_partial_parts

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")

CLEAN = (
    "part,parent,price,rate,rf,lead_days,stock,quantity\nW,,9000,0.2,,,,\n007,W,40,,0.5,30,5,2\nQ,W,400,,0.3,60,,1\n"
)
BOM = "Material,Item,Component,Component quantity,rf\nW,10,007,2,0.5\nW,20,Q,1,0.3\n"
ITEMS = "Material,Standard price,rate,Planned deliv. time\nW,9000,0.2,99\n007,40,,30\nQ,400,,60\nZ,TBD,,\n"
STOCK = "Material,Plant,Unrestricted\n007,1000,2\n007,2000,3\nW,1000,1\nZ,1000,9\n"


@pytest.fixture
def clean(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "parts.csv"
    path.write_text(CLEAN)
    return read(path)


@pytest.fixture
def folder(saved):
    def save(**tables):
        paths = [
            saved(text, f"{n}.csv")
            for n, text in ({"bom": BOM, "items": ITEMS, "stock": STOCK} | tables).items()
            if text
        ]
        return paths[0].parent

    return save


def test_three_files_or_sheets(folder, workbook, clean):
    assert read(folder()) == clean
    sheets = {"Bill of materials": BOM, "Parts": ITEMS, "On hand 2026-03": STOCK}
    assert (
        read(workbook(**{title: [line.split(",") for line in text.splitlines()] for title, text in sheets.items()}))
        == clean
    )


def test_odoo(folder, clean):
    bom = (
        "Product,BoM Lines/Component,BoM Lines/Quantity,BoM Lines/rf\n[W] Winch,[007] Pawl,2.0,0.5\n,[Q] Drum,1.0,0.3\n"
    )
    items = "Internal Reference,Cost,rate,Vendors/Delivery Lead Time\nW,9000,0.2,\n007,40,,30\nQ,400,,60\n"
    stock = "Product,Location,Quantity\n[007] Pawl,WH/Stock,5.0\n"
    assert read(folder(bom=bom, items=items, stock=stock), column="rf=BoM Lines/rf") == clean


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"items": ITEMS + "Q,350,,90\n"}, r'the first is used: "Q \(row 4\)"'),
        ({"items": ITEMS.replace("007", "000000007")}, "leading zeros"),
        ({"stock": STOCK.replace("007", "7")}, "leading zeros"),
        ({"stock": STOCK + "007,3000,-4\n"}, "negative"),
        ({"stock": STOCK + "007,Total,5\n"}, "is a total"),
        ({"stock": STOCK + ",,15\n"}, "left out"),
        ({"stock": STOCK + "Y,1000,1\n"}, "--skip-unknown"),
        ({"bom": BOM.replace(",2,", ",1.5,")}, "rounded up"),
        ({"bom": BOM.replace(",2,", ",0.5,") + "W,30,007,1.5,0.5\n"}, "quantities are added"),
        ({"bom": BOM + "W,30,S,0,0.5\nS,10,T,1,1\n"}, "is 0, so the line is left out"),
        ({"open_pos": "Material,Due date,Qty\nQ,2026-03-01,1\n"}, "open_pos.csv.*supply table"),
        ({"mara": "Material,Unit price\nQ,1\n"}, "mara.csv.*items table"),
    ],
)
def test_mess_is_mended_with_a_warning(folder, clean, tables, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(folder(**tables)) == clean


def test_the_preferred_supplier_is_taken_and_named(folder, clean):
    items = "part,Vendor,price,rate,lead_days,Preferred\nW,,9000,0.2,,\n007,A,40,,30,\nQ,A,1,,1,\nQ,B,400,,60,X\n"
    with pytest.warns(InputWarning, match=r"Q \(row 5, B\)"):
        assert read(folder(items=items), skip_unknown=True) == clean


def test_a_fault_names_the_table_that_holds_it(folder):
    with pytest.raises(InputError, match=r'items.csv, row 3, column price .* found "x"') as caught:
        read(folder(items=ITEMS.replace("007,40", "007,x")))
    assert len(caught.value.faults) == 1
    with pytest.raises(InputError, match=r'items.csv has no row for "Q". --default price='):
        read(folder(items=ITEMS.replace("Q,400,,60\n", "")))


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_our_own_plan_is_never_taken_for_stock(folder, ending):
    path = folder(stock=None)
    before = read(path)
    tallpole.stock.solve(before, budget=900, method="greedy").write(path / f"stock.{ending}")
    assert read(path) == before


def test_a_stock_list_is_the_shelf_beside_open_orders(folder):
    week = read(folder(schedule="wra,day\nW,0", supply="part,day,units\n007,9,1")).week
    assert [(lot.day, lot.units) for lot in week.supply[1]] == [(0, 5), (9, 1)]


def test_what_the_files_lack_is_given_by_options_that_can_be_saved(folder, clean):
    bom = "Level,Component,Qty,rf,Plant\n.1,007,2,,A\n.1,S,1,1,B\n..2,T,1,1,A\n.1,Q,1,0.3,A\n"
    path = folder(bom=bom)
    options = {"top": "W", "where": "bom.Plant=A", "default": {"rf": "50%"}}
    assert tallpole.check(path, save_options=True, **options).depot == clean
    assert read(path) == clean
    assert read(path, default="rf=1").positions[1].rf == 1
    with pytest.raises(InputError, match='no table has the header "Plnt"'):
        read(path, where="Plnt=A")


def test_a_shared_assembly_listed_under_each_use_is_counted_once(saved):
    rows = "A,,9,1,,,,\nB,,9,1,,,,\nS,A,5,,1,,2,1\nP,S,1,,1,9,,3\nS,B,5,,1,,2,1\nP,S,1,,1,9,,3\n"
    with pytest.warns(InputWarning, match="counted once"):
        depot = read(saved("part,parent,price,rate,rf,lead_days,process_days,Qty\n" + rows))
    assert [place.quantity for place in depot.find("P")] == [3, 3]


def test_sources_of_parts_are_told_by_their_columns(saved, folder):
    paths = [saved(text, f"{name}.csv") for name, text in (("c", STOCK), ("b", ITEMS.replace("TBD", "1")), ("a", BOM))]
    rows = {(row["part"], row["parent"]): row for row in read_partial_parts(paths)}
    assert rows.keys() == {("W", None), ("007", "W"), ("Q", "W"), ("Z", None)}
    assert [rows["007", "W"][name] for name in ("price", "lead_days", "stock", "quantity")] == [40, 30, 5, 2]


def test_a_widely_shared_bill_is_joined_without_making_its_positions():
    lines = [{"part": f"{n + 1}{a}", "parent": f"{n}{b}", "rf": 0.5} for n in range(15) for a in "ab" for b in "ab"]
    ids = [f"{n}{a}" for n in range(16) for a in "ab"]
    items = [
        {"part": id, "price": 1, "lead_days": 1, "process_days": 1, "rate": 1 if id[:-1] == "0" else None} for id in ids
    ]
    depot = Depot.from_tables(lines, items=items, stock=[{"part": "15a", "stock": 7}])
    assert vars(depot)["positions"] is None
    assert sorted(line.stock for own in depot._bill.below.values() for line in own if line.stock) == [3, 4]


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(0, 2), st.sampled_from([0, 0.5]))
def test_any_depot_split_into_three_tables_joins_again(seed, sras, common):
    chance = random.Random(seed)
    rows = draw_tables(Recipe(wras=3, parts=4, sras=sras, depth=1 + bool(sras), common=common, jobs=0), seed)["parts"]
    of_a_part = ("name", "price", "rate", "lead_days", "process_days", "ship_days", "install_days")
    items = list({row["part"]: {n: row[n] for n in ("part", *of_a_part) if n in row} for row in rows}.values())
    bom = [{n: v for n, v in row.items() if n not in (*of_a_part, "stock")} for row in rows if row.get("parent")]
    stock = [{"part": chance.choice(bom)["part"].lower(), "bin": n, "qty": chance.randint(0, 9)} for n in range(8)]
    for table in (items, bom):
        chance.shuffle(table)
    with warnings.catch_warnings(action="ignore"):
        joined = Depot.from_tables(bom, items=items, stock=stock)
        whole = Depot.from_tables([{n: v for n, v in row.items() if n != "stock"} for row in rows])
    assert joined.changed({place.index: {"stock": 0} for place in joined.positions if place.used_on}) == whole
    held, listed = Counter(), Counter()
    for place in joined.positions:
        held[place.part.lower()] += place.stock
    for row in stock:
        listed[row["part"]] += row["qty"]
    assert held == listed


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.sampled_from(["007", "Q"]), st.integers(1, 999), st.integers(1, 99)), max_size=6),
    st.randoms(use_true_random=False),
)
def test_the_preferred_supplier_wins_wherever_its_row_stands(others, chance):
    bom = [{"part": id, "parent": "W", "rf": 0.5} for id in ("007", "Q")]
    wanted = [{"part": id, "price": 40, "lead_days": 30, "preferred": "yes"} for id in ("007", "Q")]
    items = [{"part": "W", "price": 9000, "rate": 0.2}, *wanted]
    crowded = items + [{"part": id, "price": price, "lead_days": days, "preferred": "no"} for id, price, days in others]
    chance.shuffle(crowded)
    with warnings.catch_warnings(action="ignore"):
        assert Depot.from_tables(bom, items=crowded) == Depot.from_tables(bom, items=items)
