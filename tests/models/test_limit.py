import pyomo.core as pyo
import pytest
from pyomo.contrib.solver.solvers.highs import Highs

from tallpole import stock
from tallpole.models import direct_model, knapsack_model

CLASSES = [[(0, 0), (600.25, 7)], [(0, 0), (500, 5)], [(0, 0), (500, 5)]]
CHANGES = {
    "assigned": lambda model, amount: setattr(model, "limit", amount),
    "set": lambda model, amount: model.limit.set_value(amount),
    "as a constraint": lambda model, amount: model.limit.set_value(model.limit.body <= amount),
}


def optimum(model):
    return Highs().solve(model, rel_gap=0).incumbent_objective


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_the_limit_is_in_real_money(change):
    model = knapsack_model(CLASSES, 5000)
    for amount, value in ((1000, 10), (999.99, 7), (600, 5)):
        change(model, amount)
        assert (pyo.value(model.limit), model.limit.ub, optimum(model)) == (amount, amount, pytest.approx(value))
    model = direct_model("example:table-1", 2000)
    change(model, 500)
    assert optimum(model) == pytest.approx(stock.solve("example:table-1", budget=500).pipeline)
    assert pyo.value(model.limit.body) <= 500


def test_it_can_be_switched_off_and_copied():
    model = knapsack_model(CLASSES, 0).clone()
    model.limit.deactivate()
    assert optimum(model) == pytest.approx(17)
    model.limit.activate()
    model.limit = 500
    assert optimum(model) == pytest.approx(5)
