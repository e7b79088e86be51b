"""A plan that is read back says when it no longer fits how it is used."""

import warnings

import openpyxl
import pytest

from tallpole import Depot, InputWarning, expedite, stock
from tests.paths import CASES, ROOT

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")

WEEK = CASES / "expedite" / "week-1"
ROWS = [
    {"part": "PUMP", "price": 50_000, "rate": 0.1},
    {"part": "007", "parent": "PUMP", "price": 10, "rf": 0.1, "lead_days": 20, "max_stock": 2},
    {"part": "ROTOR", "parent": "PUMP", "price": 1000, "rf": 0.6, "lead_days": 60, "max_stock": 3},
    {"part": "FAN", "price": 8_000, "rate": 0.2},
    {"part": "007", "parent": "FAN", "price": 10, "rf": 0.5, "lead_days": 20, "stock": 1, "max_stock": 3},
]
DEPOT = Depot.from_tables(parts=ROWS)


def in_every_form(result, folder):
    paths = [folder / f"plan.{ending}" for ending in ("csv", "json", "xlsx")]
    for path in paths:
        result.write(path)
    return [result, *paths]


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    return in_every_form(stock.solve(DEPOT, budget=2_030, assume="store"), tmp_path_factory.mktemp("stock"))


def test_other_assumptions_are_named(plans):
    for plan in plans:
        stock.evaluate(DEPOT, plan, assume="store")
        with pytest.warns(InputWarning, match="made with --assume store, but is read with --assume U"):
            stock.evaluate(DEPOT, plan)
        with pytest.warns(InputWarning, match="made with --demand-cv 0.25, but is read with --demand-cv 0.1"):
            stock.evaluate(DEPOT, plan, assume="store", demand_cv=0.1)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        (stock.explain, {}),
        (stock.marginal_values, {}),
        (stock.simulate, {"precision": 0.5}),
        (stock.what_if, {"scale": "rate=2"}),
    ],
)
def test_every_command_that_reads_a_plan_warns_once(plans, command, options):
    with pytest.warns(InputWarning, match="made with --assume store") as caught:
        command(DEPOT, plan=plans[1], **options)
    assert len(caught) == 1


def test_another_horizon_is_named(tmp_path):
    for plan in in_every_form(expedite.solve(WEEK, horizon=21, budget=900), tmp_path):
        expedite.evaluate(WEEK, plan, horizon=21)
        for command in (expedite.evaluate, expedite.explain):
            with pytest.warns(InputWarning, match="made with --horizon 21, but is read with --horizon 28"):
                command(WEEK, plan, horizon=28)


def test_a_released_workbook_names_its_model_too():
    plan = ROOT / "tests" / "stored" / "format-1" / "stock-plan.xlsx"
    with pytest.warns(InputWarning, match="made with --assume U, but is read with --assume NU"):
        stock.evaluate(CASES / "stock" / "plain-1.csv", plan, assume="NU")


def test_parts_that_the_plan_does_not_know_are_named(plans):
    grown = Depot.from_tables(parts=[*ROWS, {"part": "BELT", "parent": "FAN", "price": 5, "rf": 0.2, "lead_days": 9}])
    for plan in plans:
        with pytest.warns(InputWarning, match='lacks a row for "BELT",'):
            stock.evaluate(grown, plan, assume="store")
    stock.evaluate(grown, [{"part": "ROTOR", "stock": 1}])  # a list typed by hand need not be whole


@pytest.mark.parametrize(
    ("cells", "warned"),
    [
        ({("Buy list", "D2"): 1}, True),
        ({("Buy list", "D2"): None}, True),
        ({("Plan", "C4"): 1}, False),
        ({("Buy list", "D2"): 1, ("Plan", "C4"): 1}, False),
    ],
)
def test_an_edit_to_the_buy_list_alone_is_not_lost_in_silence(plans, tmp_path, cells, warned):
    book = openpyxl.load_workbook(plans[-1])
    assert book["Buy list"]["A2"].value == book["Plan"]["A4"].value == "ROTOR"
    for (sheet, cell), value in cells.items():
        book[sheet][cell] = value
    book.save(tmp_path / "edited.xlsx")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        stock.evaluate(DEPOT, tmp_path / "edited.xlsx", assume="store")
    assert any('Buy list: differs from the plan for "ROTOR".' in str(each.message) for each in caught) == warned
