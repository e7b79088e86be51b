import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tallpole.solvers.stock.pricing.envelope import Envelope, LevelBox, Plan

PRICES = [0.0, 0.05, 0.3, 0.5, 1.0, 1.7, 4.0, 30.0]
points = st.lists(st.tuples(st.integers(2, 20), st.integers(1, 20)), max_size=15)


def plans_of(pairs):
    """The cheapest plan, the one with the lowest value, and the others."""
    return [Plan(float(cost), float(value), np.zeros(1)) for cost, value in [(1, 21), (21, 0), *pairs]]


def least(plans, price):
    return min(plan.priced(price) for plan in plans)


@given(points)
def test_the_hull_holds_the_best_plan_at_every_price_and_no_other(pairs):
    plans = plans_of(pairs)
    envelope = Envelope(plans[0], plans[1])
    for plan in plans[2:]:
        envelope.add(plan)
    assert [envelope.upper(price) for price in PRICES] == pytest.approx([least(plans, price) for price in PRICES])
    costs, values = envelope.points()
    assert (np.diff(costs) > 0).all()
    assert (np.diff(np.diff(values) / np.diff(costs)) > 0).all()


@given(points, st.lists(st.tuples(st.sampled_from(PRICES), st.sampled_from([0, 0.5, 3]))))
def test_true_bounds_are_kept_and_give_only_true_bounds(pairs, proofs):
    plans = plans_of(pairs)
    envelope = Envelope(plans[0], plans[1])
    for price, slack in proofs:
        envelope.prove(price, least(plans, price) - slack)
    assert all(envelope.lower(price) >= least(plans, price) - slack - 1e-9 for price, slack in proofs)
    for price in np.linspace(0, 40, 161):
        assert envelope.lower(price) <= least(plans, price) + 1e-9


def test_a_subset_inherits_the_chord_between_two_bounds():
    wider, narrower = (LevelBox(np.zeros(1), np.ones(1), *plans_of([])) for _ in range(2))
    wider.prove(1.0, 10.0)
    wider.prove(3.0, 16.0)
    narrower.inherit(wider)
    assert [narrower.lower(price) for price in (0.5, 2.0, 4.0)] == [5.0, 13.0, 17.0]
