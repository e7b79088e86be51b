import math
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, MaxPicks, MinReturn, Overshoot, Rule, Target, Until
from tallpole.solvers.greedy import Pick, greedy, precedence


class Items:
    """A picker whose (gain, cost) items can be taken once each, in any order."""

    def __init__(self, items, first_rank):
        self.left = [Pick(gain, cost, rank, rank) for rank, (gain, cost) in enumerate(items, first_rank)]

    @property
    def value(self):
        return float(sum(pick.gain for pick in self.left))

    def best(self, most):
        return min((pick for pick in self.left if pick.cost <= most), key=precedence, default=None)

    def take(self, pick):
        self.left.remove(pick)


def run(groups, rules, fill=False):
    return greedy([Items(items, 10 * k) for k, items in enumerate(groups)], rules, fill=fill, clock=Clock())


# In order of return: item 11 is free, then 0 (5), 10 (4), 1 (2) and 12 (1). The value starts at 48.
GROUPS = [[(10, 2), (12, 6)], [(20, 5), (5, 0), (1, 1)]]


@pytest.mark.parametrize(
    ("rule", "fill", "moves", "cost", "value", "stops"),
    [
        (Budget(8), False, [11, 0, 10], 7, 13, True),
        (Budget(8), True, [11, 0, 10, 12], 8, 12, True),
        (Budget(14), True, [11, 0, 10, 1, 12], 14, 0, False),
        (Overshoot(8), False, [11, 0, 10, 1], 13, 1, True),
        (Overshoot(0), False, [11], 0, 43, True),
        (Target(13), False, [11, 0, 10], 7, 13, True),
        (Target(48), False, [], 0, 48, True),
        (Target(-1), True, [11, 0, 10, 1, 12], 14, 0, False),
        (MinReturn(2), False, [11, 0, 10, 1], 13, 1, True),
        (MaxPicks(2), False, [11, 0], 2, 33, True),
        (Until(lambda: True), False, [], 0, 48, True),
    ],
)
def test_each_rule_by_hand(rule, fill, moves, cost, value, stops):
    found = run(GROUPS, [rule], fill)
    assert ([step.pick.move for step in found.steps], found.cost, found.value) == (moves, cost, value)
    assert found.stopped_by is (rule if stops else None)


def test_the_first_of_several_rules_to_bite_stops_the_run():
    assert run(GROUPS, [Budget(13), MaxPicks(2), Target(1)]).stopped_by == MaxPicks(2)


def test_a_new_rule_needs_no_change_to_the_loop():
    class NothingDearerThanFour(Rule):
        def refuses(self, gain, cost, totals):
            return cost > 4

    assert run(GROUPS, [NothingDearerThanFour()]).cost == 2


items = st.lists(st.tuples(st.integers(1, 9), st.integers(0, 9)), max_size=5)


@given(st.lists(items, max_size=4), st.integers(0, 40), st.booleans())
def test_it_matches_one_pass_over_a_sorted_list(groups, budget, fill):
    listed = [(gain, cost, 10 * k + j) for k, group in enumerate(groups) for j, (gain, cost) in enumerate(group)]
    listed.sort(key=lambda item: (-Fraction(item[0], item[1]) if item[1] else -math.inf, item[2]))
    spent, value, expected = 0, sum(gain for gain, _, _ in listed), []
    for gain, cost, rank in listed:
        if spent + cost <= budget:
            spent, value = spent + cost, value - gain
            expected.append((rank, spent, value))
        elif not fill:
            break
    assert [(step.pick.move, step.cost, step.value) for step in run(groups, [Budget(budget)], fill).steps] == expected


def test_the_rules_load_nothing_heavy():
    code = "import sys, tallpole.solvers.goals; sys.exit('numpy' in sys.modules or 'numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
