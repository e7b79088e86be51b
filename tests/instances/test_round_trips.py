"""Whatever tallpole writes, it reads: plans, fitted tables, generated depots and histories."""

import csv
import warnings

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import tallpole
from tallpole import Depot, InputError, InputWarning, expedite, stock
from tallpole.instances import limits
from tallpole.instances.tables.history import read_history
from tallpole.instances.tables.plans import read_action_plan, read_stock_plan
from tallpole.instances.values.cells import fold, trim
from tests.awkward import TEXTS
from tests.paths import CASES

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

ODD = [
    *TEXTS,
    "NA",
    "-",
    "null",
    "Total",
    "total spares",
    "part",
    "action",
    "stock",
    "# note",
    "---",
    "a;action;b",
    "7",
    "'#N/A",
]
TYPED = st.text("ab0 '\"=>,;/|\t\n-#[]é", min_size=1, max_size=5).map(trim).filter(bool)
# A line break among several commas is what a stray quote looks like, and a CSV file with one is refused.
IDS = st.sampled_from(ODD) | TYPED.filter(lambda id: id.count(",") < 2)
FOUR_IDS = st.lists(IDS, min_size=4, max_size=4, unique_by=fold)
PRICES = st.sampled_from([1e-9, 0.125, 1.25, 1250.0, 1e13]) | st.floats(1e-6, 1e9)
# A workbook's charts take a good part of a second to draw.
FORMATS = [(".csv", 40), (".json", 20), (".xlsx", 2)]


def depot_of(ids, price=5.0, quantity=1):
    """The third id is a common item, on the WRA and in its SRA. Each id but the WRA's also names an action."""
    wra, sra, common, other = ids
    bought = {"price": price, "rf": 0.5, "lead_days": 12.125, "quantity": quantity}
    parts = [
        {"part": wra, "price": 1000, "rate": 0.2},
        {"part": sra, "parent": wra, "price": price, "rf": 0.5, "process_days": 3},
        {"part": common, "parent": sra} | bought,
        {"part": common, "parent": wra} | bought,
        {"part": other, "parent": wra} | bought,
    ]
    actions = [{"action": id, "cost": price, "part": other, "to_day": 1, "units": quantity} for id in ids[1:]]
    return Depot.from_tables(parts, schedule=[{"wra": wra, "day": 0, "contribution": 1}], actions=actions)


@pytest.mark.parametrize("ending", [".csv", ".json", ".xlsx"])
def test_a_plan_may_hold_more_units_than_a_parts_table(tmp_path, ending):
    depot = tallpole.read(CASES / "faults/huge-set.csv")
    best = stock.solve(depot, budget=1e11)
    assert max(row["stock"] for row in best.plan) > limits.UNITS
    best.write(tmp_path / f"plan{ending}")
    again = stock.evaluate(depot, plan=tmp_path / f"plan{ending}")
    assert (again.plan, again.pipeline) == (best.plan, best.pipeline)


def test_a_plan_past_exact_counting_is_refused():
    with pytest.raises(InputError, match="a stock level must be at most 9,000,000,000,000,000"):
        read_stock_plan([{"part": "A", "stock": 2**53 + 1}], tallpole.read(CASES / "faults/huge-set.csv"))


@pytest.mark.parametrize(("ending", "examples"), FORMATS)
def test_a_stock_plan_reads_back(tmp_path, ending, examples):
    levels = st.integers(0, 3) | st.integers(0, limits.PLANNED_UNITS)

    @settings(max_examples=examples)
    @given(FOUR_IDS, PRICES, st.lists(levels, min_size=4, max_size=4))
    @example(["NA", "Total", "-", "#N/A"], 1e-9, [limits.PLANNED_UNITS, 1250, 0, 10**15 + 1])
    def check(ids, price, levels):
        depot = depot_of(ids, price)
        places = zip(depot.positions[1:], levels, strict=True)
        plan = [{"part": place.part, "used_on": place.used_on, "stock": level} for place, level in places]
        stock.evaluate(depot, plan=plan).write(tmp_path / f"plan{ending}")
        assert read_stock_plan(tmp_path / f"plan{ending}", depot) == [0, *levels]

    check()


@pytest.mark.parametrize(("ending", "examples"), FORMATS)
def test_an_expediting_plan_reads_back(tmp_path, ending, examples):
    @settings(max_examples=examples)
    @given(FOUR_IDS, PRICES, st.integers(0, 3))
    @example(["W", "action", "a;action;b", "# note"], 1e13, 3)
    def check(ids, price, count):
        depot = depot_of(ids, price, limits.UNITS)
        taken = depot.week.actions[:count]
        expedite.evaluate(depot, plan=taken, horizon=14).write(tmp_path / f"plan{ending}")
        assert read_action_plan(tmp_path / f"plan{ending}", depot) == taken

    check()


@settings(max_examples=25)
@given(FOUR_IDS, st.sampled_from([1, 1250, limits.UNITS]))
@example(["W", "NA", "-", "null"], 1)
@example(["#N/A", "#REF!", "Total", "007"], 1)
def test_a_written_history_reads_back(tmp_path, ids, quantity):
    depot, path = depot_of(ids, quantity=quantity), tmp_path / "jobs.csv"
    stock.simulate(depot, precision=0.5, write_history=path, history_days=300)
    usages = read_history(path)
    with path.open(newline="", encoding="utf-8") as file:
        assert len(usages) == len(list(csv.DictReader(file)))
    assert {usage.wra for usage in usages} == {ids[0]}
    used = {(usage.part, usage.units) for usage in usages if usage.part}
    assert used == {(ids[1], 1), (ids[2], quantity), (ids[3], quantity)}


def test_a_placeholder_with_no_order_is_still_a_job_that_used_nothing():
    rows = [{"job": "J", "wra": "W", "inducted": "2026-01-05", "part": "n/a", "ordered": "n/a"}]
    with pytest.warns(InputWarning, match="is read as a blank"):
        assert read_history(rows)[0].part is None


@pytest.mark.parametrize(("ending", "examples"), [(".csv", 60), (".json", 20), (".xlsx", 10)])
def test_a_fitted_table_reads_back(tmp_path, ending, examples):
    @settings(max_examples=examples)
    @given(FOUR_IDS, PRICES, st.sampled_from([1, 1250, limits.UNITS]), st.sampled_from(["2026-01-08", "2926-01-01"]))
    @example(["Total", "#N/A", "'#N/A", "NA"], 1.125, 1, "2026-01-08")
    def check(ids, price, units, last_day):
        wra, first, second, bare = ids
        assume(not fold(bare).startswith("total"))  # as a last row with no parts, it is skipped with a warning
        order = {"units": units, "ordered": "2026-01-01", "received": "2026-01-04"}
        jobs = [
            {"job": "1", "wra": wra, "inducted": "2026-01-01", "part": first} | order,
            {"job": "2", "wra": wra, "inducted": last_day, "part": second} | order,
            {"job": "3", "wra": bare, "inducted": last_day},
        ]
        fitted = tallpole.fit(jobs, parts=[{"part": id, "price": price} for id in ids])
        fitted.write(tmp_path / f"parts{ending}")
        found = {position.part: position for position in tallpole.read(tmp_path / f"parts{ending}").positions}
        assert found.keys() == set(ids)
        for row in fitted.parts:
            assert found[row.part].used_on == ((row.parent,) if row.parent else ())
            for name in ("price", "rate", "rf", "lead_days", "quantity"):
                if row[name] is not None:  # a workbook keeps 16 digits
                    assert getattr(found[row.part], name) == pytest.approx(row[name], rel=1e-15, abs=0)

    check()


SHARES = st.sampled_from([0, 1e-9, 0.5, 1])


@settings(max_examples=40)
@given(
    st.fixed_dictionaries(
        {
            "seed": st.integers(0, 10**6),
            "sras": st.integers(0, 3),
            "jobs": st.sampled_from([0, 1, 50]),
            "actions": st.sampled_from([0, 5]),
            "rate": st.sampled_from([0, 1e-300, 1e-7, 1.125, 10]),
            "lead_days": st.sampled_from([0, 0.01, 90]),
            "price_spread": st.sampled_from([0, 4]),
            "lead_spread": st.sampled_from([0, 2]),
        }
        | dict.fromkeys(["rf", "rf_one", "common", "batches", "bundles"], SHARES)
    )
)
def test_a_generated_depot_reads_back(tmp_path_factory, options):
    folder = tmp_path_factory.mktemp("depot")
    with warnings.catch_warnings(action="error", category=InputWarning):
        made = tallpole.generate(folder, wras=2, parts=4, **options)
        assert tallpole.read(folder) == made
