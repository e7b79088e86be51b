"""The public model is in real money, and a user's edits are solved truly."""

import random

import highspy
import numpy as np
import pyomo.core as pyo
import pytest
from pyomo.contrib.solver.solvers.highs import Highs

from tallpole import InputError, UnreachableError, expedite, stock
from tests.limits_by_hand import check_optimum, check_plan, stock_case, week_case
from tests.paths import CASES

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning", "error::RuntimeWarning")

TABLE_1, WEEK = "example:table-1", CASES / "expedite" / "week-1"


@pytest.fixture(scope="module", params=range(6))
def case(request):
    """A depot, a week or a store, with some plan within its budget and limits."""
    make = [stock_case, week_case, lambda seed: stock_case(seed, 300, "store")][request.param % 3]
    cases = map(make, range(100 * request.param, 1000))
    return next(case for case in cases if (case.allowed & case.rules[0].meets).sum() > 5)


def formulate(case, rule):
    return case.module.formulate(case.depot, **rule.keywords, **case.options)


def two_choices(case, model):
    """Two of the model's expressions, each with its figure under every plan."""
    name = "stock" if "stock" in case.named else "take"
    keys = random.Random(0).sample(sorted(case.named[name]), 2)
    return [(getattr(model, name)[key], case.named[name][key]) for key in keys]


def test_half_the_budget_matches_brute_force_with_any_solver(case):
    rule = case.rules[0]
    half = max(0, round(rule.keywords["budget"] / 2, 2), float(np.ceil(case.cost[case.allowed].min())))
    allowed, problem = case.allowed & (case.cost <= half), formulate(case, rule)
    for model in (problem.model, case.solve(rule).model):
        model.limit = half
        found = Highs().solve(model, rel_gap=0).incumbent_objective
        assert found == pytest.approx(abs(rule.objective[allowed].min()), rel=0.005)
    check_optimum(case, rule, problem.solve(gap=1e-9), allowed)


def test_added_constraints_match_brute_force(case):
    for rule in case.rules[:2]:
        problem, allowed = formulate(case, rule), case.allowed & rule.meets
        model, anchor = problem.model, random.Random(0).choice(np.flatnonzero(allowed).tolist() or [0])
        (first, firsts), (second, seconds) = two_choices(case, model)
        model.paired = pyo.Constraint(expr=first - 2 * second == int((firsts - 2 * seconds)[anchor]))
        allowed &= firsts - 2 * seconds == (firsts - 2 * seconds)[anchor]
        for wra, days in list(case.named.get("awp_days", {}).items())[:1]:
            model.quick = pyo.Constraint(expr=model.awp_days[wra] <= float(days[anchor]) + 1e-6)
            allowed &= days <= days[anchor] + 1e-6
        if allowed.any():
            best = problem.solve(gap=1e-9)
            check_optimum(case, rule, best, allowed)
            assert pyo.value(first) == firsts[case.place(best)]
            assert sum(map(pyo.value, model.cost.values())) == pytest.approx(best.cost)


def test_a_variable_of_the_users_own_comes_near_brute_force_with_no_false_proof(case):
    rule = case.rules[0]
    problem, allowed = formulate(case, rule), case.allowed & rule.meets
    model = problem.model
    (first, firsts), (second, seconds) = two_choices(case, model)
    most, least = int(firsts[allowed].min()), int(seconds[allowed].max())
    model.either = pyo.Var(domain=pyo.Binary)
    model.few = pyo.Constraint(expr=first <= most + 100 * model.either)
    model.many = pyo.Constraint(expr=second >= least * model.either)
    allowed &= (firsts <= most) | (seconds >= least)
    best, optimum = problem.solve(), rule.objective[allowed].min()
    share = best.gap if best.status == "optimal" else 0.005
    assert rule.objective[check_plan(case, best, allowed)] <= optimum + share * abs(optimum) + case.noise
    assert not model.either.fixed


def test_rows_off_the_curve_are_added_for_a_variable_of_the_users_own():
    problem = stock.formulate(TABLE_1, budget=3000)
    model = problem.model
    model.many = pyo.Constraint(expr=model.stock[1] >= 15)
    model.few = pyo.Constraint(expr=model.stock[3] <= 1)
    truth = problem.solve()
    problem = stock.formulate(TABLE_1, budget=3000)
    model = problem.model
    model.either = pyo.Var(domain=pyo.Binary)
    model.many = pyo.Constraint(expr=model.stock[1] >= 15 * model.either)
    model.few = pyo.Constraint(expr=model.stock[3] <= model.either)
    assert (truth.status, problem.solve().pipeline) == ("optimal", pytest.approx(truth.pipeline))


def test_no_new_row_escapes_a_constraint_on_the_rows_themselves():
    problem = stock.formulate(TABLE_1, budget=3000)
    model = problem.model
    model.many = pyo.Constraint(expr=model.stock[1] >= 15)
    model.none = pyo.Constraint(expr=model.stock[1].expr <= 0)
    with pytest.raises(UnreachableError, match="the model's constraints"):
        problem.solve()


@pytest.mark.parametrize(
    "edit",
    [
        lambda model: model.limit.deactivate(),
        lambda model: model.total.set_value(model.totals["value"] + 5 * model.cost["WRA"]),
    ],
)
def test_an_edit_that_does_more_than_rule_plans_out_proves_nothing(edit):
    problem = stock.formulate(TABLE_1, budget=900)
    edit(problem.model)
    found = problem.solve()
    assert (found.status, found.bound) == ("heuristic", None)
    assert found.cost != 900 and found.pipeline == stock.evaluate(TABLE_1, found).pipeline


def test_a_constraint_named_limit_is_not_a_least_return():
    problem = stock.formulate(TABLE_1, min_return=2)
    problem.model.limit = pyo.Constraint(expr=problem.model.cost["WRA"] <= 500)
    assert problem.solve().pipeline == stock.solve(TABLE_1, budget=500).pipeline


def test_what_cannot_be_solved_is_named():
    problem = stock.formulate(TABLE_1, budget=900)
    model = problem.model
    with pytest.raises(InputError, match="merge cannot read"):
        problem.solve("merge")
    model.dear = pyo.Constraint(expr=model.cost["WRA"] >= 5000)
    with pytest.raises(UnreachableError, match=r"a budget of 900.00 and model.dear"):
        problem.solve()
    model.dear.set_value(model.stock[1] * model.stock[2] <= 1)
    with pytest.raises(InputError, match=r"model.dear is not linear"):
        problem.solve()


@pytest.mark.parametrize(
    ("solve", "objective", "file"),
    [
        (lambda **more: stock.solve(TABLE_1, budget=500, **more), "pipeline", "model.lp"),
        (lambda **more: stock.solve(TABLE_1, target_awp=2, **more), "cost", "model.mps"),
        (lambda **more: expedite.solve(WEEK, horizon=21, budget=900, **more), "availability", "model.lp"),
    ],
)
def test_a_results_model_holds_its_plan_and_is_written_in_real_units(solve, objective, file, tmp_path):
    best, reader = solve(write_model=tmp_path / file), highspy.Highs()
    reader.silent()
    reader.readModel(str(tmp_path / file))
    reader.run()
    for figure in (reader.getInfo().objective_function_value, pyo.value(best.model.total)):
        assert figure == pytest.approx(getattr(best, objective))
