"""Closing the gap by listing rows. Where parts are few or dear, that is far quicker than splitting boxes."""

import math

from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import lagrangian, worth
from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.enumeration import plans_within
from tallpole.solvers.stock.pricing.envelope import Plan

_MOST_ROWS = 100_000


def close_by_listing(incumbent: Incumbent, goal: Budget | Target, price: float) -> None:
    """List every row within a margin of its WRA's least priced value, and widen the margin while the rows are few.

    A plan with any other row lies more than the margin above the Lagrangian bound. The WRAs must have no SRAs.
    """
    margin, spare = incumbent.allowance, _MOST_ROWS
    while not incumbent.finished:
        listed: dict[Box, list[Plan]] = {}
        for box in dict.fromkeys(incumbent.wras):
            plans = plans_within(box, price, margin * worth(goal, price))
            if plans is None or (spare := spare - len(plans)) < 0 or incumbent.clock.expired:
                return
            listed[box] = plans
            box.met.update((plan.levels.tobytes(), plan) for plan in plans)
        rows = [listed[box] for box in incumbent.wras]
        floor = lagrangian(goal, price, math.fsum(min(plan.priced(price) for plan in plans) for plans in rows))
        among_rows = incumbent.combine(rows, width=2**14)[1]
        incumbent.prove(min(among_rows, floor + margin))
        wider = min(margin * 4, incumbent.cutoff - floor + incumbent.allowance / 100)
        if among_rows < min(floor + margin, incumbent.cutoff) or wider <= margin:
            return  # the merge fell short, not the list
        margin = wider
