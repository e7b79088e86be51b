"""From a solver's bound to a plan's `bound`, `gap` and `status`. Every claim of proof is made here."""

import warnings
from dataclasses import replace
from typing import TypeVar

from tallpole.results.solution import BOUNDED, HEURISTIC, OPTIMAL, Solution

S = TypeVar("S", bound=Solution)

_ROUNDING = 1e-11  # of the objective: a bound this near is the objective itself
_MOST_EXCESS = 1e-9  # of the objective: rounding cannot carry a true bound further past it than this


def proved(solution: S, bound: float | None, asked: float) -> S:
    """The solution with its proof. `bound` is on the objective of its one stop rule, of which the least is best."""
    unproved = replace(solution, bound=None, gap=None, status=HEURISTIC)
    if bound is None or solution._missed:
        return unproved
    [stop] = solution._stops
    objective = solution._objective(stop)
    scale = stop.goal.gap_scale(objective, solution.baseline)
    sign = 1 if stop.goal.minimises_cost else solution._SIGN
    if not bound <= objective + _MOST_EXCESS * scale:
        warnings.warn(
            f"The bound {sign * bound:.12g} is passed by the plan's own figure, {sign * objective:.12g}. That is a bug "
            "in tallpole: please report it. The plan and its figures are right, but nothing is proved.",
            RuntimeWarning,
            stacklevel=2,
        )
        return unproved
    if bound >= objective - _ROUNDING * abs(objective):
        bound = objective
    # Where the plan and the baseline are both 0, only the bound gives a scale.
    gap = (objective - bound) / (scale or abs(bound) or 1.0)
    return replace(solution, bound=sign * bound + 0.0, gap=gap, status=OPTIMAL if gap <= asked else BOUNDED)
