import csv
import json
import shutil
import signal

import pytest
from typer.testing import CliRunner

import tallpole
from tallpole.cli import app
from tests.paths import CASES, ROOT
from tests.tallpole.study import rigs

STORED = ROOT / "tests" / "stored" / "format-1" / "study"
OWN = "depots = ['a.csv', '=b.csv']\nbudget_share = [0.2, 0.6]"


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_folder_of_format_1_opens_and_resumes(tmp_path):
    """Never make this folder again: it stands for those that users hold. Its run 4 is missing."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    executor = rigs.Inline()
    result = tallpole.study(tmp_path / "study.toml", out=tmp_path / "out", executor=executor)
    assert (executor.tasks, len(result.rows)) == (1, 16)
    stored = [row for path in sorted(STORED.glob("out/runs/*")) for row in json.loads(path.read_text())["rows"]]
    assert all(old.items() <= new.items() for old, new in zip(stored, result.rows[:12], strict=True))

    shutil.rmtree(tmp_path / "out")
    fresh = tallpole.study(tmp_path / "study.toml", out=tmp_path / "out", executor=executor)
    assert [row["value"] for row in fresh.rows] == pytest.approx([row["value"] for row in result.rows], rel=2e-6)


def test_a_finished_study_writes_its_findings(tmp_path, pictures):
    result = rigs.study(tmp_path, rigs.STOCK.replace('["U", "NU"]', '"NU"').replace("parts = 4", "parts = 12"))
    out = tmp_path / "out"
    rows = table(out / "results.csv")
    assert list(rows[0])[:13] == [
        *("wras", "parts", "assume", "budget_share", "seed", "budget", "method"),
        *("cost", "baseline", "value", "bound", "status", "loss"),
    ]
    assert [float(row["value"]) for row in rows] == list(result.to_frame()["value"])
    assert len(table(out / "summary.csv")) == 4 * 3
    pictures = {path.stem for path in out.glob("plots/*.png")}
    assert pictures == {"distribution", "time", "loss-by-budget_share", "excess-by-budget_share"}
    assert (out / "report.html").read_text(encoding="utf-8").count("<svg") == 2 * 4  # wide and narrow
    record = json.loads((out / "runs" / "000004.json").read_text())
    assert record["seed"] == 1
    assert {"tallpole", "python", "numpy", "highspy"} <= record["versions"].keys()

    worst = result.worst[0]
    assert worst["loss"] == max(row["loss"] for row in result.rows if row["method"] == "greedy") > 0
    again = tallpole.stock.compare(worst["saved"], budget=worst["budget"], assume="NU")
    assert again.loss("greedy") == pytest.approx(worst["loss"], abs=1e-5)


def test_another_study_is_refused_and_the_folder_is_untouched(tmp_path):
    rigs.study(tmp_path, rigs.STOCK)
    before = {path: path.read_bytes() for path in (tmp_path / "out").rglob("*.*")}
    with pytest.raises(tallpole.InputError, match="different study, which differs in parts"):
        rigs.study(tmp_path, rigs.STOCK.replace("parts = 4", "parts = 6"))
    assert before == {path: path.read_bytes() for path in (tmp_path / "out").rglob("*.*")}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("results.csv", "mine", "not a study's folder"),
        ("study.json", "[]", "not the record of a tallpole study"),
        ("study.json", '{"format": 2}', "later tallpole"),
    ],
)
def test_a_folder_that_is_not_ours_is_refused(tmp_path, name, content, message):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text(content)
    with pytest.raises(tallpole.InputError, match=message):
        rigs.study(tmp_path, rigs.STOCK)
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == [content]


def test_own_depots_are_known_by_their_contents(tmp_path):
    shutil.copy(CASES / "stock" / "plain-1.csv", tmp_path / "a.csv")
    shutil.copy(CASES / "stock" / "full-2.csv", tmp_path / "=b.csv")
    result = rigs.study(tmp_path, OWN)
    assert {row["depot"] for row in table(tmp_path / "out" / "results.csv")} == {"a.csv", "'=b.csv"}
    assert tallpole.read(result.worst[0]["saved"]) == tallpole.read(tmp_path / result.worst[0]["depot"])
    shutil.copy(CASES / "stock" / "plain-2.csv", tmp_path / "a.csv")
    with pytest.raises(tallpole.InputError, match="differs in depot_files"):
        rigs.study(tmp_path, OWN)


def test_damage_costs_only_the_damaged_run(tmp_path):
    first, executor = rigs.study(tmp_path, rigs.STOCK), rigs.Inline()
    (tmp_path / "out" / "runs" / "000003.json").write_text('{"run": 3, "se')
    (tmp_path / "out" / "results.csv").write_text("torn")
    with pytest.warns(tallpole.InputWarning, match="damaged"):
        assert rigs.values(rigs.study(tmp_path, rigs.STOCK, executor=executor)) == rigs.values(first)
    assert (executor.tasks, len(table(tmp_path / "out" / "results.csv"))) == (1, 32)


def test_a_failure_is_a_row_and_only_retry_repeats_it(tmp_path, monkeypatch):
    solve = tallpole.stock.solve
    with monkeypatch.context() as patch:
        patch.setattr(
            "tallpole.study.measuring.solve_stock", lambda d, **o: 1 / 0 if o.get("assume") == "NU" else solve(d, **o)
        )
        result = rigs.study(tmp_path, rigs.STOCK)
    for row in result.rows:
        assert (row["status"] == "failed") == (row["value"] is None) == (row["assume"] == "NU")
    assert "ZeroDivisionError" in str(result)
    executor = rigs.Inline()
    assert rigs.study(tmp_path, rigs.STOCK, executor=executor).to_dict()["failed"] == 4
    assert rigs.study(tmp_path, rigs.STOCK, executor=executor, retry=True).to_dict()["optimal"] == 8
    assert executor.tasks == 4


def test_a_timeout_is_a_row(tmp_path, pictures):
    result = rigs.study(tmp_path, "timeout = 0.001\nseeds = 2\nbudget_share = 3\n[generate]\nwras = 40")
    assert [row["status"] for row in result.rows] == ["timeout"] * 8
    assert "No run has given a result" in str(result)


def test_ctrl_c_keeps_the_finished_runs_and_exits_with_130(tmp_path, monkeypatch):
    class Interrupted(rigs.Inline):
        def submit(self, fn):
            future = super().submit(fn)
            if self.tasks == 3:
                signal.raise_signal(signal.SIGINT)
            return future

    executor = Interrupted()
    monkeypatch.setattr("tallpole.study.running.Pool", lambda *_: executor)
    (tmp_path / "s.toml").write_text(rigs.STOCK)
    arguments = ["study", str(tmp_path / "s.toml"), "--out", str(tmp_path / "out")]
    first = CliRunner().invoke(app, arguments)
    assert (first.exit_code, "3 of 8; the same command resumes" in first.stdout) == (130, True)
    second = CliRunner().invoke(app, [*arguments, "--json"])
    assert (second.exit_code, json.loads(second.stdout)["finished"], executor.tasks) == (0, 8, 8)
