from itertools import product

import pytest

import tallpole
from tallpole import stock
from tallpole.study.causes import with_dummy_items
from tests.tallpole.study import rigs

COMMON = "part,parent,price,rate,rf,lead_days\nV,,100,0.2,,\nW,,100,0.2,,\n" + "".join(
    f"C,{wra},1,,0.5,20\n{wra}1,{wra},1,,0.5,12\n" for wra in "VW"
)


def test_the_causes_agree_with_brute_force_and_add_up(tmp_path):
    (tmp_path / "d.csv").write_text(COMMON)
    found = rigs.study(tmp_path, "depots = 'd.csv'\ncauses = true\ndemand_cv = 0\nbudget = 8\nmethods = ['greedy']")
    row, shop = found.rows[0], tallpole.read(tmp_path / "d.csv")

    def in_store(plan):
        return stock.evaluate(shop, plan, assume="store", demand_cv=0).pipeline

    def stocked(v, w):
        levels = {"C": 8 - v - w, "V1": v, "W1": w}
        return [{"part": part, "used_on": "W" if part == "W1" else "V", "stock": n} for part, n in levels.items()]

    assert row.store_best == pytest.approx(min(in_store(stocked(v, w)) for v, w in product(range(5), repeat=2)))
    assert row.store_greedy == pytest.approx(in_store(stock.solve(shop, budget=8, method="greedy")))
    assert row.store_exact == pytest.approx(in_store(stock.solve(shop, budget=8)))
    assert row.store_apart >= row.store_best
    assert row.store_loss == pytest.approx((row.store_greedy - row.store_best) / (in_store(None) - row.store_best))
    (line,) = found.causes
    assert line.store_loss_rule + line.store_loss_model + line.store_loss_dummy == pytest.approx(row.store_loss)
    assert "Dummy items" in str(found) and (found.folder / "causes.csv").exists()


def test_dummy_items_change_nothing_under_the_reports_model():
    shop = tallpole.generate(wras=3, parts=8, sras=2, depth=3, common=0.5, jobs=0)
    apart = with_dummy_items(shop)
    assert len({position.part for position in apart.positions}) == len(shop.positions)
    ours, theirs = (stock.solve(each, budget=9000, method="greedy") for each in (shop, apart))
    assert (ours.pipeline, [row.stock for row in ours.plan]) == (theirs.pipeline, [row.stock for row in theirs.plan])


def test_a_study_of_a_store_passes_on_its_doubt(tmp_path):
    (tmp_path / "d.csv").write_text(COMMON)
    text = "depots = 'd.csv'\nassume = 'store'\ndemand_cv = [0, 0.5]\nlead_cv = 0.2\nbudget = 8\nmethods = ['greedy']"
    for row in rigs.study(tmp_path, text).rows:
        options = {name: row[name] for name in ("assume", "demand_cv", "lead_cv", "budget", "method")}
        assert row.value == pytest.approx(stock.solve(tmp_path / "d.csv", **options).pipeline)
