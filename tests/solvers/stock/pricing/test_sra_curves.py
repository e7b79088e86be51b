import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tallpole.solvers.stock.pricing.sra_curves import cut_corners, gap_at, link_plan
from tallpole.solvers.stock.pricing.sra_layout import BOX, COUNTS, END, POINT

PRICES = [0.05, 0.3, 0.5, 1.0, 1.7, 4.0, 30.0]
pairs = st.lists(st.tuples(st.integers(2, 20), st.integers(1, 20)), max_size=15)
proofs = st.lists(st.tuples(st.sampled_from(PRICES), st.sampled_from([0, 0.5, 3])), max_size=20)


class Curves:
    """A box whose cheapest plan costs 1, and whose least wait is 0."""

    def __init__(self, pairs):
        self.plans = [(1, 21), (21, 0), *pairs]
        self.points, self.box, self.used = np.zeros(60, POINT), np.zeros(1, BOX)[0], np.zeros(1, COUNTS)[0]
        self.points[0], self.box.corner_count, self.box.plans = (1, 0, 0, 0, END), 1, END
        for index, (cost, wait) in enumerate(self.plans, 1):
            self.points[index].cost, self.points[index].wait = cost, wait
            link_plan(self.points, self.box, index)
        self.used.points = len(self.plans) + 1

    def listed(self, index):
        while index != END:
            yield self.points[index].cost, self.points[index].wait
            index = self.points[index].next

    def prove(self, proofs):
        lines = [(price, least(self.plans, price) - slack) for price, slack in proofs]
        for price, bound in lines:
            cut_corners(self.points, self.used, self.box, price, bound)
        return lines


def least(points, price):
    return min(wait + price * cost for cost, wait in points)


def least_cost(lines, wait):
    return max([1, *((bound - wait) / price for price, bound in lines)])


@given(pairs)
def test_a_box_lists_just_the_plans_that_no_other_beats(pairs):
    curves = Curves(pairs)
    plans = set(curves.plans)
    unbeaten = [a for a in plans if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in plans)]
    assert list(curves.listed(curves.box.plans)) == sorted(unbeaten)


@given(pairs, proofs)
def test_the_corners_are_those_of_all_the_lines_proved(pairs, proofs):
    curves = Curves(pairs)
    lines = curves.prove(proofs)
    corners = list(curves.listed(curves.box.corners))
    assert len(corners) == curves.box.corner_count
    assert [cost for cost, _ in corners] == pytest.approx([least_cost(lines, wait) for _, wait in corners])
    assert all(least(corners, price) >= bound - 1e-9 for price, bound in lines)
    assert all(least(corners, price) <= least(curves.plans, price) + 1e-9 for price in np.linspace(0, 40, 161))


@given(pairs, proofs, st.floats(0, 21))
def test_the_gap_runs_from_the_lines_to_the_cheapest_mix_of_two_plans(pairs, proofs, wait):
    curves = Curves(pairs)
    lines = curves.prove(proofs)
    mixes = [
        a[0] + (b[0] - a[0]) * (a[1] - wait) / (a[1] - b[1])
        for a, b in itertools.permutations(curves.plans, 2)
        if a[1] >= wait >= b[1] and a[1] > b[1]
    ]
    gap = gap_at(curves.points, curves.box, wait)[3]
    assert gap == pytest.approx(min(mixes) - least_cost(lines, wait), abs=1e-9)


def test_a_corner_beside_a_vastly_higher_one_stays_on_its_line():
    curves = Curves([])
    for price, bound in [(1e3, 1e6), (1e-15, 1e-9)]:
        cut_corners(curves.points, curves.used, curves.box, price, bound)
    assert least(curves.listed(curves.box.corners), 1e-15) == pytest.approx(1e-9, rel=1e-12)
