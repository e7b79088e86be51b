import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tallpole.formulas.stock.tall_pole import POLE_ROWS, RF
from tallpole.solvers.stock.pricing import lovasz_bound
from tallpole.solvers.stock.pricing.layout import BLOCK, BLOCK_BITS, STEP
from tallpole.solvers.stock.pricing.lovasz_bound import rank, undo


@given(st.lists(st.sampled_from([np.inf, -1.0, 0.0, 0.5, 2.0, 3.0]), max_size=40))
def test_steps_are_ranked_by_falling_key_and_then_by_index(keys):
    ranked = np.empty(len(keys), dtype=int)
    rank.py_func(np.array(keys), ranked, np.empty(2 * len(keys), dtype=int))
    assert ranked.tolist() == sorted(range(len(keys)), key=lambda s: -keys[s])


@pytest.mark.parametrize("seed", range(3))
def test_blocks_of_slices_give_the_changes_that_single_slices_do(seed, monkeypatch):
    monkeypatch.setattr(lovasz_bound, "_thin", lovasz_bound._thin.py_func)  # Python cannot call an inner kernel
    random, parts, each = np.random.default_rng(seed), 150, 4
    size = parts * each
    steps = np.zeros(size, STEP).view(np.recarray)
    steps.child, steps.mass = np.arange(size) // each, random.random(size)
    steps.place = np.sort(random.permutation(size).reshape(parts, each))[:, ::-1].ravel()
    steps.width = np.arange(size) % each > 0
    poles = np.zeros((POLE_ROWS, parts))
    poles[RF] = random.random(parts) / 10
    ranked = np.argsort(np.sort(random.random((parts, each))).ravel())

    undo.py_func(poles, 0.0, steps, ranked, np.empty(size), np.empty((size >> BLOCK_BITS) + 1, BLOCK))

    left = steps.mass.copy()
    for s in ranked[ranked % each > 0]:
        rf, span = poles[RF, s // each], slice(steps.place[s], steps.place[s - 1])
        assert steps.change[s] == pytest.approx(rf * left[span].sum(), rel=1e-12)
        left[span] *= 1 - rf
