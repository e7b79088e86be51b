"""The chance that a part does not make a job late (Hodges 1993, Sections 5.2 and 5.3, mended).

Each `factor` is the term 1 - rf + rf * (chance of having the part in time) of eq. 5.1.3. The report's nested sums
reduce to binomial tails, because a demand is late in only two ways. With n demands' worth of units owned, k of them
in time, it is late if it has k to n - 1 demands ahead of it, and so draws a late due-in. It is also late if n demands
ahead of it were themselves too late to reorder for, since its unit is the reorder of the demand n places before it.

    supply.owned     n, the units on the shelf or due in
    supply.in_time   k, those of them that come before the cut-off
    early            γ, the number of jobs whose reorder or repair can be in time
    ready            Ω, the chance that an SRA has all its piece parts in time (eq. 5.3.4)
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.demand_counts import DemandCounts, Floats
from tallpole.instances.records import Position

_MOST_CACHED = 2**19  # numbers, for each part


def day_before(day: float, *spans: float) -> float:
    """Rounded, so that a unit due on the very cut-off is late even where the days are decimals."""
    return round(day - sum(spans), 9)


class Supply(NamedTuple):
    """All that the formulas need to know of a part's shelf and due-ins, counted in whole sets of `quantity` units."""

    owned: int  # n
    in_time: int  # k


class Part:
    """A position whose units are in time before `cutoff`, for jobs inducted on `days`."""

    pieces: Sequence["Piece"] = ()  # only an SRA has any

    def __init__(self, position: Position, days: Sequence[float], cutoff: float, resupply_days: float) -> None:
        self.position, self.cutoff = position, cutoff
        self.early = bisect_left(days, day_before(cutoff, resupply_days))  # γ: jobs whose resupply can be in time
        self.demands = DemandCounts(position.rf, len(days))

    def supply(self, units: int, in_time: int) -> Supply:
        """Counts that give the same chances give the same record, so that caches and searches see few of them."""
        quantity, most = self.position.quantity, self.demands.jobs
        sets_in_time = min(in_time // quantity, most)
        if not self.early:
            # Every reorder is late, so a late unit takes the place of nothing better.
            return Supply(sets_in_time, sets_in_time)
        return Supply(min(units // quantity, most), sets_in_time)

    def demand(self) -> float:
        """The units that the jobs are expected to use."""
        return self.demands.jobs * self.position.rf * self.position.quantity

    def _draws_late_unit(self, supply: Supply) -> Floats:
        """The chance that a demand has from k to n - 1 demands ahead of it."""
        return self.demands.at_least(supply.in_time) - self.demands.at_least(supply.owned)

    def _factor(self, missed: Floats) -> Floats:
        """From the chance that a demand is not filled in time, to the term of eq. 5.1.3."""
        return 1.0 - self.position.rf * np.minimum(np.maximum(missed, 0.0), 1.0)


class Bought(Part):
    """A piece part that goes directly on the WRA (eqs. 5.2.1 and 5.2.2)."""

    def __init__(self, position: Position, days: Sequence[float], cutoff: float) -> None:
        super().__init__(position, days, cutoff, position.lead_days)

    def factor(self, supply: Supply) -> Floats:
        """One entry for each job."""
        early, later = self.early, self.demands.jobs - self.early
        missed = self._draws_late_unit(supply)
        missed[early:] += self.demands.at_least(supply.owned)[:later]
        return self._factor(missed)


class Piece(Part):
    """A piece part of an SRA (eqs. 5.3.5 to 5.3.7). `removals` is the SRA's `DemandCounts.table`."""

    def __init__(
        self, position: Position, sra: Position, days: Sequence[float], cutoff: float, removals: Floats
    ) -> None:
        super().__init__(position, days[: len(removals)], cutoff, position.lead_days)
        self.demands = DemandCounts(position.rf, removals.shape[1])
        self._sra, self._removals = sra, removals
        jobs, counts = removals.shape
        jobs_differ = 0 < self.early < jobs  # some reorders are in time, and some are not
        self.shape = (jobs if jobs_differ else 1, counts)
        self._cache: dict[Supply, Floats] = {}

    def demand(self) -> float:
        """For the SRAs that could be back in time."""
        return len(self._removals) * self._sra.rf * self.position.rf * self.position.quantity

    def factor(self, supply: Supply) -> Floats:
        """By the job h that the SRA came off (one row, if all are alike), and by the SRAs removed before it."""
        if supply not in self._cache:
            if len(self._cache) * self.shape[0] * self.shape[1] > _MOST_CACHED:
                self._cache.clear()
            self._cache[supply] = self._factor(self._draws_late_unit(supply) + self._reorder_late(supply))
        return self._cache[supply]

    def _reorder_late(self, supply: Supply) -> Floats:
        """Averaged over how many earlier removals fell after the early jobs: eq. 5.3.7, as one matrix product."""
        removals, early = self._removals, self.early
        by_count = self.demands.at_least(supply.owned)  # given that number
        if not early:
            return by_count[None, :]
        mean = np.zeros(self.shape)
        if early < len(removals):
            late_by_later_removals = removals[: len(removals) - early] * by_count
            plus_early_removals = _shifts(removals[early], len(by_count))
            joint = late_by_later_removals @ plus_early_removals
            np.divide(joint, removals[early:], out=mean[early:], where=removals[early:] > 0)
        return mean


class Repaired(Part):
    """An SRA (eqs. 5.3.1 to 5.3.4). One that comes off a job after the `early` ones cannot be back in time."""

    def __init__(self, position: Position, children: Sequence[Position], days: Sequence[float], cutoff: float) -> None:
        super().__init__(position, days, cutoff, position.process_days)
        self.removals = DemandCounts(position.rf, self.early).table() if self.early else np.zeros((0, 1))
        start_by = day_before(cutoff, position.process_days)
        self.pieces = [Piece(child, position, days, start_by, self.removals) for child in children if self.early]

    def held(self, ready: Floats) -> Floats:
        """From Ω, the product of the pieces' factors, to the chance that the SRA off each early job is held up.

        Leading axes are kept.
        """
        held: Floats = np.einsum("hm,...hm->...h", self.removals, 1.0 - ready)
        return held

    def factor(self, supply: Supply, held: Floats) -> Floats:
        """One entry for each job. Leading axes of `held` are kept."""
        early, jobs = self.early, self.demands.jobs
        missed = np.zeros((*held.shape[:-1], jobs)) + self._draws_late_unit(supply)
        missed[..., early:] += self.demands.at_least(supply.owned)[: jobs - early]
        missed += held @ self._goes_to(supply)
        return self._factor(missed)

    def passed_on(self, supply: Supply) -> Floats:
        """How much each job's factor falls with the chance that the SRA off each early job is held up."""
        return self.position.rf * self._goes_to(supply)

    def _goes_to(self, supply: Supply) -> Floats:
        """A job gets the SRA that came off the demand `owned` places before its own."""
        if not supply.owned:
            return np.eye(self.early, self.demands.jobs)
        # The chance that the demand `owned` places on is made 1, 2, ... jobs later.
        by_distance = self.position.rf * self.demands.exactly(supply.owned - 1)[:-1]
        return _shifts(np.concatenate(([0.0], by_distance)), self.early)


def _shifts(row: Floats, count: int) -> Floats:
    """A matrix whose row i is `row` moved i places to the right."""
    padded = np.concatenate((np.zeros(count), row))
    starts = count - np.arange(count)
    return padded.take(starts[:, None] + np.arange(len(row)))
