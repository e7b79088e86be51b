import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from tallpole import stock
from tallpole.solvers.clock import Clock
from tallpole.solvers.stock.master import vector_sums


@pytest.mark.parametrize("seed", range(10))
def test_sums_that_wait_their_turn_are_all_found(seed, monkeypatch):
    monkeypatch.setattr(vector_sums, "WIDEST", 40)
    monkeypatch.setattr(vector_sums, "_MANY", 32)
    draw = np.random.default_rng(seed)
    tables, base = list(draw.random((6, 3, 5))), np.array([-3.5, 0, 0, 0, 0])
    sums = {
        picks: base + sum(t[k] for t, k in zip(tables, picks, strict=True))
        for picks in itertools.product(range(3), repeat=6)
    }
    expected = {picks for picks, total in sums.items() if total[0] <= 0 and total.max() < 3.8}
    enumeration = vector_sums.SumEnumeration(base, tables, None, 3.8, 40)
    assert {tuple(picks) for _, picks in enumeration.lowest(10**6, Clock())} == expected
    assert enumeration.pruned_bound >= 3.8 and enumeration.skipped_bound == math.inf


def test_a_depot_with_very_many_near_ties_is_proved():
    """A synthetic depot on which an enumeration that only ever kept its best partial sums gave up."""
    best = stock.solve(Path(__file__).with_name("many-near-ties.csv"), budget=83380.16)
    assert best.status == "optimal"
