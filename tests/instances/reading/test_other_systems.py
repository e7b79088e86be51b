"""Synthetic exports in the headers and layouts of several ERPs are read rightly, or name what is in doubt."""

import pytest

from tallpole import Depot, InputError, InputWarning, fit, read

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")

TABLES = {
    "bom": "parent,part,quantity,rf\nW,P,2,0.5\nW,Q,1,0.3",
    "items": "part,price,rate,lead_days\nW,9000,0.2,\nP,40,,42\nQ,400,,14",
    "stock": "part,stock\nP,5",
}
FIGURES = [("W", 9000, 1, 0, 1, 0), ("P", 40, 0.5, 42, 2, 5), ("Q", 400, 0.3, 14, 1, 0)]
SYSTEMS = {
    "sap": {
        "bom": "MATNR,POSNR,IDNRK,MENGE,BMENG,rf\nW,0010,P,2.000,1.000,0.5\nW,0020,Q,10.000,10.000,0.3",
        "stock": "MATNR,WERKS,LABST\nP,1,5.000",
    },
    "sap in German": {
        "bom": "Material;Pos.;Komponente;Menge;rf\nW;0010;P;2,000;0,5\nW;0020;Q;1,000;0,3",
        "items": "Material;Gleitender Preis;Preiseinheit;Planlieferzeit;rate\n"
        "W;9.000,00;1;0;0,2\nP;40.000,00;1.000;42;\nQ;400,00;1;14;",
    },
    "odoo": {
        "bom": "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity,rf\n"
        "[W] Winch,10,[P] Pawl,20,0.5\n,,[Q] Drum,10,0.3",
    },
    "odoo's field names": {
        "bom": "product_tmpl_id,bom_line_ids/product_id,bom_line_ids/product_qty,bom_line_ids/rf\n"
        "[W] Winch,[P] Pawl,2,0.5\n,[Q] Drum,1,0.3",
        "items": "default_code,standard_price,seller_ids/delay,rate\nW,9000,,0.2\nP,40,42,\nQ,400,14,",
    },
    "oracle": {
        "bom": "ASSEMBLY_ITEM_NUMBER,COMPONENT_ITEM_NUMBER,COMPONENT_QUANTITY,RF\nW,P,2,0.5\nW,Q,1,0.3",
        "items": "ITEM_NUMBER,ITEM_COST,RATE,FULL_LEAD_TIME\nW,9000,0.2,\nP,40,,42\nQ,400,,14",
        "stock": "ITEM_NUMBER,SUBINVENTORY_CODE,TRANSACTION_QUANTITY\nP,A,2\nP,B,3",
    },
    "business central": {
        "bom": "Production BOM No.,Line No.,No.,Quantity per,rf\nW,10000,P,2,0.5\nW,20000,Q,1,0.3",
        "items": "No.,Unit Cost,Lead Time Calculation,rate\nW,9000,,0.2\nP,40,6W,\nQ,400,14D,",
    },
    "dynamics": {
        "bom": "Parent item,Item number,Quantity,Per series,rf\nW,P,20,10,0.5\nW,Q,1,1,0.3",
        "items": "ITEMNUMBER,UNITCOST,UNITCOSTQUANTITY,PROCUREMENTLEADTIMEDAYS,rate\n"
        "W,9000,1,,0.2\nP,4000,100,42,\nQ,400,1,14,",
    },
    "epicor": {"bom": "PartNum,MtlSeq,MtlPartNum,QtyPer,rf\nW,10,P,2,0.5\nW,20,Q,1,0.3"},
    "prices for a hundred": {"items": "part,Price per 100,rate,lead_days\nW,900000,0.2,\nP,4000,,42\nQ,40000,,14"},
    "prices for a thousand": {"items": 'part,"Cost per 1,000",rate,lead_days\nW,9e6,0.2,\nP,4e4,,42\nQ,4e5,,14'},
    "the only prices, under any name": {"items": None, "mara": TABLES["items"]},
    "a list of suppliers": {
        "items": "part,price,rate\nW,9000,0.2\nP,40,\nQ,400,",
        "suppliers": "part,Supplier,Lead time\nP,A,42\nQ,A,14",
        "vendors": "Vendor,Town\nA,Leeds",
    },
}


@pytest.fixture
def folder(saved):
    def save(**tables):
        paths = [saved(text, f"{name}.csv") for name, text in (TABLES | tables).items() if text]
        return paths[0].parent

    return save


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_systems_own_headers(folder, system):
    positions = read(folder(**SYSTEMS[system])).positions
    assert [(p.part, p.price, p.rf, p.lead_days, p.quantity, p.stock) for p in positions] == FIGURES


def test_hundreds_beside_ones_may_be_packs_under_any_header(folder):
    items = "part,price,rate,lead_days,{}\nW,9000,0.2,,1\nP,4000,,42,100\nQ,400,,14,1"
    for header in ("SPQ", "Cost unit"):
        with pytest.warns(InputWarning, match=f"price_per={header}"):
            read(folder(items=items.format(header)))
    assert read(folder(items=items.format("MOQ"))).find("P")[0].price == 4000


def test_a_zero_does_not_make_three_decimals_thousands(folder):
    with pytest.raises(InputError, match="--decimal"):
        read(folder(stock="part;stock\nP;5,000\nQ;0"))


def test_a_missing_column_is_offered_only_headers_that_could_hold_it(folder):
    with pytest.raises(InputError) as caught:
        read(folder(stock="part,Item,inventory cost,Spares held\nP,10,200,5"))
    assert 'If it is "Spares held", give --column stock=' in str(caught.value)
    assert "inventory cost" not in str(caught.value)


@pytest.mark.parametrize(
    ("header", "issue", "returned"),
    [("SHKZG", "H", "S"), ("Code", "I", "R"), ("+/-", "-", "+"), ("Is Return", 0, 1), ("From", "Stock", "Production")],
)
def test_a_ledgers_own_code_for_a_return(saved, header, issue, returned):
    postings = [(1, "P", 3, issue), (1, "P", 1, returned), (2, "Q", 1, issue)]
    lines = [f"{job},W,2026-01-1{job},{part},{units},{code}" for job, part, units, code in postings]
    ledger = saved("\n".join([f"job,wra,date,part,qty,{header}", *lines]), "ledger.csv")
    with pytest.warns(InputWarning, match="If they are returns"):
        assert fit(ledger).parts[1].quantity == 4
    assert fit(ledger, column={"movement": header}).parts[1].quantity == 2


def test_a_ledgers_subtotals_are_no_jobs(saved):
    text = "job,wra,date,part,qty\n1,W,2026-01-13,P,2\n1 Total,,,,2\n2,W,2026-01-20,P,2"
    with pytest.warns(InputWarning, match="is a total"):
        assert fit(saved(text, "ledger.csv")).jobs == 2


def test_an_open_order_with_no_posting_may_not_have_begun(saved):
    orders = saved("job,wra,date,Status\n1,W,2026-01-13,Closed\n2,W,2026-01-15,Closed\n3,W,2026-01-20,Planned", "o.csv")
    ledger = saved("job,part\n1,P", "ledger.csv")
    with pytest.warns(InputWarning, match="work_orders.Status!=Planned"):
        assert fit(ledger, work_orders=orders).jobs == 3
    assert fit(ledger, work_orders=orders, where="work_orders.Status!=Planned").jobs == 2


def test_parts_beside_a_history_are_not_passed_over_in_silence(folder):
    with pytest.warns(InputWarning, match='"bom.csv".*give --parts'):
        fit(folder(ledger="job,wra,date,part\n1,W,2026-01-13,P\n2,W,2026-01-20,P"))


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"supply": "part,day,Qty,Eingang\nP,4,5,3\nQ,4,2,0"}, "received_units=Eingang"),
        ({"supply": "part,Date,Qty,Expected Receipt Date\nP,2026-03-02,5,2026-03-05"}, "day=Expected Receipt Date"),
        ({"actions": "action,Cost each,part,to_day,units\nA,25,P,1,2"}, "not of each unit"),
    ],
)
def test_doubts_about_the_week(saved, tables, warning):
    paths = {name: saved(text, f"{name}.csv") for name, text in (TABLES | tables).items()}
    with pytest.warns(InputWarning, match=warning):
        Depot.from_tables(paths.pop("bom"), **paths, schedule=[{"wra": "W", "day": 0}], today="2026-03-01")


def test_a_top_assembly_may_be_its_own_parent(folder):
    with pytest.warns(InputWarning, match="own part"):
        assert read(folder(bom=TABLES["bom"] + "\nW,W,1,")) == read(folder())


def test_only_whole_units_are_due(folder):
    with pytest.warns(InputWarning, match="2.5 is rounded down"):
        week = read(folder(schedule="wra,day\nW,0", supply="part,day,Qty\nQ,4,2.5")).week
    assert [lot.units for lot in week.supply[2]] == [2]


def test_a_long_history_may_really_reach_a_placeholder_date():
    days = ["2049-12-20", "2049-12-31", "2050-01-01", "2050-01-09"]
    assert fit([{"job": day, "wra": "W", "inducted": day, "part": "P"} for day in days]).jobs == 4
