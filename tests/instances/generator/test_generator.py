import decimal
import hashlib
import inspect
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import tallpole
from tallpole.cli import app
from tallpole.instances.generator import Recipe
from tests.paths import SHARED, needs_shared

EVERYTHING = {"wras": 3, "parts": 12, "sras": 2, "rf_one": 0.25, "common": 0.25, "batches": 0.5, "bundles": 0.5}


def bought(depot):
    return [position for position in depot.positions if not position.children]


def test_the_files_are_the_same_on_every_machine(tmp_path):
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP):  # a caller's settings change nothing
        depot = tallpole.generate(tmp_path, seed=7, **EVERYTHING)
    content = b"".join(path.read_bytes() for path in depot.sources)
    assert hashlib.sha256(content).hexdigest()[:16] == "1c452817970d17f3"


def test_the_folder_reads_back_as_the_same_depot(tmp_path):
    assert tallpole.generate(tmp_path, seed=3, **EVERYTHING) == tallpole.read(tmp_path)
    assert tallpole.generate(seed=4, **EVERYTHING) != tallpole.read(tmp_path)


def test_counts_and_shares_are_as_asked():
    depot = tallpole.generate(jobs=5, actions=6, **EVERYTHING)
    parts = bought(depot)
    assert (len(depot.wras), len(parts), len(depot.positions)) == (3, 36, 45)
    assert sum(part.rf == 1 for part in parts) == 9
    assert sum(part.batch > 1 for part in parts) == 18
    assert sum(len(depot.find(part.part)) == 3 for part in parts) == 9
    assert [len(jobs) for jobs in depot.week.jobs.values()] == [5, 5, 5]
    assert sorted(len(action.moves) for action in depot.week.actions) == [1] * 9 + [2] * 9


@pytest.mark.parametrize(
    ("options", "sras", "depth"),
    [
        ({}, 0, 1),
        ({"sras": 3}, 3, 2),
        ({"depth": 4}, 3, 4),
        ({"sras": 5, "depth": 3}, 5, 3),
        ({"sras": 0, "depth": 3}, 0, 1),
    ],
)
def test_sras_and_depth_follow_each_other(options, sras, depth):
    depot = tallpole.generate(wras=1, parts=8, jobs=0, **options)
    assert len(depot.positions) == 9 + sras
    assert max(len(position.used_on) for position in depot.positions) == depth
    assert depot.week is None


def test_an_option_changes_only_what_it_governs():
    small, large = tallpole.generate(wras=2), tallpole.generate(wras=3, jobs=0)
    assert large.positions[: len(small.positions)] == small.positions
    for before, after in zip(bought(small), bought(tallpole.generate(wras=2, rf=0.6)), strict=True):
        assert (after.price, after.lead_days, after.rf > before.rf) == (before.price, before.lead_days, True)


def logs(depot):
    parts = [part for part in bought(depot) if part.price and part.lead_days]
    return np.log([(p.price, p.price * p.quantity, p.quantity, p.lead_days, p.rf, p.rf * p.rate) for p in parts])


def test_spreads_and_levels_are_as_asked():
    drawn = logs(tallpole.generate(wras=50, jobs=0, price_spread=1, lead_spread=0.3, lead_days=90, rf=0.5))
    assert drawn.std(axis=0)[[1, 3]] == pytest.approx([1, 0.3], rel=0.06)
    assert np.exp(np.median(drawn, axis=0))[[3, 4]] == pytest.approx([90, 0.5], rel=0.04)


@needs_shared
@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
def test_the_defaults_match_the_real_spares():
    real, drawn = logs(tallpole.read(SHARED / "data" / "raf-5000.csv")), logs(tallpole.generate(wras=150, jobs=0))
    assert drawn.mean(axis=0) == pytest.approx(real.mean(axis=0), abs=0.1)
    assert drawn.std(axis=0)[:5] == pytest.approx(real.std(axis=0)[:5], rel=0.08)
    assert np.corrcoef(drawn.T[:5]) == pytest.approx(np.corrcoef(real.T[:5]), abs=0.06)


shares = st.sampled_from([0, 0.3, 1])


@settings(max_examples=60)
@given(
    st.fixed_dictionaries(
        {"seed": st.integers(0, 2**70), "wras": st.integers(1, 3), "parts": st.integers(3, 6)},
        optional={
            **dict.fromkeys(["rf", "rf_one", "common", "batches", "bundles"], shares),
            **dict.fromkeys(["sras", "jobs", "actions"], st.integers(0, 3)),
            "depth": st.integers(2, 4),
            "rate": st.sampled_from([0, 10]),
            "lead_days": st.sampled_from([0, 1, 3650]),
            "price_spread": st.sampled_from([0, 4]),
            "lead_spread": st.sampled_from([0, 2]),
        },
    )
)
@pytest.mark.filterwarnings("error")
def test_every_recipe_makes_a_depot_that_reads_without_a_warning(options):
    assert len(bought(tallpole.generate(**options))) == options["wras"] * options["parts"]


def test_all_bad_options_are_named_at_once():
    with pytest.raises(tallpole.InputError) as caught:
        tallpole.generate(wras=0, parts=2.5, rf=35, common=float("nan"), rate="fast")
    assert [fault.split(":")[0] for fault in caught.value.faults] == ["wras", "parts", "rate", "rf", "common"]


@pytest.mark.parametrize("options", [{"sras": 2, "depth": 1}, {"sras": 4, "parts": 3}, {"wras": 10**6}, {"seed": -1}])
def test_impossible_options_are_refused(options):
    with pytest.raises(tallpole.InputError, match=next(iter(options))):
        tallpole.generate(**options)


def test_another_depot_is_never_overwritten(tmp_path):
    before = tallpole.generate(tmp_path, wras=1)
    assert tallpole.generate(tmp_path, wras=1) == before
    for options in ({"seed": 1}, {"jobs": 0}):
        with pytest.raises(tallpole.InputError, match="already holds another depot"):
            tallpole.generate(tmp_path, wras=1, **options)
    with pytest.raises(tallpole.InputError, match="cannot be used as a folder"):
        tallpole.generate(tmp_path / "parts.csv")
    assert tallpole.read(tmp_path) == before


def test_the_command_takes_every_option(tmp_path):
    assert list(inspect.signature(tallpole.generate).parameters) == ["folder", "seed", *Recipe.names()]
    options = vars(Recipe.checked(EVERYTHING))
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    result = CliRunner().invoke(app, ["generate", str(tmp_path / "d"), "--seed=5", "--json", *flags])
    assert json.loads(result.stdout)["positions"] == 42
    assert tallpole.read(tmp_path / "d") == tallpole.generate(seed=5, **EVERYTHING)
