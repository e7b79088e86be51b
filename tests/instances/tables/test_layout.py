import random
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tallpole
from tallpole import stock
from tallpole.instances.records import Position

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")


def shared_bill(seed):
    """Each part goes on some of those before it, so most lines have many positions."""
    chance = random.Random(seed)
    rows = [{"part": f"N{n}", "price": 900, "rate": chance.choice([0.1, 0.3, 0])} for n in range(3)]
    for n in range(2, 9):  # N2 is a WRA and also a part
        for parent in chance.sample(range(n), chance.randint(1, min(n, 3))):
            row = {"part": f"N{n}", "parent": f"N{parent}", "price": n + 0.25, "rf": chance.choice([0.3, 0.7, 1, 0])}
            row |= {"lead_days": 40 - 3 * n, "process_days": 2, "scrap": n % 2 / 10}
            row |= {"stock": chance.choice([0, 0, 1, 7]), "max_stock": chance.choice([None, 9]), "batch": 3}
            row |= {"quantity": chance.randint(1, 2), "unordered": chance.randint(0, 2), "cannibalise": n == 4}
            rows.append(row)
    return rows


def expanded_and_not(seed):
    depot = tallpole.Depot.from_tables(parts=shared_bill(seed))
    return replace(depot, positions=depot.positions), replace(depot, positions=None)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_the_layout_from_the_bill_is_that_of_the_positions(seed):
    expanded, unexpanded = expanded_and_not(seed)
    positions, layout = expanded.positions, unexpanded._layout
    assert [layout.positions[at] for at in range(-len(positions), 0)] == list(positions)
    for each in (layout, expanded._layout):
        assert each.parents.tolist() == [-1 if at.parent is None else at.parent for at in positions]
        assert each.ends.tolist() == [expanded.subtree(at.index).stop for at in positions]
        assert list(zip(each.parts, each.used_on, strict=True)) == [(at.part, at.used_on) for at in positions]
        assert np.isnan(each.column("max_stock")).tolist() == [at.max_stock is None for at in positions]
    for field in fields(Position):
        assert layout.column(field.name, object).tolist() == [getattr(at, field.name) for at in positions]
    assert unexpanded.positions == positions


@pytest.mark.parametrize("seed", range(3))
def test_a_plan_is_made_and_shown_with_no_positions(seed, tmp_path, monkeypatch):
    expanded, unexpanded = expanded_and_not(seed)
    monkeypatch.delattr("tallpole.instances.tables.layout.expand")
    first, second = (stock.solve(depot, budget=60, method="greedy") for depot in (expanded, unexpanded))
    first, second = replace(first, seconds=0.0), replace(second, seconds=0.0)
    assert "In a real store, with" in str(first)
    assert first.cost > 0
    assert (first.to_dict(), str(first)) == (second.to_dict(), str(second))
    second.write(tmp_path / "plan.csv")
    assert stock.evaluate(expanded, tmp_path / "plan.csv").pipeline == first.pipeline


def test_a_comparison_is_shown_with_no_positions(monkeypatch):
    expanded, unexpanded = expanded_and_not(0)
    monkeypatch.delattr("tallpole.instances.tables.layout.expand")
    first, second = (stock.compare(depot, budget=60, gap=1e-2) for depot in (expanded, unexpanded))
    differing = np.flatnonzero(first._exact._levels != first._greedy._levels)
    wras = {expanded.positions[expanded.positions[at].wra].part for at in differing}
    assert {row.part for row in second._wra_differences()} == wras != set()
    assert "WRAs where the plans differ most" in str(second)
