"""Which parts make a WRA's jobs late, and what fixing each would be worth."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.availability import WraAvailability, product_of_others
from tallpole.formulas.expedite.chances import Part
from tallpole.formulas.expedite.demand_counts import Floats


class Blame(NamedTuple):
    part: Part
    chances: Floats  # that it makes each live job late; inside an SRA, that it alone is why the SRA does
    gain: float  # in availability, if it were never late and all else stayed as it is


def blames(wra: WraAvailability, plan: int) -> Iterator[Blame]:
    """One for each part, at any depth, that can make a job late under the plan."""
    factors = wra.factors(plan)
    availability = wra.worth(factors)

    def gain(job_chances: Floats) -> float:
        return max(0.0, float(wra.credit(job_chances.sum())) - availability)

    for child, factor, rest in zip(wra.children, factors, product_of_others(factors), strict=True):
        yield Blame(child, 1.0 - factor, gain(rest))
        supplies = wra.supplies(child, plan)
        _, *inside = supplies
        for part in inside:
            fixed = wra.inductions.whole_factor(child, supplies, without=part)
            yield Blame(part, np.maximum(fixed - factor, 0.0), gain(rest * fixed))
