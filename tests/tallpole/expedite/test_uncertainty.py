import json

import pytest
from typer.testing import CliRunner

from tallpole import Depot, InputError, expedite
from tallpole.cli import app
from tallpole.expedite import background
from tests.paths import CASES

WEEK = str(CASES / "expedite" / "week-1")
UNSURE = {"horizon": 21, "date_cv": 0.5, "lead_cv": 0.4}


@pytest.mark.parametrize(
    ("words", "baseline_of"),
    [
        ("solve --budget 900", lambda found: found["baseline"]),
        ("compare --budget 900", lambda found: found["results"][0]["baseline"]),
        ("evaluate", lambda found: found["availability"]),
        ("curve", lambda found: found["curves"]["greedy"][0]["availability"]),
        ("explain", lambda found: found["availability"]),
        ("simulate --precision 0.1", lambda found: found["predicted"]),
    ],
)
def test_every_command_takes_both_options(words, baseline_of):
    options = ["--horizon", "21", "--date-cv", "0.5", "--lead-cv", "0.4", "--json"]
    found = json.loads(CliRunner().invoke(app, ["expedite", *words.split(), WEEK, *options]).stdout)
    assert baseline_of(found) == pytest.approx(expedite.evaluate(WEEK, **UNSURE).availability)
    for one in ("date_cv", "lead_cv"):
        assert baseline_of(found) != pytest.approx(expedite.evaluate(WEEK, **UNSURE | {one: 0}).availability)


def test_a_pages_curve_and_rival_see_the_same_week():
    best = expedite.solve(WEEK, budget=900, **UNSURE)
    assert (best.to_dict()["date_cv"], best.to_dict()["lead_cv"]) == (0.5, 0.4)
    assert background.contest(best)["greedy"].baseline == best.baseline
    assert background.curves(best).curves["greedy"][0]["availability"] == best.baseline


@pytest.mark.parametrize("name", ["date_cv", "lead_cv"])
@pytest.mark.parametrize("given", [-0.1, 30, "0.3", float("nan")])
def test_a_bad_share_is_refused(name, given):
    with pytest.raises(InputError, match=name):
        expedite.evaluate(WEEK, horizon=21, **{name: given})


def test_with_no_contributions_the_summaries_speak_of_jobs_finished():
    depot = Depot.from_tables(
        parts=[{"part": "W", "price": 1}, {"part": "P", "parent": "W", "price": 1, "rf": 0.5, "lead_days": 40}],
        schedule=[{"wra": "W", "day": day} for day in (0, 1)],
        actions=[{"action": "buy", "cost": 5, "part": "P", "to_day": 2, "units": 1}],
    )
    best = expedite.solve(depot, horizon=9, budget=5)
    assert (best.baseline, best.to_dict()["availability"]) == (1, 1.75)
    others = [command(depot, horizon=9) for command in (expedite.curve, expedite.explain, expedite.simulate)]
    for report in (best, expedite.compare(depot, horizon=9, budget=5), *others):
        text = " ".join(str(report).lower().split())
        assert "jobs finished" in text and "availability" not in text
