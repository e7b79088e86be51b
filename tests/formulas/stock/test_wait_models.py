import copy
import math
from dataclasses import replace

import numpy as np
import pytest

import tallpole
from tallpole import InputError, formulas, stock
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_models import NU, WAIT_MODELS, U
from tests import stock_by_hand

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

WITH_SRA = [
    {"part": "W", "price": 900, "rate": 0.2},
    {"part": "S", "parent": "W", "price": 40, "rf": 0.5, "process_days": 5},
    {"part": "P", "parent": "S", "price": 10, "rf": 0.5, "lead_days": 30},
]


def smooth(p, rate, lead_days, stock):
    return lead_days * (p * rate * lead_days / (2 + p * rate * lead_days)) ** stock


def kinked(p, rate, lead_days, stock):
    return np.maximum(0, lead_days - 0.7 * stock / (p * rate))


@pytest.fixture
def add(monkeypatch):
    def add(formula, like=U):
        monkeypatch.setitem(WAIT_MODELS, "new", replace(like, name="new", formula=formula))

    return add


def by_hand(formula):
    def wait(_assume, p, rate, lead, n, s=1):
        if n == 0 or p * rate == 0:
            return 0.0 if n else lead
        return sum(formula(p, rate, lead, h) if h > 0 else lead - h / (p * rate) for h in range(n - s + 1, n + 1)) / s

    return wait


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("formula", [smooth, kinked])
def test_an_added_model_is_solved_exactly(formula, seed, add, monkeypatch):
    add(formula)
    monkeypatch.setattr(stock_by_hand, "wait", by_hand(formula))
    rows = stock_by_hand.random_depot(seed)
    plans = stock_by_hand.frontier(rows, "new")
    budget, optimum = plans[len(plans) // 2]
    depot = tallpole.Depot.from_tables(parts=rows)

    best = stock.solve(depot, budget=float(budget), assume="new", gap=1e-9)
    assert best.status == "optimal"
    assert best.pipeline == pytest.approx(optimum, rel=2e-9, abs=1e-12 * best.baseline)
    assert best.bound <= optimum + 1e-12 * best.baseline
    for method in ("greedy", "greedy-fill", "hull"):
        other = stock.solve(depot, budget=float(budget), assume="new", method=method)
        levels = {(row["part"], row["used_on"][-1]): row["stock"] for row in other.plan}
        assert other.pipeline == pytest.approx(stock_by_hand.frontier(rows, "new", stock=levels)[0][1], abs=1e-9)


def test_the_public_formulas_take_an_added_model(add):
    add(kinked, like=NU)
    found = formulas.wait("new", rf=0.5, rate=0.2, lead_days=30, stock=[[0], [1], [4]], batch=[1, 3])
    assert found == pytest.approx(
        np.array([[by_hand(kinked)("", 0.5, 0.2, 30, n, s) for s in (1, 3)] for n in (0, 1, 4)])
    )
    assert formulas.zero_wait_quantity("new", rf=0.5, rate=0.2, lead_days=30, batch=[1, 3]).tolist() == [5, 7]


def test_a_table_is_filled_by_one_call():
    sizes = []

    def counted(p, rate, lead_days, stock):
        sizes.append(len(stock))
        return smooth(p, rate, lead_days, stock)

    tables = LevelTables(Forest(tallpole.Depot.from_tables(parts=WITH_SRA), replace(U, formula=counted)))
    assert sizes[-1] == len(tables.options) - len(WITH_SRA) > 50


def test_a_copy_outlives_its_original():
    state = copy.deepcopy(
        WaitState(Forest(tallpole.Depot.from_tables(parts=WITH_SRA), replace(U, formula=smooth)), [0] * 3)
    )
    assert state.wait_with(2, 3) == pytest.approx(smooth(0.25, 0.2, 30, 3))


@pytest.mark.parametrize("method", ["exact", "greedy"])
def test_an_exception_under_a_kernel_comes_out_with_its_cause(method, add, capfd):
    def fails_once_the_sra_is_quicker(p, rate, lead_days, stock):
        if lead_days.min() < 20:
            raise ZeroDivisionError("my mistake")
        return smooth(p, rate, lead_days, stock)

    add(fails_once_the_sra_is_quicker)
    with pytest.raises(InputError, match="formula of new raised ZeroDivisionError: my mistake") as caught:
        stock.solve(tallpole.Depot.from_tables(parts=WITH_SRA), budget=200, assume="new", method=method)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert "Traceback" not in capfd.readouterr().err


def test_ctrl_c_in_a_formula_stays_ctrl_c():
    def interrupted(*_):
        raise KeyboardInterrupt

    forest = Forest(tallpole.Depot.from_tables(parts=WITH_SRA), replace(U, formula=interrupted))
    with pytest.raises(KeyboardInterrupt):
        WaitState(forest, [0, 1, 1])


@pytest.mark.parametrize(
    ("formula", "complaint"),
    [
        (lambda p, rate, lead, n: math.nan, "from 0 to lead_days"),
        (lambda p, rate, lead, n: lead + 1, "from 0 to lead_days"),
        (lambda p, rate, lead, n: np.where(n == 3, 0.9, 0.5**n) * lead, "rises with stock"),
        (lambda p, rate, lead, n: np.where(n, np.log1p(lead) * 0.5**n, lead), "not convex"),
        (lambda p, rate, lead, n: lead / (2 + n) ** 9, "must equal lead_days with no stock"),
        (None, "has no formula"),
    ],
)
def test_a_formula_that_would_break_the_proof_is_refused(formula, complaint, add):
    add(formula)
    with pytest.raises(InputError, match=complaint):
        stock.solve(tallpole.Depot.from_tables(parts=WITH_SRA), budget=200, assume="new")
