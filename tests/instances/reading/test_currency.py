"""A depot keeps the one currency that its money was typed or formatted in."""

import pickle

import pytest

from tallpole import Depot, InputError, InputWarning, fit, read
from tallpole.instances.depot import as_depot

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")


def parts(wra="9000", seal="40", header="price", **cells):
    return [
        {"part": "W", header: wra, "rate": 0.2, **cells},
        {"part": "SEAL", "parent": "W", header: seal, "rf": 0.5, "lead_days": 30, **cells},
    ]


@pytest.mark.parametrize(
    ("rows", "currency"),
    [
        (parts(), None),
        (parts("$9,000"), "$"),
        (parts("9000 €", "40 EUR"), "EUR"),
        (parts(header="Unit cost (£)"), "£"),
        (parts(Currency="thb"), "THB"),
    ],
)
def test_it_survives_edits(rows, currency):
    depot = Depot.from_tables(rows)
    copies = depot, depot.changed({1: {"price": 50}}), pickle.loads(pickle.dumps(depot))
    assert [copy.currency for copy in copies] == [currency] * 3


def test_a_number_format_gives_it(workbook):
    rows = [["part", "parent", "price", "rate"], ["W", None, (9000, "#,##0 [$€-407]"), 0.2]]
    with pytest.warns(match="no parts"):
        assert read(workbook(parts=rows)).currency == "€"


@pytest.mark.parametrize(("price", "currency"), [("40", "£"), ("£40", "£"), ("$40", None)])
def test_the_actions_costs_count(price, currency):
    actions = [{"action": "A", "cost": "£5", "part": "SEAL", "to_day": 1, "units": 1}]
    assert Depot.from_tables(parts(seal=price), schedule=[{"wra": "W", "day": 0}], actions=actions).currency == currency


@pytest.mark.parametrize("name", ["fitted.csv", "fitted.xlsx"])
def test_a_fitted_table_keeps_it(tmp_path, name):
    jobs = [{"job": n, "wra": "W", "inducted": f"2026-01-0{n}", "part": "SEAL"} for n in (1, 2)]
    fit(jobs, parts=parts("$9,000")).write(tmp_path / name)
    assert read(tmp_path / name).currency == "$"


def test_an_option_gives_it_and_converts_nothing():
    plain = Depot.from_tables(parts())
    assert Depot.from_tables(parts(), currency="€").currency == as_depot(plain, currency="€").currency == "€"
    assert Depot.from_tables(parts("$9,000"), currency="USD").currency == "USD"
    with pytest.warns(InputWarning, match=r"in \$, and are shown as EUR"):
        assert Depot.from_tables(parts("$9,000"), currency="EUR") == plain
    with pytest.raises(InputError, match="--currency"):
        Depot.from_tables(parts(), currency="100")
