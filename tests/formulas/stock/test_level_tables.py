import pytest
from hypothesis import given
from hypothesis import strategies as st

import tallpole
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tests.stock_by_hand import wait


def tables_of(assume, **figures):
    part = {"part": "P", "parent": "W", "price": 2.5, "rf": 0.5, "lead_days": 30} | figures
    return LevelTables(Forest(tallpole.Depot.from_tables(parts=[{"part": "W", "price": 9, "rate": 0.2}, part]), assume))


@given(st.sampled_from(["NU", "SU", "U", "palm"]), st.integers(0, 3), *[st.integers(1, 3)] * 2, st.integers(1, 6))
def test_a_table_has_each_level_that_waits_less_than_all_cheaper_ones(assume, stock, quantity, step, batch):
    tables = tables_of(assume, stock=stock, quantity=quantity, step=step, batch=batch, max_stock=12)
    expected = {}
    for held in range(stock, 13, step):
        days = wait(assume, 0.5, 0.2, 30, held // quantity, batch)
        if all(days < cheaper for cheaper in expected.values()):
            expected[held - stock] = days
    options = tables.options[tables.first[1] :]
    assert options["added"].tolist() == list(expected)
    assert options["wait"].tolist() == pytest.approx(list(expected.values()), abs=1e-12)
    assert [tables.money.amount(cost) for cost in options["cost"]] == [2.5 * added for added in expected]


def test_an_endless_table_stops_where_the_tail_covers_all_that_is_left():
    tables = tables_of("U")
    left = 9 * 0.2 * 0.5 * wait("U", 0.5, 0.2, 30, int(tables.options["sets"][-1]))
    assert tables.tail == pytest.approx(left, rel=1e-9, abs=0)
    assert 0 < tables.tail <= 1e-16 * tables.baseline
