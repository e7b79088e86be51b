"""Which parts make a WRA's jobs late, and what mending each would be worth."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.availability import WraAvailability, others
from tallpole.formulas.expedite.chances import Part, Repaired
from tallpole.formulas.expedite.demand_counts import Floats


class Blame(NamedTuple):
    part: Part
    chances: Floats  # that it makes each live job late; for a piece of an SRA, that it alone is why the SRA does
    gain: float  # in availability, if it were never late and all else stayed as it is


def blames(outlook: WraAvailability, plan: int) -> Iterator[Blame]:
    factors = outlook.factors(plan)
    availability = outlook.worth(factors)

    def gain(done: Floats) -> float:
        return max(0.0, float(outlook.credit(done.sum())) - availability)

    for child, factor, rest in zip(outlook.children, factors, others(factors), strict=True):
        yield Blame(child, 1.0 - factor, gain(rest))
        if isinstance(child, Repaired):
            for piece in child.pieces:
                mended = child.factor(outlook.supply(child, plan), outlook.held(child, plan, without=piece))
                yield Blame(piece, np.maximum(mended - factor, 0.0), gain(rest * mended))
