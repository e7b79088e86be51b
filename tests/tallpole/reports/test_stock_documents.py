"""What the page, the workbook and the plots of a stock plan say."""

import pickle
from dataclasses import replace

import matplotlib
import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

from tallpole import Depot, InputError, UnreachableError, stock
from tallpole.cli import app
from tallpole.formulas.compile_time import compiling
from tallpole.reports.blocks import Facts, Table
from tallpole.solvers.clock import Interrupts
from tallpole.solvers.stock.clocks import Deadline
from tallpole.stock import background
from tests.stock_by_hand import frontier

# The heuristic first buys the cheap part, and then cannot afford the one that matters.
ROWS = [
    {"part": "PUMP", "name": "Fuel pump", "price": 50_000, "rate": 0.1},
    {"part": "007", "parent": "PUMP", "price": 10, "rf": 0.1, "lead_days": 20, "max_stock": 2},
    {"part": "ROTOR", "parent": "PUMP", "price": 1000, "rf": 0.6, "lead_days": 60, "max_stock": 3},
    {"part": "FAN", "price": 8_000, "rate": 0.2},
    {"part": "007", "parent": "FAN", "price": 10, "rf": 0.5, "lead_days": 20, "stock": 1, "max_stock": 3},
]
DEPOT = Depot.from_tables(parts=ROWS)


def tables(result):
    return {block.title: block for block in result._document() if isinstance(block, Table)}


def words_of(result):
    """The decision, and the analyst's lines on the method and the proof."""
    decision, *blocks = result._document()
    facts = dict(item for block in blocks if isinstance(block, Facts) for item in block.items)
    return f"{decision} {facts['Method']} {facts['Proof']}"


def test_the_workbook_holds_the_plan_in_numbers(tmp_path):
    best = stock.solve(DEPOT, budget=2_030)
    best.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Summary", "Buy list", "WRAs", "Methods", "Common items", "Plan"]
    summary = {row[0]: row[1] for row in book["Summary"].values}
    assert (summary["Spend"], summary["Pipeline"]) == (2_030, pytest.approx(best.pipeline))
    buys, wras, [common] = (records(book[name]) for name in ("Buy list", "WRAs", "Common items"))
    assert {row["Part"]: (row["Used on"], row["Buy"]) for row in buys} == {
        "007": ("FAN, PUMP", 3),
        "ROTOR": ("PUMP", 2),
    }
    assert book["Buy list"]["H1"].value == "Total: buy 5, cost 2,030.00"
    assert sum(row["Cost"] for row in buys) == sum(row["Spent"] for row in wras) == best.cost
    assert sum(row["Pipeline before"] for row in wras) == pytest.approx(best.baseline)
    assert sum(row["Pipeline after"] for row in wras) == pytest.approx(best.pipeline)
    assert common == {"Part": "007", "Places": 2, "Held now": 1, "Buy": 3, "Cost": 30}
    assert book["Buy list"].freeze_panes == "A2" and book["Buy list"]["F2"].number_format == "#,##0.00"


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
def test_an_edit_on_the_plan_sheet_is_read(tmp_path):
    stock.evaluate(DEPOT).write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    book["Plan"]["C2"], book["Plan"]["C4"] = 0, 2
    book.save(tmp_path / "plan.xlsx")
    edited = stock.evaluate(DEPOT, tmp_path / "plan.xlsx")
    assert [row.stock for row in edited.plan] == [0, 0, 2]
    assert tables(edited)["Stock given up"].rows == [["007", "FAN", 1, 1]]


def test_each_buy_is_worth_what_dropping_it_loses():
    best = stock.solve(DEPOT, budget=2_030)
    for part, *_, saved in tables(best)["Buy list"].rows:
        levels = {(row.part, row.used_on[0]): row.stock - row.added * (row.part == part) for row in best.plan}
        assert saved == pytest.approx(frontier(ROWS, "U", stock=levels)[0][1] - best.pipeline)


def test_the_curve_is_of_real_plans_that_none_beats():
    best, plans = stock.solve(DEPOT, budget=1_000), frontier(ROWS, "U")
    lines = {line.get_label(): line.get_xydata() for line in best.plot(Figure().add_subplot()).lines}
    assert lines["This plan"].tolist() == [[best.cost, best.pipeline]]
    costs, values = lines["Efficient curve"].T
    assert values.tolist() == pytest.approx([dict(plans)[cost] for cost in costs]) and costs[-1] > best.cost
    assert all(value >= np.interp(float(cost), costs, values) - 1e-6 for cost, value in plans if cost <= costs[-1])


@pytest.mark.parametrize("method", ["exact", "greedy"])
def test_either_plan_is_set_against_the_other(method):
    both = stock.compare(DEPOT, budget=1_000)
    table = tables(stock.solve(DEPOT, budget=1_000, method=method))["Greedy against exact"]
    assert sorted(row[2] for row in table.rows) == pytest.approx([both["exact"].pipeline, both["greedy"].pipeline])
    assert f"misses {both.loss('greedy'):.2%} of the saving" in table.note and both.loss("greedy") > 0.1


def test_a_comparison_has_the_ranked_list():
    both = stock.compare(DEPOT, budget=2_100)
    assert [row[1] for row in tables(both)["The greedy rule's ranked list"].rows] == [
        p.part for p in both["greedy"].picks
    ]
    assert [row[0] for row in tables(both)["Greedy against exact"].rows] == ["exact", "hull", "greedy", "greedy-fill"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"budget": 0}, "Buy nothing."),
        ({"budget": 1e300}, "Proved optimal"),
        ({"target_awp": 18}, "at most 18 days awaiting parts"),
        ({"target_pipeline": 150_000, "method": "hull"}, "Proved"),
        ({"min_return": 5, "assume": "palm"}, "a return of at least 5"),
        ({"budget": 500, "method": "greedy", "overshoot": True}, "not proved the best"),
        ({"budget": 5_000, "min_return": 30, "method": "greedy-fill"}, "not proved the best"),
        ({"budget": 1_000, "weights": {"fan": 30}}, "Spend"),
    ],
)
def test_every_kind_of_plan_has_a_document(options, words):
    result = stock.solve(DEPOT, **options)
    assert words in words_of(result)
    assert all(points[0] == (0, pytest.approx(result.baseline)) for points in result._curves.values())
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_missed_target_is_not_recommended():
    with pytest.raises(UnreachableError) as missed:
        stock.solve(DEPOT, target_pipeline=1)
    assert missed.value.nearest._document()[0].startswith("This plan spends")
    assert "falls short of the target" in missed.value.nearest._document()[0]


def test_a_claimed_gap_is_never_rounded_down():
    assert "within 1.3%" in words_of(replace(stock.solve(DEPOT, budget=1_000), gap=0.01201))


@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
@pytest.mark.parametrize("parts", [[ROWS[0] | {"parent": None}], [ROWS[0] | {"rate": 0}, ROWS[1]]])
def test_a_depot_with_nothing_to_gain_has_a_page(parts, tmp_path):
    stock.compare(Depot.from_tables(parts=parts), budget=100).write(tmp_path / "plan.html")
    assert "Buy nothing." in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_an_interrupted_run_still_gets_its_curve():
    with Interrupts.watching() as interrupts:
        result = replace(stock.solve(DEPOT, budget=1_000), interrupted=True)
        interrupts.seen = True
        assert "interrupted" in result._document()[0] and len(result._curves["hull"]) > 2


def test_a_curve_that_ran_out_of_time_is_not_called_efficient(monkeypatch):
    monkeypatch.setattr(background, "SECONDS", 0.0)
    result = stock.solve(DEPOT, budget=1_000)
    chart = result._picture()
    assert "hull" not in result._curves and "stock curve" in chart.note
    assert "Greedy against exact" not in tables(result)


@pytest.mark.parametrize(
    ("method", "time_limit", "is_valued"), [("exact", 60, False), ("exact", 6000, True), ("greedy", 60, True)]
)
def test_a_summary_values_the_plan_in_a_real_store_only_if_it_has_time(method, time_limit, is_valued, monkeypatch):
    monkeypatch.setattr(background, "_STORE_SECONDS", 100.0)
    result = stock.solve(DEPOT, budget=1_000, method=method, time_limit=time_limit)
    assert ("In a real store" in str(result)) == is_valued and "--assume" in str(result)
    assert result._background.checks.in_real_store is not None  # a page has time of its own


def test_a_small_depot_is_valued_in_a_real_store_even_with_no_time_left():
    assert "In a real store" in str(replace(stock.solve(DEPOT, budget=1_000), _seconds_left=0.0))


def test_a_search_that_found_nothing_better_is_no_rival(monkeypatch):
    given = stock.evaluate("example:radar", stock.solve("example:radar", budget=30_000, method="greedy"))
    monkeypatch.setattr(background, "SECONDS", 0.0)
    assert "This plan against the exact one" not in tables(given)


def test_compiling_does_not_use_up_a_reports_time(monkeypatch):
    clock = Deadline(5.0)
    clock._start -= 60
    assert clock.expired
    monkeypatch.setattr(compiling, "seconds", compiling.seconds + 60)
    assert not clock.expired


def test_plots_draw_on_the_axes_given():
    best, ax = stock.solve(DEPOT, budget=1_000), Figure().add_subplot()
    assert best.plot_wras(ax) is ax
    assert [label.get_text() for label in ax.get_yticklabels()] == ["PUMP Fuel pump", "FAN"]
    assert [sum(bars.datavalues) for bars in ax.containers] == pytest.approx([best.baseline, best.pipeline])


def test_pictures_ignore_the_users_settings_and_repeat(tmp_path):
    curves = stock.curve(DEPOT)
    curves.write(tmp_path / "one.svg")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 40}):
        curves.write(tmp_path / "two.SVG")
    assert (tmp_path / "one.svg").read_bytes() == (tmp_path / "two.SVG").read_bytes()


def test_the_command_writes_a_picture(tmp_path):
    run = CliRunner().invoke(
        app, ["stock", "solve", "example:table-1", "--budget", "500", "--out", f"{tmp_path}/p.png"]
    )
    assert run.exit_code == 0 and (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_a_result_without_a_plot_says_so(tmp_path):
    from tallpole import check

    with pytest.raises(InputError, match="has no plot"):
        check("example:table-1").write(tmp_path / "check.png")
    assert not list(tmp_path.iterdir())
