import csv
import json
import os
import pickle
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import tallpole
from benchmarks import weeks
from tallpole import Depot, InputError, InputWarning, expedite
from tallpole.cli import app
from tallpole.solvers.clock import listener
from tests.paths import CASES, ROOT

BENCH = ROOT / "benchmarks" / "cases"
RADAR = {"depot": "example:radar", "horizon": 21}


def answers(path):
    with path.open() as file:
        return [pytest.param(path.parent, row, id=f"{row['folder']}-{row['budget']}") for row in csv.DictReader(file)]


def pump(*actions, shelf=1, lead_days=30, rf=0.5, **more):
    """Three jobs, and one part with two units due too late. An action is (id, cost, from_day, to_day, units)."""
    keys = ("action", "cost", "from_day", "to_day", "units")
    return Depot.from_tables(
        parts=[
            {"part": "PUMP", "price": 1, "process_days": 3},
            {"part": "SEAL", "parent": "PUMP", "price": 1, "rf": rf, "lead_days": lead_days, **more},
        ],
        schedule=[{"wra": "PUMP", "day": day, "contribution": 1} for day in (0, 3, 6)],
        supply=[{"part": "SEAL", "day": 0, "units": shelf}, {"part": "SEAL", "day": 20, "units": 2}],
        actions=[dict(zip(keys, action, strict=True), part="SEAL") for action in actions] or None,
    )


def command(*words):
    return CliRunner().invoke(app, ["expedite", *map(str, words)])


@pytest.mark.parametrize(
    ("folder", "row"), answers(CASES / "expedite" / "answers.csv") + answers(BENCH / "week-answers.csv")
)
def test_known_answers(folder, row):
    depot, question = tallpole.read(folder / row["folder"]), {"horizon": 21, "budget": float(row["budget"])}
    best = expedite.solve(depot, **question)
    assert (best.status, best.gap) == ("optimal", 0)
    assert best.cost <= question["budget"]
    assert best.baseline == pytest.approx(float(row["baseline"]), rel=1e-10)
    assert best.availability == pytest.approx(float(row.get("optimum") or row["best"]), rel=1e-10)
    for method in ("greedy", "greedy-fill"):
        result = expedite.solve(depot, method=method, **question)
        assert result.availability == pytest.approx(float(row[method.replace("-", "_")]), rel=1e-10)
        assert (result.status, result.bound, result.gap) == ("heuristic", None, None)
        assert sorted(pick.action for pick in result.picks) == result.actions


@pytest.mark.parametrize("method", ["exact", "hull", "greedy", "greedy-fill"])
def test_an_empty_menu_a_free_action_and_a_harmful_one(method):
    assert expedite.solve(pump(), horizon=14, budget=9, method=method).actions == []
    depot = pump(("free", 0, 20, 2, 1), ("harm", 0, 0, 25, 1), ("idle", 0, 20, 15, 1))
    result = expedite.solve(depot, horizon=14, budget=0, method=method)
    assert (result.actions, result.availability) == (["free"], pytest.approx(2.875))


def test_a_late_new_unit_lowers_availability():
    result = expedite.evaluate(pump(("late", 1, None, 25, 1), shelf=0, lead_days=1, rf=1), ["late"], horizon=14)
    assert (result.baseline, result.availability, result.work[0].loss) == (1, 0, -1)


def test_actions_that_are_worth_nothing_alone_stall_only_the_heuristic():
    depot = pump(("a", 1, 20, 2, 1), ("b", 1, 20, 2, 1), shelf=0, quantity=2)
    assert expedite.solve(depot, horizon=14, budget=2, method="greedy").actions == []
    assert expedite.solve(depot, horizon=14, budget=2).actions == ["a", "b"]


def test_money_is_counted_without_rounding():
    depot = pump(("a", 0.1, 20, 2, 1), ("b", 0.2, 20, 2, 1), ("third", 1e9 / 3, None, 2, 1), shelf=0)
    assert expedite.solve(depot, horizon=14, budget=0.3).actions == ["a", "b"]
    assert expedite.solve(depot, horizon=14, budget=0.29999999999).actions == ["a"]
    assert expedite.solve(depot, horizon=14, budget=1e300).availability == pytest.approx(3)


def test_a_count_prefers_the_cheaper_of_equal_actions():
    depot = pump(("a", 9, 20, 2, 2), ("b", 5, None, 2, 2), ("c", 7, None, 3, 3))
    assert expedite.solve(depot, horizon=14, max_actions=2).actions == ["b"]


def test_the_heuristic_stops_at_the_first_of_its_rules():
    path = expedite.solve(**RADAR, budget=1e9, method="greedy").picks

    def picks(**rules):
        return expedite.solve(**RADAR, method="greedy", **rules).picks

    assert picks(budget=path[4].spent + 1, max_actions=9, min_availability=99) == path[:5]
    assert picks(budget=path[4].spent + 1, overshoot=True) == path[:6]
    assert picks(budget=1e9, max_actions=3) == path[:3]
    assert picks(max_actions=9, min_availability=path[6].availability) == path[:7]


@pytest.mark.parametrize("method", ["exact", "hull", "greedy"])
def test_a_target_out_of_reach_says_how_near_it_gets(method):
    with pytest.raises(tallpole.UnreachableError, match=r"2\.875") as caught:
        expedite.solve(pump(("a", 5, 20, 2, 1)), horizon=14, min_availability=3, method=method)
    assert caught.value.nearest.actions == ["a"]


@pytest.mark.parametrize(
    "question",
    [
        {},
        {"budget": 1, "max_actions": 1},
        {"budget": float("nan")},
        {"max_actions": 1.5},
        {"min_availability": -1},
        {"budget": 1, "horizon": -1},
        {"budget": 1, "overshoot": True},
        {"budget": 1, "method": "greedy", "write_model": "model.lp"},
    ],
)
def test_bad_arguments_are_refused(question):
    with pytest.raises(InputError):
        expedite.solve(pump(), **{"horizon": 14} | question)


def test_a_horizon_that_leaves_no_time_warns():
    with pytest.warns(InputWarning, match="no time for .PUMP"):
        result = expedite.solve(pump(("a", 5, 20, 2, 1)), horizon=3, budget=9)
    assert (result.availability, result.wras[0].late, result.status) == (0, 3, "optimal")


def test_the_work_list_gives_what_is_lost_without_each_action(recwarn):
    depot = tallpole.read("example:radar")
    best = pickle.loads(pickle.dumps(expedite.solve(depot, horizon=21, budget=3000)))
    for line in best.work:
        rest = expedite.evaluate(depot, set(best.actions) - {line.action}, horizon=21)
        assert 0 < line.loss == pytest.approx(best.availability - rest.availability)
    assert not [warning for warning in recwarn if warning.category is InputWarning]


def test_the_model_has_the_same_optimum(tmp_path):
    from pyomo.contrib.solver.solvers.highs import Highs

    best = expedite.solve(**RADAR, budget=3000, write_model=tmp_path / "week.lp")
    assert Highs().solve(best.model, rel_gap=0).incumbent_objective == pytest.approx(best.availability)
    assert "binary" in (tmp_path / "week.lp").read_text()


def test_compare_names_where_the_plans_differ():
    comparison = expedite.compare(**RADAR, budget=3000)
    best, other, found = comparison["exact"], comparison["greedy"], comparison.to_dict()
    assert [result["method"] for result in found["results"]] == ["exact", "hull", "greedy", "greedy-fill"]
    assert found["results"][2]["loss"] == pytest.approx((best.value - other.value) / (best.value - best.baseline))
    assert {row.action for row in found["differences"]["actions"]} == set(best.actions) ^ set(other.actions)
    assert sum(row.exact - row.greedy for row in found["differences"]["wras"]) == pytest.approx(
        best.value - other.value
    )


def test_with_no_time_compare_keeps_the_best_plan_in_hand():
    comparison = expedite.compare(**RADAR, budget=3000, time_limit=0)
    best = comparison["exact"]
    assert (best.status, best.actions) == ("bounded", comparison["greedy-fill"].actions)
    assert best.bound >= expedite.solve(**RADAR, budget=3000).availability


def test_many_bundles_are_proved_and_ctrl_c_leaves_a_true_bound(tmp_path):
    question = {"depot": tmp_path, "horizon": weeks.HORIZON, "budget": weeks.many_bundles(tmp_path, seed=2)}
    best, heard = expedite.solve(**question), []

    def interrupt_the_second_pass(message):
        heard.append(message.startswith("Searching"))
        if heard[-1] and sum(heard) == 2:
            os.kill(os.getpid(), signal.SIGINT)

    token = listener.set(interrupt_the_second_pass)
    try:
        cut = expedite.solve(**question)
    finally:
        listener.reset(token)
    assert (best.status, cut.status, cut.interrupted) == ("optimal", "bounded", True)
    assert cut.baseline < cut.availability <= best.availability <= cut.bound


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_written_plan_reads_back(tmp_path, ending):
    plan, radar = tmp_path / f"plan.{ending}", ("example:radar", "--horizon", 21, "--json")
    solved = json.loads(command("solve", *radar, "--budget", 8000, "--out", plan).stdout)
    for name in ("evaluate", "explain"):
        again = json.loads(command(name, *radar, "--plan", plan).stdout)
        assert (again["actions"], again["availability"]) == (solved["actions"], solved["availability"])
    assert command("evaluate", *radar, "--plan", plan, "--out", plan).exit_code == 2


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("solve", {"budget": 0}, "No action adds anything"),
        ("solve", {"max_actions": 2, "method": "greedy"}, "Picks in order"),
        ("compare", {"min_availability": 2.7}, "does as well here"),
        ("evaluate", {"plan": ["a"]}, "Work list"),
        ("explain", {}, "Chase SEAL on PUMP"),
    ],
)
def test_every_result_writes_a_page(tmp_path, name, options, words):
    getattr(expedite, name)(pump(("a", 5, 20, 2, 1)), horizon=14, **options).write(tmp_path / "week.html")
    page = (tmp_path / "week.html").read_text(encoding="utf-8")
    assert words in page and "<svg" in page and "Assumptions" in page


def test_plots_mark_the_plan():
    from matplotlib.figure import Figure

    comparison = expedite.compare(pump(("a", 5, 20, 2, 1)), horizon=14, budget=9)
    for result in (comparison, comparison["exact"]):
        lines = {line.get_label(): line for line in result.plot(Figure().subplots()).lines}
        assert lines["This plan"].get_xydata().tolist() == [[5, pytest.approx(2.875)]]
    bars = comparison["exact"].plot_wras(Figure().subplots()).patches
    assert [bar.get_width() for bar in bars] == pytest.approx([0.625, 0.125])


def test_exit_statuses():
    assert command("solve", "example:radar", "--horizon", 21, "--min-availability", 99).exit_code == 1
    assert command("solve", "example:radar", "--horizon", 21).exit_code == 2
    assert command("curve", "example:table-1", "--horizon", 21).exit_code == 2


def test_expediting_loads_no_numba(tmp_path):
    code = """
import sys
from tallpole.cli import app
for more in (["--method", "greedy"], ["--out", sys.argv[1]]):
    app([*"expedite solve example:radar --horizon 21 --budget 8000".split(), *more], standalone_mode=False)
sys.exit("numba" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "plan.html"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "proved optimal" in done.stdout and (tmp_path / "plan.html").exists()
