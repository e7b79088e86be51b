import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack import merge as merging
from tallpole.solvers.knapsack.merge import frontier, lower_hull, merge

rows = st.lists(st.tuples(st.integers(-5, 30), st.integers(-40, 40)), min_size=1, max_size=4)


def test_a_frontier_keeps_the_first_of_equal_rows():
    assert frontier(np.array([5, 0, 5, 2, 9, 2]), np.array([1.0, 7, 1, 8, 1, 4])).tolist() == [1, 5, 0]


def test_a_hull_drops_points_on_or_above_an_edge():
    assert lower_hull([0, 1, 2, 3, 5], [9, 6, 3, 3, 0]) == [0, 2, 4]


@given(
    st.lists(rows, min_size=1, max_size=5),
    st.integers(-10, 80),
    st.sampled_from([1, 2, 1000]),
    st.sampled_from([0, 6]),
    st.sampled_from([1, 10**30]),
    st.sampled_from([1, 1000]),
)
def test_it_brackets_brute_force_at_any_width_and_tolerance(classes, capacity, widest, tolerance, unit, at_once):
    weights = [
        np.array([weight * unit for weight, _ in group], dtype=int if unit == 1 else object) for group in classes
    ]
    values = [np.array([value for _, value in group], dtype=float) for group in classes]
    fitting = {}
    for choice in itertools.product(*(range(len(group)) for group in classes)):
        weight, value = np.sum([group[row] for group, row in zip(classes, choice, strict=True)], axis=0)
        if weight <= capacity:
            fitting[choice] = value
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(merging, "_MOST_CANDIDATES", at_once)
        found = merge(weights, values, capacity * unit, Clock(), tolerance=tolerance, widest=widest)
    if not fitting:
        assert found is None
        return
    optimum = min(fitting.values())
    assert found.bound - 1e-9 <= optimum <= found.value == fitting[tuple(found.rows)]
    assert optimum in [fitting.get(choice) for choice in itertools.product(*(kept.tolist() for kept in found.core))]
    if widest == 1000:
        assert found.value - found.bound <= tolerance
