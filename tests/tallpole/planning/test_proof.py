"""A claim of proof is true, and every sentence agrees with the figures beside it, at any gap."""

import re
from dataclasses import replace

import pytest

from tallpole import InputWarning, expedite, stock
from tallpole.reports.blocks import Facts, Table
from tallpole.solvers.expedite.planner import ExpeditePlanner
from tallpole.solvers.stock.planner import StockPlanner
from tests.paths import CASES

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

QUESTIONS = [
    (stock, {"depot": CASES / "stock" / "plain-1.csv", "budget": 7700}),
    (stock, {"depot": CASES / "stock" / "full-1.csv", "target_awp": 12}),
    (stock, {"depot": CASES / "stock" / "full-1.csv", "min_return": 2}),
    (expedite, {"depot": CASES / "expedite" / "week-1", "horizon": 21, "budget": 2380}),
    (expedite, {"depot": CASES / "expedite" / "week-1", "horizon": 21, "min_availability": 12.2}),
]


def sentences(blocks):
    """All the text of a summary or a page, but for the users' own."""
    for block in blocks:
        if isinstance(block, str):
            yield block
        elif isinstance(block, Facts):
            yield from (words for _, words in block.items)
        elif isinstance(block, Table):
            yield block.note


@pytest.mark.parametrize("method", ["hull", "exact"])
def test_a_gap_on_cost_is_a_share_of_the_cost(method):
    found = stock.solve(CASES / "faults" / "cheap-target.csv", target_pipeline=2_700_685_600, method=method, gap=0.05)
    assert found.bound <= 21 <= found.cost
    assert found.gap == pytest.approx(1 - found.bound / found.cost)
    assert found.status == "bounded" or found.cost == 21


def test_a_gap_of_five_is_questioned():
    with pytest.warns(InputWarning, match="5 means 500%.*give 0.05"):
        stock.solve("example:table-1", budget=500, gap=5)


@pytest.mark.parametrize("gap", [0.02, 0.5, 5])
@pytest.mark.parametrize(("problem", "question"), QUESTIONS)
def test_a_wide_gap_is_worded_as_within(problem, question, gap):
    found = problem.solve(**question, gap=gap)
    text = " ".join(sentences([*found._summary(), *found._document()]))
    assert found.status == "optimal" and found.gap <= gap
    assert ("proved optimal" in text) == (found.gap <= 1e-3)
    for percent in re.findall(r"within ([\d.]+)%|by more than ([\d.]+)%", text):
        assert float("".join(percent)) >= 100 * found.gap * (1 - 1e-9)


@pytest.mark.parametrize(("problem", "question"), QUESTIONS)
def test_a_greedy_plan_that_beats_an_unfinished_search_is_said_to(problem, question):
    depot = {key: question[key] for key in question.keys() & {"depot", "horizon"}}
    has_target = question.keys() & {"min_availability", "target_awp"}
    poor = problem.solve(**depot, budget=1e9 if has_target else 200, method="greedy")
    best = problem.solve(**question)
    run = {name: getattr(best, name) for name in ("method", "status", "_stops", "_picks")}
    text = " ".join(sentences(replace(poor, **run, bound=0.0, gap=1.0)._document()))
    assert "The greedy rule of Hodges (1993) does better here" in text and "as well" not in text


def test_a_curve_with_a_wide_gap_claims_nothing():
    assert "No plan beats" in str(stock.curve("example:table-1"))
    assert "No plan beats" not in str(stock.curve("example:table-1", gap=0.5))


@pytest.mark.parametrize(("problem", "question"), QUESTIONS)
def test_a_bound_that_passes_the_plan_is_our_bug(problem, question, monkeypatch):
    planner = StockPlanner if problem is stock else ExpeditePlanner
    exact = planner.exact

    def faulty(*arguments):
        answer = exact(*arguments)
        return replace(answer, bound=answer.bound + 1e-4 * abs(answer.bound))

    right = problem.solve(**question)
    monkeypatch.setattr(planner, "exact", faulty)
    with pytest.warns(RuntimeWarning, match="bug in tallpole"):
        found = problem.solve(**question)
    assert (found.value, found.bound, found.gap, found.status) == (right.value, None, None, "heuristic")
    assert "not proved" in str(found)
