from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tallpole import Depot, expedite
from tallpole.instances.records import Delivery
from tests.expedite_by_hand import HORIZON, random_week


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_a_parts_gain_is_what_a_full_shelf_of_it_adds(seed):
    depot = random_week(seed, jobs=5, pieces=2, actions=0)
    explanation = expedite.explain(depot, horizon=HORIZON)
    for part in explanation.parts:
        supply = {**depot.week.supply, depot.find(part.part)[0].index: (Delivery(-99, 99),)}
        mended = expedite.evaluate(replace(depot, week=replace(depot.week, supply=supply)), horizon=HORIZON)
        assert part.gain == pytest.approx(mended.availability - explanation.availability, abs=1e-10)


def test_two_missing_parts_share_the_blame_and_gain_nothing_alone():
    parts = [{"part": part, "parent": "W", "price": 1, "rf": 1, "lead_days": 30} for part in "AB"]
    depot = Depot.from_tables(
        parts=[{"part": "W", "price": 1}, *parts],
        schedule=[{"wra": "W", "day": day, "contribution": 2} for day in ("2030-01-02", "2030-02-01")],
        supply=[{"part": "A", "day": "2030-01-21", "units": 3}],
        today="2030-01-01",
    )
    explanation = expedite.explain(depot, horizon=10)
    assert [(p.gain, p.jobs_held, p.units_late, p.next_due) for p in explanation.parts] == [
        (0, 1, 3, 20),
        (0, 1, 0, None),
    ]
    assert [(job.late, [cause.part for cause in job.blame]) for job in explanation.jobs] == [(1, ["A", "B"]), (1, [])]
    text = " ".join(str(explanation).split())
    assert all(words in text for words in ("chase together", "3 from 2030-01-21", "inducted after the cut-off"))
