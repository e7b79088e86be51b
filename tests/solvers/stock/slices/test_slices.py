import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tallpole
from tallpole import stock
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.solvers.clock import Clock
from tallpole.solvers.stock.slices import classes, stages, subtrees
from tallpole.solvers.stock.slices.points import Prices
from tallpole.solvers.stock.slices.subtrees import GRADES, Pass, whole_tree
from tests.paths import ROOT
from tests.stock_by_hand import disagreements, frontier, random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

seeds = st.integers(0, 10**6)
assumptions = st.sampled_from(["NU", "SU", "U", "palm"])


def slice_everything(patch, *, tables):
    """Small depots then take the path of large ones, with or without whole tables to go on to."""
    patch.setattr(classes, "_MANY_SRAS", -1)
    patch.setattr(subtrees, "FEW_LEVELS", 1)
    patch.setattr(stages, "_MOST_SRAS", 10**9 if tables else -1)


def first_wra(rows):
    return rows[: next((k for k, row in enumerate(rows) if k and "parent" not in row), len(rows))]


@settings(max_examples=25)
@given(seeds, assumptions)
def test_no_plan_is_below_any_pass_and_its_own_plans_are_real(seed, assume):
    rows = first_wra(random_depot(seed, parts=4))
    rows[0] |= {"price": 1, "rate": rows[0]["rate"] or 0.1}
    forest = Forest(tallpole.Depot.from_tables(parts=rows), assume)
    ranges, everywhere = LevelRanges(forest), np.arange(len(forest.nodes))
    plans = frontier(rows, assume, per_job=True)
    costs, days = np.array([(float(cost) / ranges.money.amount(1), awp) for cost, awp in plans]).T
    price = days[0] / (costs[-1] + 1) * 10 ** random.Random(seed).uniform(-1, 1) + 1e-30
    tree = whole_tree(ranges, 0)
    for grade in GRADES[:4]:
        prices = None if grade is GRADES[0] else Prices(price / 3, price * 3)
        # As an SRA is, so that the sums are tested too.
        tree.refine_inside(Pass(ranges, grade, price, np.zeros(1)), prices, is_wra=grade is GRADES[2])
        assert (tree.inside.least_days(costs.round()) <= days + 1e-12 * days[0]).all()
        real = tree.inside.real
        for levels, cost, awp in zip(tree.levels(np.arange(len(real.costs)), int), *real, strict=True):
            added, _ = ranges.holding(everywhere, levels)
            assert added @ ranges.unit_costs == cost
            assert WaitState(forest, forest.stock + added).awp_days[0] == pytest.approx(awp, rel=1e-11)


@settings(max_examples=6)
@given(seeds)
def test_slices_and_then_tables_match_brute_force(seed):
    with pytest.MonkeyPatch.context() as patch:
        slice_everything(patch, tables=True)
        assert disagreements(seed, wras=2) == []


@settings(max_examples=15)
@given(seeds, assumptions, st.sampled_from([3, 30, 100, 10**9]))
def test_slices_alone_give_a_true_bound_wherever_they_stop(seed, assume, looks):
    rows = random_depot(seed)
    plans = frontier(rows, assume)
    cost, optimum = plans[len(plans) // 2]
    left = (1.0 for _ in range(looks))
    with pytest.MonkeyPatch.context() as patch:
        slice_everything(patch, tables=False)
        patch.setattr(Clock, "left", property(lambda _: next(left, 0.0)))
        best = stock.solve(tallpole.Depot.from_tables(parts=rows), budget=float(cost), assume=assume, gap=1e-2)
    assert best.cost <= float(cost)
    assert best.bound <= optimum * (1 + 1e-10)
    assert best.status == "optimal" or looks < 10**9


def test_a_tighter_gap_never_gives_a_worse_plan(monkeypatch):
    slice_everything(monkeypatch, tables=False)
    depot = tallpole.generate(seed=3, wras=1, parts=12, sras=3, jobs=0)
    found = [stock.solve(depot, budget=30_000, gap=gap, solver="merge") for gap in (0.1, 0.03, 7e-3, 3e-3)]
    assert [each.pipeline for each in found] == sorted((each.pipeline for each in found), reverse=True)
    assert all(each.status == "optimal" for each in found)


def test_a_curve_by_slices_is_called_proved_only_within_its_gap(monkeypatch):
    slice_everything(monkeypatch, tables=False)
    rows = random_depot(5)
    plans, depot = frontier(rows, "U"), tallpole.Depot.from_tables(parts=rows)
    budget = float(plans[len(plans) // 2][0])
    rough, fine = (stock.curve(depot, budget=budget, points=4, gap=gap) for gap in (2e-2, 1e-13))
    assert rough._gap == 2e-2
    assert fine._gap is None
    for point in rough.curves["hull"]:
        assert min(value for cost, value in plans if cost <= point["cost"] + 1e-6) >= 0.98 * point["pipeline"]


def test_a_formula_in_python_is_sliced_too(monkeypatch):
    def as_u(p, rate, lead_days, stock):
        return lead_days * (p * rate * lead_days / (1 + p * rate * lead_days)) ** stock

    depot = tallpole.generate(seed=3, wras=1, parts=5, sras=2, jobs=0)
    known = stock.solve(depot, budget=20_000, assume="U").pipeline
    slice_everything(monkeypatch, tables=False)
    best = stock.solve(depot, budget=20_000, assume=as_u, gap=1e-2)
    assert best.bound <= known <= best.pipeline * (1 + 1e-6) <= 1.011 * known


def test_an_engine_is_proved_to_two_percent():
    best = stock.solve(ROOT / "benchmarks" / "cases" / "engine-30.csv", budget=1_000_000, assume="U", gap=2e-2)
    assert best.status == "optimal"
    assert best.bound <= 1_212_669  # a real plan's


def test_only_some_wras_are_sliced_where_the_tables_would_be_too_long(monkeypatch):
    depot = tallpole.generate(seed=2, wras=4, parts=5, sras=1, jobs=0)
    known, ranges = stock.solve(depot, budget=20_000, assume="U").pipeline, LevelRanges(Forest(depot, "U"))
    monkeypatch.setattr(classes, "MOST_LEVELS", ranges.last.sum() // 2)
    monkeypatch.setattr(stages, "_MOST_SRAS", -1)
    assert 0 < classes.large_wras(ranges).sum() < 4
    best = stock.solve(depot, budget=20_000, assume="U", gap=1e-2)
    assert best.status == "optimal"
    assert best.bound <= known <= best.pipeline * (1 + 1e-6) <= 1.011 * known


def test_more_levels_than_any_table_could_hold():
    rows = [{"part": "W", "price": 9000, "rate": 300}]
    rows += [{"part": f"P{k}", "parent": "W", "price": 40, "rf": 1, "lead_days": 300} for k in range(14)]
    best = stock.solve(tallpole.Depot.from_tables(parts=rows), target_awp=30, assume="U", gap=1e-3)
    # Every job needs every part, so each must wait at most 30 days.
    least = 14 * 40 * math.ceil(math.log(10) / math.log1p(1 / 90_000))
    assert best.bound <= least <= best.cost <= 1.001 * least


def test_a_box_goes_on_after_its_first_pass_was_halted():
    ranges = LevelRanges(Forest(tallpole.generate(seed=3, wras=1, parts=5, sras=2, jobs=0), "U"))
    sliced = classes.SlicedClasses(ranges, np.ones(1, dtype=bool))
    [box], price = sliced.boxes(), 1e-3
    bounds = []
    for sliced.halt[0] in (1, 0, 0):
        box.probe(price, 0.0)
        bounds.append(box.lower(price))
    assert bounds[0] < bounds[1] <= bounds[2] <= box.upper(price)


@pytest.mark.parametrize(
    ("sras", "rf", "is_sliced"), [(4, 1, False), (8, 0.2, False), (5, 0.5, True), (13, 0.01, True)]
)
def test_a_wra_is_sliced_if_it_has_many_sras_or_its_jobs_need_several(sras, rf, is_sliced):
    rows = [{"part": wra, "price": 900, "rate": 0.1} for wra in "VW"]
    rows.append({"part": "Q", "parent": "V", "price": 5, "rf": 1, "lead_days": 30})
    for k in range(sras):
        rows.append({"part": f"S{k}", "parent": "W", "price": 50, "rf": rf, "process_days": 5})
        rows.append({"part": f"P{k}", "parent": f"S{k}", "price": 5, "rf": 0.5, "lead_days": 30})
    ranges = LevelRanges(Forest(tallpole.Depot.from_tables(parts=rows), "U"))
    assert classes.large_wras(ranges).tolist() == [False, is_sliced]
