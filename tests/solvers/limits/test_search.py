"""Under every mix of limits and each stop rule, the exact plan is the best of all plans, and is proved to be."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tallpole import InputError, UnreachableError
from tests.limits_by_hand import check_optimum, check_plan, stock_case, week_case

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning", "error::RuntimeWarning")

SEEDS = st.integers(0, 10**6)
STOP_RULE = "budget of|mean of at most|pipeline of at most|availability of at least|at most \\d+ action"


def check_clash(case, rule, error):
    """No plan meets the limits that are named, and each of them is needed for that."""
    reason = str(error).partition(" The nearest")[0].replace("the target", "budget of")
    named = [plans for words, plans in (case.keeps | {STOP_RULE: rule.meets}).items() if re.search(words, reason)]
    assert named and not np.all(named, axis=0).any(), reason
    assert all(np.all(named[:k] + named[k + 1 :], axis=0).any() for k in range(len(named))), reason


def check_greedy(case, rule, method):
    allowed = case.allowed & rule.meets
    try:
        check_plan(case, case.solve(rule, method=method), allowed)
    except InputError as error:
        assert "does not keep to" in str(error) and "Use the method exact" in str(error)
    except UnreachableError as error:
        if "runs out of picks" not in str(error):
            check_clash(case, rule, error)


def check(case, solver="highs"):
    for rule in case.rules:
        try:
            best = case.solve(rule, solver=solver)
        except UnreachableError as error:
            check_clash(case, rule, error)
        else:
            check_optimum(case, rule, best, case.allowed & rule.meets)
            assert best.picked_by == solver
        check_greedy(case, rule, "greedy")
        check_greedy(case, rule, "greedy-fill")


@settings(max_examples=20)
@given(SEEDS)
def test_stocking_with_sras_matches_brute_force(seed):
    check(stock_case(seed))


@settings(max_examples=6)
@given(SEEDS)
def test_a_store_matches_brute_force(seed):
    check(stock_case(seed, most_plans=600, assume="store"))


@settings(max_examples=15)
@given(SEEDS)
def test_expediting_matches_brute_force(seed):
    check(week_case(seed))


def test_scip_picks_in_place_of_highs():
    pytest.importorskip("pyscipopt")
    check(stock_case(0), "scip")
    check(week_case(0), "scip")


@pytest.fixture
def short_lists(monkeypatch):
    """Small depots are listed whole. This makes them go through pricing and branching, as large ones do."""
    monkeypatch.setattr("tallpole.solvers.limits.search._LISTS_AT_ONCE", 1e-4)
    monkeypatch.setattr("tallpole.solvers.limits.search._SHORT_LIST", 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_generated_rows_and_their_bounds_match_brute_force(seed, short_lists):
    check(stock_case(seed, most_plans=600))
    check(stock_case(seed, most_plans=100, assume="store"))
    check(week_case(seed))


@pytest.mark.parametrize("seed", range(4))
def test_the_merge_alone_takes_salvage_and_min_stock(seed):
    cases = (stock_case(each, most_plans=300) for each in range(100 * seed, 1000))
    case = next(case for case in cases if list(case.keeps) == ["min_stock"] and case.options["salvage"])
    for rule in (rule for rule in case.rules if (case.allowed & rule.meets).any()):
        best = case.solve(rule, solver="merge")
        check_optimum(case, rule, best, case.allowed & rule.meets)
        assert best.picked_by == "merge"
