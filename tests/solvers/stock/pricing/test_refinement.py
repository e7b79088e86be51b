import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import tallpole
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.solvers.stock.pricing import pricers, sra_layout
from tallpole.solvers.stock.pricing.boxes import whole_wra
from tallpole.solvers.stock.pricing.envelope import rate_of_return
from tallpole.solvers.stock.pricing.sra_layout import USED, WANTED
from tests.stock_by_hand import frontier, random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

seeds = st.integers(0, 10**6)
assumptions = st.sampled_from(["NU", "SU", "U", "palm"])


def chain(seed):
    """One WRA with SRAs three deep, and a piece part at each depth."""
    draw = random.Random(seed)
    rows = [{"part": "S0", "price": 1, "rate": draw.choice([0.2, 1])}]
    for depth in range(4):
        line = {"parent": f"S{depth}", "rf": draw.choice([0.3, 0.7, 1]), "max_stock": 2}
        rows.append(line | {"part": f"P{depth}", "price": draw.randint(1, 40), "lead_days": draw.randint(5, 60)})
        if depth < 3:
            rows.append(line | {"part": f"S{depth + 1}", "price": draw.randint(10, 90), "process_days": 2})
    return rows


def box_of(rows, assume):
    tables = LevelTables(Forest(tallpole.Depot.from_tables(parts=rows), assume))
    return whole_wra(pricers.SearchContext(tables), 0, float(tables.forest.weights[0])), tables.money


def prices_for(box, draw):
    return [rate_of_return(box.plans[0], box.plans[-1]) * 10 ** draw.uniform(-2, 1.5) for _ in range(4)]


@settings(max_examples=60)
@given(seeds, assumptions, st.booleans())
@example(2103, "palm", True)  # a far lower wait seems to gain more than it does, by the tangent at the pick
@example(1188, "NU", True)
def test_a_probe_finds_and_proves_the_least_priced_value_of_brute_force(seed, model, is_chain):
    rows = chain(seed) if is_chain else random_depot(seed, wras=1, parts=4, levels=3)
    rows = [row for row in rows if not row.get("parent", row["part"]).startswith("T")]  # without a twin
    box, money = box_of(rows, model)
    assume(len(box.plans) > 1)
    plans = frontier(rows, model)
    for price in prices_for(box, random.Random(seed)):
        least = min(value + price * money.within(cost) for cost, value in plans)
        box.probe(price, 1e-9 * least)
        assert least * (1 - 2e-9) <= box.lower(price) <= least * (1 + 1e-11)
        assert box.upper(price) == pytest.approx(least, rel=2e-9)


@settings(max_examples=15)
@given(seeds, assumptions)
def test_boxes_that_cut_across_each_other_share_their_sras_and_keep_their_own_plans(seed, model):
    whole, _ = box_of(chain(seed), model)
    draw = random.Random(seed)
    for price in prices_for(whole, draw):
        ends = [
            sorted(draw.randint(low, high) for _ in range(2)) for low, high in zip(whole.low, whole.high, strict=True)
        ]
        box = whole.narrowed(*np.array(ends).T.copy())
        every = itertools.product(*(range(low, high + 1) for low, high in ends))
        least = min(box.plan(np.array(levels)).priced(price) for levels in every)
        box.probe(price, 1e-9 * least)
        assert least * (1 - 2e-9) <= box.lower(price) <= least * (1 + 1e-11)
        assert all(map(box.holds, box.plans))
        whole.probe(price, 0.0)


@settings(max_examples=15)
@given(seeds, assumptions)
def test_a_solve_takes_no_more_room_than_it_asks_for_and_more_room_changes_nothing(seed, model):
    def searched():
        box, _ = box_of(chain(seed), model)
        for price in prices_for(box, random.Random(seed)):
            box.probe(price, 0.0)
        return box.bounds, [plan.levels.tolist() for plan in box.plans]

    def just_enough(known):
        """The arrays go on beyond their ends, so that writing there does no harm."""
        names = ("boxes", "points", "levels")
        assert all(known.counts[USED][name] <= len(getattr(known, name)) for name in names)
        sizes = {name: max(len(getattr(known, name)), known.counts[WANTED][name]) for name in names}
        longer = {name: np.zeros(size + 999, getattr(known, name).dtype)[:size] for name, size in sizes.items()}
        for name, array in longer.items():
            array[: len(getattr(known, name))] = getattr(known, name)
        return known._replace(**longer)

    roomy = searched()
    with pytest.MonkeyPatch.context() as patch:
        for module in (pricers, sra_layout):
            patch.setattr(module, "with_room", just_enough)
        assert searched() == roomy
    assert all(map(math.isfinite, roomy[0]))
