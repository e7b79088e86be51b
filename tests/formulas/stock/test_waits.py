import csv
import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import tallpole
from tallpole import InputError, stock
from tallpole.formulas import tall_pole, wait, zero_wait_quantity
from tallpole.formulas.stock.waits import CODES, wait_and_slope
from tests import stock_by_hand
from tests.paths import CASES

assumptions = st.sampled_from(list(CODES))
shares = st.one_of(st.sampled_from([0.0, 1.0]), st.floats(0.01, 1))
cases = st.tuples(assumptions, shares, st.floats(0.01, 1), st.floats(0, 60), st.integers(0, 12), st.integers(1, 5))


def test_known_waits():
    for row in csv.DictReader((CASES / "waits.csv").read_text().splitlines()):
        given = {name: float(row[name]) for name in ("rf", "rate", "lead_days", "batch", "stock")}
        assert wait(row["assume"], **given) == pytest.approx(float(row["wait_days"]), rel=1e-9, abs=1e-12), row


def test_table_1():
    by_hand = 40 * 0.05 + 35 * 0.10 * 0.95 + 25 * 0.50 * 0.95 * 0.90 + 10 * 0.01 * 0.95 * 0.90 * 0.50
    assert tall_pole([10, 40, 25, 35], [0.01, 0.05, 0.50, 0.10]) == pytest.approx(by_hand)
    assert round(stock.evaluate("example:table-1").wras[0]["awp_days"], 2) == 16.06


@pytest.mark.parametrize(("held", "days", "waiting"), [(0, 40, 4 / 3), (1, 10, 1 / 3)])
def test_figures_2_and_3(held, days, waiting):
    parts = [
        {"part": "W", "price": 1, "rate": 1 / 30},
        {"part": "P", "parent": "W", "price": 1, "rf": 1, "lead_days": 40, "stock": held},
    ]
    result = stock.evaluate(tallpole.Depot.from_tables(parts=parts), assume="NU")
    assert (result.awp_days, result.pipeline) == pytest.approx((days, waiting))


def test_figures_4_to_6():
    assert wait("NU", rf=1, rate=1 / 3, lead_days=7, stock=[0, 1, 2, 3]) == pytest.approx([7, 4, 1, 0])


def test_a_batch_makes_a_hump():
    waits = wait("U", rf=0.1, rate=0.2, lead_days=30, stock=[0, 1, 2, 3], batch=5)
    assert waits.round(1).tolist() == [30, 86.2, 51.1, 25.4]


@given(cases)
def test_waits_match_their_definitions(case):
    assume, rf, rate, lead, held, batch = case
    found = wait(assume, rf=rf, rate=rate, lead_days=lead, stock=held, batch=batch)
    assert found == pytest.approx(stock_by_hand.wait(*case), rel=1e-9, abs=1e-11)


@given(cases, st.floats(0, 60))
def test_every_tangent_lies_below_the_wait(case, other):
    """The exact search's bound for SRAs rests on this."""
    assume, rf, rate, lead, held, batch = case
    here, slope = wait_and_slope(CODES[assume], rf, rate, lead, held, batch)
    assert 0 <= slope <= 1 + 1e-9
    assert here + slope * (other - lead) <= stock_by_hand.wait(assume, rf, rate, other, held, batch) + 1e-9


@pytest.mark.parametrize("held", [1, 3000, 4900, 5000, 5200, 5600])
def test_thousands_on_order(held):
    on_order = np.arange(held, 12_000)
    palm = ((on_order - held) * stats.poisson.pmf(on_order, 5000)).sum() / 20
    jobs = np.arange(held, 10_001)
    su = ((250 - jobs / 40) * stats.nbinom.pmf(jobs - held, held, 0.5)).sum()
    for assume, expected in (("palm", palm), ("SU", su), ("U", 250 * (5000 / 5001) ** held)):
        assert wait(assume, rf=0.5, rate=40, lead_days=250, stock=held) == pytest.approx(expected, rel=1e-8)


@given(st.sampled_from(["NU", "SU"]), st.integers(1, 10), st.integers(1, 10), st.integers(1, 40), st.integers(1, 4))
def test_the_zero_wait_quantity_is_the_first_without_a_wait(assume, rf, rate, lead, batch):
    part = {"rf": rf / 10, "rate": rate / 10, "lead_days": lead, "batch": batch}
    level = zero_wait_quantity(assume, **part)
    assert wait(assume, stock=level, **part) == 0 < wait(assume, stock=level - 1, **part)
    assert zero_wait_quantity("U", **part) == math.inf


@given(st.lists(st.tuples(st.integers(0, 5), st.sampled_from([0, 0.2, 0.7, 1])), max_size=6))
def test_the_tall_pole_is_the_mean_longest_wait(parts):
    mean = sum(
        math.prod(rf if needed else 1 - rf for (_, rf), needed in zip(parts, needs, strict=True))
        * max((days for (days, _), needed in zip(parts, needs, strict=True) if needed), default=0)
        for needs in itertools.product([False, True], repeat=len(parts))
    )
    assert tall_pole([days for days, _ in parts], [rf for _, rf in parts]) == pytest.approx(mean)


def test_arrays_broadcast():
    assert wait("palm", rf=[[0.1], [0.2]], rate=1, lead_days=9, stock=[0, 1, 2]).shape == (2, 3)


@pytest.mark.parametrize("bad", [{"rf": 1.5}, {"rate": -1}, {"lead_days": math.nan}, {"stock": 0.5}, {"batch": 0}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        wait("U", **{"rf": 0.5, "rate": 1, "lead_days": 9, "stock": 1} | bad)
