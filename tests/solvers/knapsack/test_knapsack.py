import csv
import itertools
import math
import random
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.contrib.solver.solvers.highs import Highs

from tallpole import InputError
from tallpole.models import knapsack_model
from tallpole.solvers import solve_knapsack
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import MinReturn, Target
from tallpole.solvers.knapsack import highs
from tallpole.solvers.knapsack.choice import Rows, choose
from tallpole.solvers.knapsack.highs import OPTIONS, HighsSolver
from tallpole.solvers.knapsack.milp import Effort
from tallpole.solvers.knapsack.proposal import propose
from tests.paths import SHARED, needs_shared

costs = st.one_of(
    st.integers(-3, 40), st.integers(0, 4000).map(lambda c: c / 100), st.integers(0, 99).map(lambda c: c / 7e3)
)
rows = st.tuples(costs, st.integers(-20, 100).map(lambda v: v / 3))
tables = st.lists(st.lists(rows, min_size=1, max_size=4), min_size=1, max_size=5)


def exactly(amounts):
    return sum(Fraction(str(amount)) for amount in amounts)


@given(tables, st.data(), st.sampled_from([1e-9, 1, 1e9]))
def test_matches_every_combination(classes, data, scale):
    classes = [[(cost, value * scale) for cost, value in group] for group in classes]
    near = float(exactly(data.draw(st.sampled_from(group))[0] for group in classes))
    budget = near + data.draw(st.sampled_from([0, -0.01, 1e-9, 3]))
    allowed = [plan for plan in itertools.product(*classes) if exactly(c for c, _ in plan) <= exactly([budget])]
    if not allowed:
        with pytest.raises(InputError, match="cheapest row"):
            solve_knapsack(classes, budget)
        return
    best = solve_knapsack(classes, budget)
    optimum = max(math.fsum(value for _, value in plan) for plan in allowed)
    assert best.value == best.bound == pytest.approx(optimum, abs=1e-10 * scale)
    assert (best.status, best.picked_by) == ("optimal", "highs")
    assert exactly(group[row][0] for group, row in zip(classes, best.choice, strict=True)) <= exactly([budget])


@given(
    st.lists(
        st.lists(st.tuples(st.integers(0, 50), st.integers(-30, 30)), min_size=1, max_size=4), min_size=1, max_size=5
    ),
    st.integers(-60, 60),
)
def test_targets_and_returns_match_every_combination(classes, level):
    table = [Rows([c for c, _ in group], [v / 4 for _, v in group]) for group in classes]
    plans = [(sum(c for c, _ in plan), sum(v for _, v in plan) / 4) for plan in itertools.product(*classes)]
    found = choose(table, Target(level / 4), Clock(), quick=True)
    cheapest = min((cost for cost, value in plans if value <= level / 4), default=None)
    assert (found.cost, found.bound) == (cheapest, cheapest) if found else cheapest is None
    found = choose(table, MinReturn(0.25), Clock(), quick=True)
    assert found.value + found.cost / 4 == min(value + cost / 4 for cost, value in plans)


@needs_shared
def test_published_optima():
    folder = SHARED / "data" / "knapsacks"
    for answer in csv.DictReader((folder / "answers.csv").read_text().splitlines()):
        groups = defaultdict(lambda: [(0, 0)])
        for row in csv.DictReader((folder / answer["file"]).read_text().splitlines()):
            groups[row["group"]].append((int(row["cost"]), int(row["value"])))
        best = solve_knapsack(list(groups.values()), int(answer["budget"]))
        assert (best.value, best.bound, best.status) == (int(answer["optimum"]), int(answer["optimum"]), "optimal")
        assert best.picked_by == "highs"


def test_the_model_solves_to_the_same_value():
    draw = random.Random(1)
    classes = [[(0, 0)] + [(draw.randint(1, 9999) / 100, draw.random()) for _ in range(4)] for _ in range(12)]
    solved = Highs().solve(knapsack_model(classes, 150.5), rel_gap=0, solver_options=OPTIONS)
    assert solved.incumbent_objective == pytest.approx(solve_knapsack(classes, 150.5).value)


def test_highs_tells_tiny_values_apart():
    weights = [np.array([0, 6]), np.array([0, 5]), np.array([0, 5])]
    values = [np.array([7e-9, 0]), np.array([5e-9, 0]), np.array([5e-9, 0])]
    assert propose(HighsSolver(), values, [weights], [10], Effort(60, 0.0), lambda _: True) == [0, 1, 1]


def test_no_time_gives_a_plan_and_a_true_bound():
    best = solve_knapsack([[(0, 0), (6, 7)], [(0, 0), (5, 5)], [(0, 0), (5, 5)]], 10, time_limit=0)
    assert best.status == "bounded"
    assert best.value <= 10 <= best.bound


def test_no_classes_and_no_limit():
    assert solve_knapsack([], 5).value == 0
    assert solve_knapsack([[(1, 1), (1e300, 2)]], math.inf).choice == [1]


@pytest.mark.parametrize(("classes", "budget"), [([[]], 1), ([[(math.nan, 1)]], 1), ([[(1, 1)]], "a"), ([[1]], 1)])
def test_bad_input(classes, budget):
    for use in (solve_knapsack, knapsack_model):
        with pytest.raises(InputError):
            use(classes, budget)


def test_highs_knows_every_option():
    """It ignores a misspelt one in silence."""
    for name, value in (OPTIONS | highs._MILP | highs._LP).items():
        assert highspy.Highs().setOptionValue(name, value) == highspy.HighsStatus.kOk, name


def test_highs_still_answers_after_the_caller_has_used_it_on_other_threads():
    def both():
        Highs().solve(knapsack_model([[(0, 0), (1, 1)]], 1), threads=3)
        test_highs_tells_tiny_values_apart()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(both).result()
