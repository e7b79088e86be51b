import pytest

import tallpole
from tallpole.study.studyfile import read_design
from tests.paths import ROOT
from tests.tallpole.study import rigs


def design(tmp_path, text):
    (tmp_path / "s.toml").write_text(text, encoding="utf-8-sig")
    return read_design(tmp_path / "s.toml", {})


def test_every_list_is_a_factor_and_every_combination_runs(tmp_path):
    runs = list(design(tmp_path, rigs.EXPEDITE).runs())
    assert [run.number for run in runs] == list(range(1, 13))
    assert {(run.seed, run.factors["budget_share"], run.recipe.actions) for run in runs} == {
        (seed, share, actions) for seed in range(3) for share in (0.1, 0.4) for actions in (4, 6)
    }


def test_order_and_spelling_do_not_make_another_study(tmp_path):
    one = design(tmp_path, 'seeds = 2\nassume = "NU"\nbudget = 5\n[generate]\nwras = [1, 2]\nrf = 1')
    other = design(
        tmp_path, 'budget = [5.0]\nassume = "nu"\nseeds = [1, 0]\ntimeout = 9\ngenerate = {rf = 1.0, wras = [1, 2]}'
    )
    assert one.identity() == other.identity()


def test_seed_moves_the_seeds(tmp_path):
    assert design(tmp_path, "seeds = 3\nbudget = 1\n[generate]\nseed = 10").seeds == (10, 11, 12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("problem = 'stocks'\nbudget = 1", "problem: found 'stocks'"),
        ("seeds = 2", "set one of budget_share and budget"),
        ("budget = 1\nbudget_share = 1", "set one of budget_share and budget"),
        ("budget = [1, nan]", "budget: found nan"),
        ("budget = [[1]]", r"budget: found \[1\]"),
        ("budget = []", "empty list"),
        ("budget = [1, 1.0]", "twice"),
        ("budget = 1\nseeds = 0", "seeds: found 0"),
        ("budget = 1\nseeds = 1e12", "limit on runs"),
        ("budget = [1, 2]\nseeds = 600000", "1,200,000 runs"),
        ("budget = 1\nasume = 'U'", "Did you mean assume"),
        ("budget = 1\nhorizon = 3", 'for problem = "expedite"'),
        ("budget = 1\nwras = 3", r"Move it under \[generate\]"),
        ("budget = 1\n[generate]\nassume = 'U'", r"Move it above \[generate\]"),
        ("budget = 1\ngenerate = 3", "it must be a table"),
        ("budget = 1\nmethods = ['best']", "methods: found 'best'"),
        ("budget = 1\n[generate]\nparts = [2, 9]\nsras = [0, 3]", "each needs a part"),
        ("problem = 'expedite'\nbudget = 1\ncauses = true", 'causes: is for problem = "stock"'),
        ("budget = 1\ncauses = true\n[generate]\ncommon = 0.5\nbatches = [0, 0.5]", "one batch for a common part"),
        ("budget = 1\ncauses = 'yes'", "true or false"),
        ("budget = 1\ndemand_cv = 0.1", "demand_cv: is for a store"),
        ("budget = 1\nassume = 'store'\nlead_cv = [0, 25]", "lead_cv: found 25"),
        ("problem = 'expedite'\nbudget = 1\n[generate]\njobs = 0", "needs 1 or more"),
        ("budget = 1\ndepots = ['missing.csv']", "missing.csv"),
        ("budget = 1\ndepots = [3]", "name of a file"),
        ("budget = 1\ndepots = []\n[generate]", "one of them"),
        ("problem = 'expedite'\nbudget = 1\ndepots = []", "horizon: is missing"),
        ("budget = ", "not a TOML file"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_written(tmp_path, text, message):
    with pytest.raises(tallpole.InputError, match=message):
        rigs.study(tmp_path, text)
    assert not (tmp_path / "out").exists()


def test_all_faults_are_listed_at_once(tmp_path):
    with pytest.raises(tallpole.InputError) as caught:
        design(tmp_path, "assume = ['U', 'V']\nbudget = -1\ncolour = 1\n[generate]\nrf = 35")
    assert len(caught.value.faults) == 4


@pytest.mark.parametrize(
    "options", [{"workers": 0}, {"workers": 1.5}, {"workers": 1, "scheduler": "x"}, {"executor": 3}, {"worker": 2}]
)
def test_bad_arguments_are_refused(tmp_path, options):
    with pytest.raises(tallpole.InputError, match=next(iter(options))):
        rigs.study(tmp_path, rigs.STOCK, **options)


def test_the_published_study_files_are_sound():
    files = [*(ROOT / "studies").glob("*.toml"), ROOT / "benchmarks" / "workers.toml"]
    assert len(files) > 2
    assert all(len(read_design(file, {})) for file in files)
