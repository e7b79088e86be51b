"""Closing the gap by listing rows. Where parts are few or dear, that is far quicker than splitting boxes."""

import math

from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.pricing.envelope import Plan

_MOST_ROWS = 100_000  # over all WRAs and all margins


def close_by_listing(incumbent: Incumbent, price: float) -> None:
    """List every row within a margin of its WRA's least priced value, and widen the margin while the rows are few.

    A plan with any other row lies more than the margin above the Lagrangian bound. The WRAs must have no SRAs.
    """
    goal = incumbent.goal
    margin = incumbent.tolerance
    rows_left = _MOST_ROWS
    while not incumbent.finished:
        listed = _list_rows(incumbent, price, margin * goal.value_per_unit(price), rows_left)
        if listed is None:
            return
        rows_left -= sum(map(len, listed.values()))
        rows = [listed[box] for box in incumbent.wras]
        least_priced = math.fsum(min(plan.priced(price) for plan in plans) for plans in rows)
        dual_bound = goal.dual_bound(price, least_priced)

        bound_on_listed = incumbent.combine(rows, width=2**14)
        bound_on_unlisted = dual_bound + margin
        incumbent.prove(min(bound_on_listed, bound_on_unlisted), [price])
        if bound_on_listed < min(bound_on_unlisted, incumbent.cutoff):
            return  # the merge fell short, so a longer list would not help

        closing_margin = incumbent.cutoff - dual_bound + incumbent.tolerance / 100
        wider = min(margin * 4, closing_margin)
        if wider <= margin:
            return
        margin = wider


def _list_rows(incumbent: Incumbent, price: float, margin: float, most_rows: int) -> dict[ClassBox, list[Plan]] | None:
    """The rows of each distinct WRA, or None if they are too many or time runs out."""
    listed = {}
    for box in dict.fromkeys(incumbent.wras):
        plans = incumbent.classes.plans_within(box, price, margin)
        if plans is None or len(plans) > most_rows or incumbent.clock.expired:
            return None
        most_rows -= len(plans)
        listed[box] = plans
        box.met.update((plan.levels.tobytes(), plan) for plan in plans)
    return listed
