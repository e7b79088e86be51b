"""A user's function stands wherever a method's name can. Its plan is checked, and reported under its name."""

import pandas as pd
import pytest

import tallpole
from tallpole import InputError, expedite, stock
from tests.paths import CASES

DEPOT = pd.DataFrame(
    [
        {"part": "W", "price": 1000, "rate": 0.1},
        {"part": "P", "parent": "W", "price": 10, "rf": 1, "lead_days": 10, "stock": 1, "max_stock": 5, "space": 4},
        {"part": "Q", "parent": "W", "price": 30, "rf": 0.5, "lead_days": 20, "step": 2},
    ]
)
WEEK = CASES / "expedite" / "week-1"


def one_step(question):
    levels = [position.stock for position in question.depot.positions]
    step = max((row for row in question.marginal_values(levels, steps=1)), key=lambda row: row["return"])
    after = [step.stock if k == step.position else level for k, level in enumerate(levels)]
    assert step.cost <= question.budget
    assert question.value(levels) - question.value(after) == pytest.approx(step.value)
    return after


def one_action(question):
    row = max((row for row in question.marginal_values([]) if row.cost <= question.budget), key=lambda row: row.value)
    assert question.value([row.action]) - question.value([]) == pytest.approx(row.value)
    return [row.action]


@pytest.mark.parametrize("assume", ["U", "store"])
def test_a_stocking_rule_is_reported_with_its_loss(assume):
    own = stock.solve(DEPOT, budget=200, assume=assume, method=one_step)
    assert (own.method, own.status, own.bound, own.picked_by) == ("one_step", "heuristic", None, None)
    assert own.pipeline == stock.evaluate(DEPOT, own, assume=assume).pipeline
    both = stock.compare(DEPOT, budget=200, assume=assume, methods=[one_step])
    best = both["exact"].pipeline
    assert both.loss("one_step") == pytest.approx((own.pipeline - best) / (own.baseline - best))
    assert both.to_dict()["results"][-1]["method"] == "one_step" and "one_step" in str(both)


def test_an_expediting_rule_is_reported_with_its_loss():
    both = expedite.compare(WEEK, horizon=21, budget=900, methods=[one_action])
    assert (
        both["one_action"].availability
        == expedite.solve(WEEK, horizon=21, max_actions=1, limits={"cost": 900}).availability
    )
    assert 0 < both.loss("one_action") < 1


@pytest.mark.parametrize(
    ("levels", "fault"),
    [
        ([0, 1], "must be 3 whole numbers"),
        ([0, 1.5, 0], "must be 3 whole numbers"),
        ([0, 0, 0], "but 1 are in hand"),
        ([0, 6, 0], "its max_stock is 5"),
        ([0, 1, 1], "in steps of 2"),
        ([0, 1, 8], "costs 240.00, but it was given a budget of 200.00"),
        ([0, 4, 0], 'does not keep to "space" of at most 8'),
    ],
)
def test_a_plan_that_is_not_allowed_is_refused(levels, fault):
    with pytest.raises(InputError, match=f"The plan of <lambda> .*{fault}"):
        stock.solve(tallpole.read(DEPOT), budget=200, limits={"space": 8}, method=lambda _: levels)


def test_with_salvage_a_rule_may_give_up_stock():
    own = stock.solve(DEPOT, budget=55, salvage=0.5, method=lambda _: [0, 0, 2])
    assert (own.cost, [row.added for row in own.plan]) == (55, [-1, 2])
