"""Gaps are in the units of what is bounded, and a bound that passes a plan is never hidden."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tallpole
from tallpole import stock
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, MinReturn, Target
from tallpole.solvers.planner import Request
from tallpole.solvers.stock.classes import WraClasses
from tallpole.solvers.stock.curve import efficient_curve
from tallpole.solvers.stock.exact import DepotSearch
from tallpole.solvers.stock.matching import LEAST_SAVING, matches
from tallpole.solvers.stock.pricing.boxes import Box
from tests.paths import CASES
from tests.stock_by_hand import frontier, random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning", "error::RuntimeWarning")

seeds = st.integers(0, 10**6)
gaps = st.sampled_from([1e-6, 1e-3, 0.05, 0.5, 1, 5])


def lopsided(seed):
    """A depot whose WRAs' pipelines, and parts' prices, are many powers of ten apart."""
    draw = random.Random(seed)
    rows = random_depot(seed, wras=3, parts=2, levels=3)
    for row in rows:
        if "parent" not in row:
            row["price"] *= draw.choice([1, 1_000, 1_000_000])
        elif row["part"] != "COMMON":
            row["price"] = round(row["price"]) * draw.choice([1, 1, 1_000])
    return rows


def tables_of(rows):
    return LevelTables(Forest(tallpole.Depot.from_tables(parts=rows), "U"))


def vertices(plans):
    """By gift wrapping: from each vertex, the next is the plan with the best return."""
    found = [plans[0]]
    while dearer := [plan for plan in plans if plan[0] > found[-1][0]]:
        cost, value = found[-1]
        found.append(max(dearer, key=lambda plan: ((value - plan[1]) / float(plan[0] - cost), plan[0])))
    return [(float(cost), value) for cost, value in found]


def clear_edges(plans):
    """The edges of the efficient curve that no other plan comes within rounding of."""
    for cheaper, dearer in itertools.pairwise(vertices(plans)):
        price = (cheaper[1] - dearer[1]) / (dearer[0] - cheaper[0])
        level = (cheaper[1] + price * cheaper[0]) * (1 + 1e-11)
        if sum(value + price * float(cost) <= level for cost, value in plans) == 2:
            yield cheaper, dearer


@pytest.mark.parametrize("gap", [1e-6, 0.05, 0.5])
def test_the_first_vertex_is_found_just_below_a_long_edge(gap):
    found = stock.solve(CASES / "faults" / "first-vertex.csv", target_pipeline=3350300000, method="hull", gap=gap)
    assert found.cost == 100


def test_a_cheap_target_beside_a_vast_pipeline():
    """One pin, at 21, meets the target but lies above the curve, whose first vertex is a pin and a seal."""
    question = {"depot": CASES / "faults" / "cheap-target.csv", "target_pipeline": 2700685600, "gap": 0.05}
    vertex, best = stock.solve(**question, method="hull"), stock.solve(**question)
    assert (vertex.cost, best.cost) == (121, 21)
    assert vertex.bound <= 21 * 0.95 <= best.bound <= 21


@settings(max_examples=40)
@given(seeds, st.sampled_from([1e-6, 1e-9]))
def test_the_hull_is_the_vertex_of_brute_force_or_within_the_gap_of_it(seed, gap):
    rows = lopsided(seed)
    depot, plans = tallpole.Depot.from_tables(parts=rows), frontier(rows, "U")
    edges = list(clear_edges(plans))
    for cheaper, dearer in random.Random(seed).sample(edges, min(3, len(edges))):
        budget, target = (cheaper[0] + dearer[0]) / 2, (cheaper[1] + dearer[1]) / 2
        found = stock.solve(depot, budget=budget, method="hull", gap=gap)
        assert found.pipeline == pytest.approx(cheaper[1], rel=gap, abs=1e-6 * gap * found.baseline)
        found = stock.solve(depot, target_pipeline=target, method="hull", gap=gap)
        assert found.cost == pytest.approx(dearer[0], rel=gap)


@settings(max_examples=40)
@given(seeds, gaps)
def test_a_finished_search_is_within_the_gap_of_the_plan_that_it_returns(seed, gap):
    rows, draw = lopsided(seed), random.Random(seed)
    depot, plans = tallpole.Depot.from_tables(parts=rows), frontier(rows, "U")
    cost, value = draw.choice(plans)
    target, ratio = value * (1 + 1e-9), 10 ** draw.uniform(-1, 4)

    found = stock.solve(depot, target_pipeline=target, gap=gap)
    assert found.cost * (1 - gap) <= found.bound <= min(float(c) for c, v in plans if v <= target)

    for rule, price, optimum in (
        ({"budget": float(cost)}, 0, value),
        ({"min_return": ratio}, ratio, min(v + ratio * c for c, v in plans)),
    ):
        found = stock.solve(depot, gap=gap, **rule)
        objective = found.pipeline + price * found.cost
        assert objective - gap * max(objective, 1e-6 * found.baseline) <= found.bound <= optimum * (1 + 1e-11)


@settings(max_examples=40)
@given(seeds, st.sampled_from([1e-3, 0.05, 0.5]))
def test_no_plan_beats_a_point_of_the_curve_by_more_than_the_gap(seed, gap):
    rows = lopsided(seed)
    tables, plans = tables_of(rows), frontier(rows, "U")
    for units, pipeline in efficient_curve(WraClasses(tables), None, points=12, gap=gap, threads=1, clock=Clock())[:-1]:
        least = min(value for cost, value in plans if cost <= tables.money.amount(int(units)))
        assert pipeline - least <= gap * max(pipeline, 1e-6 * tables.baseline)


@settings(max_examples=40)
@given(seeds, gaps)
def test_matches_are_within_the_gap_of_the_saving_or_the_cost(seed, gap):
    rows = lopsided(seed)
    tables, plans = tables_of(rows), frontier(rows, "U")
    cost, value = random.Random(seed).choice(plans)
    target = value * (1 + 1e-9)
    goals = [Budget(tables.money.within(cost)), Target(target)]
    by_money, by_target = matches(WraClasses(tables), goals, gap=gap, threads=1, clock=Clock())
    noise = 1e-12 * tables.baseline
    assert by_money.bound - noise <= value <= by_money.found + noise
    saving = max(tables.baseline - by_money.found, LEAST_SAVING * tables.baseline)
    assert by_money.found - by_money.bound <= gap * saving + noise
    cheapest = tables.money.within(min(c for c, v in plans if v <= target))
    assert by_target.found * (1 - gap) <= by_target.bound <= cheapest <= by_target.found


@pytest.fixture
def faulty_tables(monkeypatch):
    """Tables whose boxes claim lower bounds that are a hundred times too high."""
    lower = Box.lower
    monkeypatch.setattr(Box, "lower", lambda box, price: 100 * max(lower(box, price), box.upper(price)))
    rows = [
        {"part": "W", "price": 1000, "rate": 1},
        {"part": "P", "parent": "W", "price": 1, "rf": 0.5, "lead_days": 10, "max_stock": 5},
    ]
    return tables_of(rows), {int(cost): value for cost, value in frontier(rows, "U")}


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("goal", [Budget(2), Target(4000), MinReturn(500)])
def test_a_faulty_bound_reaches_the_caller(goal, exact, faulty_tables):
    tables, pipelines = faulty_tables
    for found in DepotSearch(WraClasses(tables)).plans(goal, Request(with_hull=True), Clock(), exact=exact):
        cost = int(found.stock[1])
        assert found.bound > 2 * goal.objective(cost, pipelines[cost])


def test_a_faulty_bound_proves_no_match(faulty_tables):
    tables, pipelines = faulty_tables
    with pytest.warns(RuntimeWarning, match="fault in tallpole"):
        [match] = matches(WraClasses(tables), [Budget(2)], gap=1e-6, threads=1, clock=Clock())
    assert match == (pytest.approx(pipelines[2]), 0)
