"""How well a history fixes each part's demand rate and lead time: `demand_cv` and `lead_cv`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from tallpole.instances import limits

_FEWEST_FOR_DRIFT = 6  # demands
_EXPONENTIAL = 1.0  # the squared coefficient of variation that Hodges (1993) assumes for lead times


def drift(halves: Iterable[Sequence[int]]) -> float:
    """How far demand rates move, beyond chance, from each part's demands in the two halves of a history.

    >>> drift([(10, 10), (12, 8)]), round(drift([(30, 10)]), 3)
    (0.0, 0.671)
    """
    squares = [((a - b) ** 2 - (a + b)) / (2 * ((a + b) / 2) ** 2) for a, b in halves if a + b >= _FEWEST_FOR_DRIFT]
    return math.sqrt(max(0.0, fmean(squares))) if squares else 0.0


def demand_cv(demands: int, drift: float) -> float:
    """The drift, and the standard error of a Poisson count."""
    return min(limits.VARIATION, math.sqrt(drift**2 + 1 / demands))


def lead_cvs(closed: Mapping[str, Sequence[int]]) -> dict[str, float]:
    """The relative standard error of each part's mean lead time, from the days that its closed orders took.

    A few orders say little about their own spread, so the spread of all the parts counts as one order more.
    """
    squares = {part: _relative_squares(days) for part, days in closed.items() if days}
    freedom = sum(len(closed[part]) - 1 for part in squares)
    pooled = sum(squares.values()) / freedom if freedom else _EXPONENTIAL
    return {part: min(limits.VARIATION, math.sqrt(own + pooled) / len(closed[part])) for part, own in squares.items()}


def _relative_squares(days: Sequence[int]) -> float:
    mean = fmean(days)
    return sum((each / mean - 1) ** 2 for each in days) if mean else 0.0
