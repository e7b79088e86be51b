import pickle

import pytest

import tallpole
from tallpole.study.measuring import measure
from tallpole.study.studyfile import read_design
from tests.tallpole.study import rigs

RULES = """
def idle(question):
    return [position.stock for position in question.depot.positions]

def lavish(question):
    return [0 if position.parent is None else 99 * position.step for position in question.depot.positions]

def no_action(question):
    return []
"""
DEPOTS = "\nbudget_share = 0.5\n[generate]\nwras = 1\nparts = 4\n"


@pytest.fixture(autouse=True)
def module(tmp_path):
    (tmp_path / "own_rules.py").write_text(RULES)
    return tmp_path / "own_rules.py"


def test_a_rule_is_the_subject_of_its_study_until_it_is_edited(tmp_path, module, pictures):
    text = "methods = ['own_rules:idle']" + DEPOTS
    found = rigs.study(tmp_path, text)
    assert [(row.method, row.loss) for row in found.rows] == [("exact", 0), ("idle", 1)]
    assert "idle misses 100.00%" in str(found) and found.worst[0].method == "idle"
    resumed = rigs.Inline()
    assert rigs.study(tmp_path, text, executor=resumed).rows == found.rows and not resumed.tasks
    module.write_text(RULES + "# changed")
    with pytest.raises(tallpole.InputError, match="differs in rules"):
        rigs.study(tmp_path, text)


def test_a_worker_needs_no_sight_of_the_module(tmp_path, module):
    (tmp_path / "s.toml").write_text("problem = 'expedite'\nmethods = ['own_rules:no_action']" + DEPOTS)
    sent = pickle.dumps(next(read_design(tmp_path / "s.toml", {}).runs()))
    module.unlink()
    row = measure(pickle.loads(sent))["rows"][1]
    assert (row["method"], row["cost"], row["loss"]) == ("no_action", 0, 1)


def test_a_worker_that_outlives_an_edit_runs_the_new_rule(tmp_path, module):
    (tmp_path / "s.toml").write_text("methods = ['own_rules:idle']" + DEPOTS)
    assert measure(next(read_design(tmp_path / "s.toml", {}).runs()))["rows"][1]["loss"] == 1
    module.write_text(RULES + "idle = lavish")
    assert measure(next(read_design(tmp_path / "s.toml", {}).runs()))["rows"][1]["status"] == "failed"


def test_a_depot_with_limits_of_its_own_is_studied_without_hull(tmp_path, pictures):
    (tmp_path / "d.csv").write_text("part,parent,price,rate,rf,lead_days,min_stock\nW,,99,1,,,\nP,W,5,,1,9,2\n")
    with pytest.warns(tallpole.InputWarning, match="hull is left out"):
        rows = rigs.study(tmp_path, "depots = ['d.csv']\nbudget = 20").rows
    assert [(row.method, row.cost) for row in rows] == [("exact", 20), ("greedy", 20), ("greedy-fill", 20)]


def test_a_missing_rule_is_refused_and_a_bad_plan_fails_its_run(tmp_path):
    with pytest.raises(tallpole.InputError, match="no function 'absent'"):
        rigs.study(tmp_path, "methods = ['own_rules:absent']" + DEPOTS)
    row = rigs.study(tmp_path, "methods = ['own_rules:lavish']" + DEPOTS).rows[0]
    assert row.status == "failed" and "The plan of lavish costs" in row.message
