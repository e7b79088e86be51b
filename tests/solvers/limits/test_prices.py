"""A limit's price is what one more unit of it would save."""

import numpy as np
import pytest
from pandas import DataFrame
from scipy.optimize import linprog

from tallpole import stock
from tests.limits_by_hand import stock_case, week_case

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

# With no stock the pipeline is 1,000. Each unit of the part halves it, and takes 4 of the space.
HALVING = [
    {"part": "W", "price": 1000, "rate": 0.1},
    {"part": "P", "parent": "W", "price": 10, "rf": 1, "lead_days": 10, "space": 4},
]


@pytest.mark.parametrize(("space", "saved"), [(0, 500), (4, 250), (8, 125), (40, 0)])
def test_it_is_the_gain_from_the_next_unit_and_not_from_the_last(space, saved):
    [limit] = stock.solve(DataFrame(HALVING), budget=50, limits={"space": space}).limits
    assert limit.price == pytest.approx(saved / 4)


def test_under_a_target_it_is_money():
    bulky, small = HALVING[1], HALVING[1] | {"part": "Q", "parent": "V", "price": 100, "space": 0}
    depot = [HALVING[0], bulky, HALVING[0] | {"part": "V"}, small]
    best = stock.solve(DataFrame(depot), target_pipeline=1500.01, limits={"space": 0})
    assert (best.cost, best.limits[0].price) == (100, pytest.approx((100 - 10) / 4))


@pytest.mark.parametrize(("make", "seed"), [*((week_case, k) for k in (12, 29, 31, 34, 61)), (stock_case, 89)])
def test_it_is_the_rate_at_which_the_best_mix_of_all_plans_gains(make, seed):
    """In each of these, a limit stands where the master has many duals."""
    case, rise = make(seed), 1e-4
    rule = case.rules[0]
    others = [plans for words, plans in case.keeps.items() if words not in case.used]
    within = np.all([np.isfinite(case.cost), *others], axis=0)
    uses = [*(case.used[column][within] for column in case.options["limits"]), case.cost[within]]
    amounts = np.array([*case.options["limits"].values(), rule.keywords["budget"]])

    def least(most):
        return linprog(rule.objective[within], uses, most, np.ones((1, within.sum())), [1]).fun

    for k, limit in enumerate(case.solve(rule).limits):
        rate = (least(amounts) - least(amounts + rise * (np.arange(len(amounts)) == k))) / rise
        assert limit.price == pytest.approx(rate, rel=1e-2, abs=1e-3)
