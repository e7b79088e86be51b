from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tallpole import Depot, InputError, InputWarning
from tallpole.simulation.stock.replay import _filled
from tallpole.stock.simulating import simulate
from tests.tallpole.simulation.depots import depot, near, wra


def day(number):
    return None if number is None else date(2025, 1, 1) + timedelta(number)


def row(job, inducted, part="W-0", took=None, **more):
    order = {} if took is None else {"ordered": day(inducted), "received": day(inducted + took)}
    return {"job": f"J{job}", "wra": "W", "inducted": day(inducted), "part": part} | order | more


def awp(shop, history, **options):
    return simulate(shop, history=history, **options).wras[0].awp_days


@pytest.mark.parametrize(("stock", "waits"), [(0, [7, 7, 7, 7]), (1, [0, 4, 4, 4]), (2, [0, 0, 1, 1])])
def test_the_reports_figures_4_to_6(stock, waits):
    found = simulate(
        depot({"rf": 1, "lead_days": 99, "stock": stock}), history=[row(j, 3 * j, took=7) for j in range(4)]
    )
    assert found.wras[0].awp_days == np.mean(waits)
    assert found.interval == (found.pipeline, found.pipeline) == (500 * np.mean(waits),) * 2
    assert found.replayed and found.jobs == 4


def test_a_job_waits_for_its_last_part_and_one_without_parts_counts():
    shop = depot({"rf": 1, "lead_days": 99}, {"rf": 1, "lead_days": 12})
    assert awp(shop, [row(1, 0, took=5), row(1, 0, "w-1"), row(2, 4, None)]) == 12 / 2


def test_only_palm_gives_an_overtaking_order_to_the_older_demand():
    shop, history = (
        depot({"rf": 1, "lead_days": 9, "stock": 1}),
        [row(1, 0, took=30), row(2, 1, took=2), row(3, 10, took=40)],
    )
    assert awp(shop, history) == pytest.approx((0 + 29 + 0) / 3)
    assert awp(shop, history, assume="palm") == pytest.approx((0 + 2 + 20) / 3)


def test_a_missing_order_time_is_drawn_from_the_parts_others():
    history = [row(1, 0, took=10), row(2, 1, took=30), row(3, 2), row(4, 3)]
    found = simulate(depot({"rf": 1, "lead_days": 99}), history=history)
    assert found.interval[0] < found.interval[1]
    assert near(20, found.wras[0].interval)


def test_a_long_order_that_is_seldom_drawn_still_widens_the_interval():
    history = [row(job, job, took=500 if job == 0 else 10) for job in range(900)] + [row(900, 900)]
    found = simulate(depot({"rf": 1, "lead_days": 99}), history=history).wras[0]
    assert found.interval[0] < 10 + 490 / 900 < found.interval[1]


def test_an_open_order_outlasts_its_age():
    history = [row(1, 0, took=2), row(2, 0, took=50), row(3, 30, ordered=day(30))]
    assert awp(depot({"rf": 1, "lead_days": 1}), history) == (2 + 50 + 50) / 3


def test_a_batch_is_ordered_by_its_last_demand():
    history = [row(job, 10 * job, took=5) for job in range(4)]
    assert awp(depot({"rf": 1, "lead_days": 5, "stock": 1, "batch": 2}), history) == (0 + 5 + 0 + 5) / 4


def test_an_sra_waits_for_the_parts_that_its_job_lists():
    shop = depot({"rf": 1, "process_days": 3}, {"parent": "W-0", "rf": 1, "lead_days": 20})
    history = [row(1, 0), row(1, 0, "W-1", took=10), row(2, 50), row(3, 100, "W-1", took=30)]
    found = simulate(shop, history=history, plan=[{"part": "W-1", "stock": 1}])
    assert (found.baseline, found.pipeline) == pytest.approx((500 * (13 + 3 + 33) / 3, 500 * 3))
    assert found.saving == pytest.approx(500 * 40 / 3)


def test_what_cannot_be_replayed_is_named():
    rows = wra({"rf": 1, "process_days": 3}, {"parent": "W-0", "rf": 1, "lead_days": 2})
    shop = Depot.from_tables(parts=rows + wra({"rf": 1, "lead_days": 8}, part="V"))
    with pytest.warns(InputWarning) as caught:
        found = simulate(shop, history=[row(1, 0, took=6), row(1, 0, "BOLT"), row(2, 0, wra="Z")])
    assert [str(warning.message).split(": ")[-1] for warning in caught] == ['"Z".', '"V".', '"BOLT".', '"W-0".']
    assert (found.pipeline, found.predicted) == (500 * 6, 500 * 5)
    with pytest.raises(InputError, match='"Z"'):
        simulate(shop, history=[row(2, 0, wra="Z")])


@given(
    st.lists(st.tuples(st.integers(0, 50), st.integers(1, 4)), min_size=1, max_size=8), st.integers(0, 9), st.booleans()
)
def test_demands_of_any_size_are_filled_unit_by_unit(orders, held, tied):
    units = [day for day, size in orders for _ in range(size)]
    queue = iter([-np.inf] * held + (units if tied else sorted(units)))
    back, sizes = np.array(orders).T
    assert list(_filled(back.astype(float), sizes, held, tied)) == [max(next(queue) for _ in range(n)) for n in sizes]


@pytest.mark.parametrize("assume", ["U", "palm"])
def test_a_written_history_replays_to_the_simulated_pipeline(tmp_path, assume):
    shop, path = depot({"rf": 0.5, "lead_days": 40, "stock": 5}, {"rf": 0.3, "lead_days": 25}), tmp_path / "jobs.csv"
    drawn = simulate(shop, assume=assume, write_history=path, history_days=15_000)
    assert simulate(shop, assume=assume, history=path).pipeline == pytest.approx(drawn.pipeline, rel=0.06)


def test_a_written_history_holds_the_parts_of_sras(tmp_path):
    sra = {"rf": 0.6, "process_days": 5, "scrap": 0.2, "lead_days": 50, "stock": 2}
    shop, path = depot(sra, {"parent": "W-0", "rf": 0.7, "lead_days": 30}), tmp_path / "jobs.csv"
    options = {"assume": "palm", "plan": [{"part": "W-1", "stock": 4}]}
    drawn = simulate(shop, write_history=path, history_days=15_000, **options)
    replayed = simulate(shop, history=path, **options)
    assert (replayed.pipeline, replayed.saving) == pytest.approx((drawn.pipeline, drawn.saving), rel=0.06)


def test_a_history_never_overwrites_an_input(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text(text := "part,parent,price,rate,rf,lead_days\nW,,9,1,,\nP,W,1,,0.5,3\n")
    with pytest.raises(InputError, match="input of this run"):
        simulate(path, write_history=path)
    with pytest.raises(InputError, match="at most 36,500 days"):
        simulate(path, write_history=tmp_path / "jobs.csv", history_days=10**6)
    assert path.read_text() == text
