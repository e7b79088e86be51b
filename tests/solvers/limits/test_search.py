"""Under every mix of limits and each stop rule, the exact plan is the best of all plans, and is proved to be."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.limits_by_hand import stock_disagreements, week_disagreements

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning", "error::RuntimeWarning")

SEEDS = st.integers(0, 10**6)


@settings(max_examples=30)
@given(SEEDS)
def test_stocking_with_sras_matches_brute_force(seed):
    assert not stock_disagreements(seed, most_plans=5_000)


@settings(max_examples=10)
@given(SEEDS)
def test_a_store_matches_brute_force(seed):
    assert not stock_disagreements(seed, most_plans=600, assume="store")


@settings(max_examples=20)
@given(SEEDS)
def test_expediting_matches_brute_force(seed):
    assert not week_disagreements(seed)


@pytest.fixture
def short_lists(monkeypatch):
    """Small depots are listed whole. This makes them go through pricing and branching, as large ones do."""
    monkeypatch.setattr("tallpole.solvers.limits.search._LISTS_AT_ONCE", 1e-4)
    monkeypatch.setattr("tallpole.solvers.limits.search._SHORT_LIST", 1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_generated_rows_and_their_bounds_match_brute_force(seed, short_lists):
    assert not stock_disagreements(seed, most_plans=600)
    assert not stock_disagreements(seed, most_plans=100, assume="store")
    assert not week_disagreements(seed)
