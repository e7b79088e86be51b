import csv
import itertools
import random
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import tallpole
from tallpole import stock
from tallpole.solvers.clock import Clock
from tallpole.solvers.stock.master import search
from tallpole.solvers.stock.master.incumbent import Incumbent
from tests.paths import CASES, ROOT, SHARED, needs_shared
from tests.stock_by_hand import disagreements, frontier, random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

seeds = st.integers(0, 10**6)
assumptions = st.sampled_from(["NU", "SU", "U", "palm"])
BENCH = ROOT / "benchmarks" / "cases"


def answers(folder):
    return list(csv.DictReader((folder / "answers.csv").read_text().splitlines()))


def build(rows):
    return tallpole.Depot.from_tables(parts=rows)


def agrees(path, row):
    results = stock.compare(path, budget=float(row["budget"]), assume=row["assume"])
    best, known = results["exact"], float(row.get("optimum") or row["best"])
    assert best.baseline == pytest.approx(float(row["baseline"]), rel=1e-10)
    assert best.status == "optimal"
    assert best.pipeline == pytest.approx(known, rel=1e-6, abs=1e-6)
    assert best.bound <= known * (1 + 1e-10)
    for method in ("greedy", "greedy-fill"):
        if expected := row[method.replace("-", "_")]:
            assert results[method].pipeline == pytest.approx(float(expected), rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("name", sorted({row["file"] for row in answers(CASES / "stock")}))
def test_small_cases(name):
    for row in answers(CASES / "stock"):
        if row["file"] == name:
            agrees(CASES / "stock" / name, row)


@pytest.mark.parametrize("case", ["radar-73.csv U 1000000", "flat-73.csv NU 500000", "single-150.csv U 100000"])
def test_depot_scale(case):
    [row] = [row for row in answers(BENCH) if case == f"{row['file']} {row['assume']} {row['budget']}"]
    agrees(BENCH / row["file"], row)


@needs_shared
def test_real_parts():
    [row] = [r for r in answers(BENCH) if (r["file"], r["assume"], r["budget"]) == ("raf-5000.csv", "U", "1000000")]
    agrees(SHARED / "data" / row["file"], row)


@settings(max_examples=60)
@given(seeds)
def test_every_stop_rule_matches_brute_force(seed):
    assert disagreements(seed) == []


@pytest.mark.parametrize("seed", range(12))
def test_splitting_alone_matches_brute_force(seed, monkeypatch):
    monkeypatch.setattr(search, "close_by_listing", lambda *_: None)
    assert disagreements(seed, wras=6, parts=2, levels=4) == []


@settings(max_examples=25)
@given(seeds, assumptions, st.sampled_from(["0.01", "1000", "0.37", "1e-7"]))
def test_row_order_and_the_unit_of_money_change_nothing(seed, assume, unit):
    rows = random_depot(seed)
    budget = float(random.Random(seed).choice(frontier(rows, assume))[0])
    plain = stock.solve(build(rows), budget=budget, assume=assume, gap=1e-9)
    random.Random(seed).shuffle(rows)
    assert stock.solve(build(rows), budget=budget, assume=assume, gap=1e-9).plan == plain.plan

    def convert(amount):
        return float(Decimal(str(amount)) * Decimal(unit))

    other = build([row | {"price": convert(row["price"])} for row in rows])
    found = stock.solve(other, budget=convert(budget), assume=assume, gap=1e-9)
    assert found.pipeline / float(unit) == pytest.approx(plain.pipeline, rel=1e-8, abs=1e-12 * plain.baseline)


@settings(max_examples=25)
@given(seeds, assumptions)
def test_prices_with_endless_decimals_are_counted_exactly(seed, assume):
    rows = [row | {"price": row["price"] / 7} for row in random_depot(seed)]
    plans = frontier(rows, assume)
    budget = float(random.Random(seed).choice(plans)[0])
    optimum = min(value for cost, value in plans if cost <= Fraction(str(budget)))
    prices = {row["part"]: Fraction(str(row["price"])) for row in rows}
    for result in stock.compare(build(rows), budget=budget, assume=assume).results:
        assert sum(prices[row["part"]] * row["added"] for row in result.plan) <= Fraction(str(budget))
        assert (result.bound or 0) <= optimum * (1 + 1e-10)
        if result.method == "exact":
            assert result.pipeline == pytest.approx(optimum, rel=1e-6)
            assert result.status == "optimal"


@settings(max_examples=25)
@given(seeds, assumptions, st.sampled_from([300, 3000, 1e9]))
def test_nothing_can_be_taken_out_at_no_loss(seed, assume, budget):
    rows = random_depot(seed)
    best = stock.solve(build(rows), budget=budget, assume=assume)
    levels = {(row["part"], row["used_on"][-1]): row["stock"] for row in best.plan}
    [(_, value)] = frontier(rows, assume, stock=levels)
    for row in rows:
        if (key := (row["part"], row.get("parent"))) in levels:
            for lower in range(row.get("stock", 0), levels[key], row.get("step", row.get("quantity", 1))):
                assert frontier(rows, assume, stock=levels | {key: lower})[0][1] > value


@settings(max_examples=40)
@given(seeds, assumptions, st.integers(0, 60))
def test_a_search_stopped_at_any_point_has_a_true_bound(seed, assume, looks):
    rows = random_depot(seed, wras=4)
    plans = frontier(rows, assume)
    cost, optimum = plans[len(plans) // 2]
    left = iter([1.0] * looks)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Clock, "left", property(lambda _: next(left, 0.0)))
        best = stock.solve(build(rows), budget=float(cost), assume=assume)
    assert best.cost <= float(cost)
    assert best.bound <= optimum * (1 + 1e-10)
    assert best.status == "bounded" or best.pipeline <= optimum + 1e-6 * max(best.pipeline, 1e-6 * best.baseline)


@settings(max_examples=25)
@given(seeds, assumptions)
@example(171, "NU")  # an SRA that is free
def test_the_hull_and_the_curve_are_the_vertices_of_brute_force(seed, assume):
    rows = random_depot(seed)
    plans = [(float(cost), value) for cost, value in frontier(rows, assume)]
    hull = []
    for point in plans:
        while len(hull) > 1 and _return(hull[-2], hull[-1]) <= _return(hull[-1], point) * (1 + 1e-7):
            hull.pop()
        hull.append(point)
    hull = [point for point in hull if point[1] - hull[-1][1] > 1e-6 * hull[0][1]] or hull[:1]
    budget = hull[len(hull) // 2][0] + 0.001
    found = stock.solve(build(rows), budget=budget, assume=assume, method="hull", gap=1e-10)
    assert (found.cost, found.pipeline) == pytest.approx(hull[len(hull) // 2])
    curve = stock.curve(build(rows), budget=budget, assume=assume, points=1000).curves["hull"]
    values = {round(point["cost"], 2): point["pipeline"] for point in curve}
    for cost, value in hull[: len(hull) // 2 + 1]:
        assert values[round(cost, 2)] == pytest.approx(value)


def _return(cheaper, dearer):
    return (cheaper[1] - dearer[1]) / (dearer[0] - cheaper[0])


def test_any_number_of_threads_gives_the_same_plan():
    depot = tallpole.generate(seed=1, wras=24, parts=12, sras=1, jobs=0)
    one, many = (stock.solve(depot, budget=40_000, threads=threads, gap=1e-5) for threads in (1, 4))
    assert (one.plan, one.bound) == (many.plan, many.bound)


def test_forty_identical_wras_are_proved():
    rows = []
    for w in range(40):
        rows.append({"part": f"W{w}", "price": 50_000, "rate": 0.1})
        rows.append({"part": f"S{w}", "parent": f"W{w}", "price": 3001, "rf": 0.5, "process_days": 5, "max_stock": 2})
        rows.append({"part": f"P{w}", "parent": f"S{w}", "price": 170, "rf": 0.5, "lead_days": 30, "max_stock": 3})
    best = stock.solve(build(rows), budget=80_000)
    assert best.status == "optimal"
    assert best.pipeline == pytest.approx(min(v for c, v in frontier(rows, "U") if c <= 80_000), rel=1e-6)


def test_a_search_with_no_time_falls_back_on_the_heuristic():
    cut, quick = (stock.solve("example:table-1", budget=500, time_limit=0, method=m) for m in ("exact", "greedy-fill"))
    assert (cut.status, cut.plan) == ("bounded", quick.plan)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("assume", ["U", "store"])
def test_a_search_for_a_tighter_gap_passes_through_the_plans_of_a_wider_one(seed, assume, monkeypatch):
    def offer(incumbent, plans):
        usual(incumbent, plans)
        paths[-1].append(incumbent.best)

    usual, paths, pipelines = Incumbent.offer, [], []
    monkeypatch.setattr(Incumbent, "offer", offer)
    monkeypatch.setattr(search.Search, "pick", lambda _: None)
    depot = tallpole.generate(seed=seed, wras=2, parts=10, sras=2 * (assume == "U"), jobs=0)
    for gap in (0.3, 1e-2, 3e-4, 1e-6):
        paths.append([])
        pipelines.append(stock.solve(depot, budget=15_000, assume=assume, gap=gap).pipeline)
    for wider, tighter in itertools.pairwise(paths):
        assert list(dict.fromkeys(tighter))[: len(set(wider))] == list(dict.fromkeys(wider))
    assert pipelines == sorted(pipelines, reverse=True)
    assert len(paths[0]) < len(paths[-1])
