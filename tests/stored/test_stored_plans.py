"""Plans as released versions wrote them. These files are never regenerated: every later version must read them."""

from pathlib import Path

import pytest

from tallpole import expedite, stock
from tests.paths import CASES

STORED = Path(__file__).parent / "format-1"


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_stored_plans_open_whole(ending):
    held = stock.evaluate(CASES / "stock" / "plain-1.csv", STORED / f"stock-plan.{ending}")
    week = expedite.evaluate(CASES / "expedite" / "week-1", STORED / f"week-plan.{ending}", horizon=21)
    assert (held.pipeline, week.availability) == pytest.approx((348151.241283, 12.5405693324))
