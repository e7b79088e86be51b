"""An SRA's repairs, where nothing in or around it is batched (Hodges 1993, eqs. 5.3.4 to 5.3.7).

A table has a row for each job h that the SRA came off, and a column for each number m of earlier repairs. Those fall
on the earlier jobs at random. An SRA inside this one has such repairs too, so the same formulas serve at any depth.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tallpole.formulas.expedite.assemblies import Assemblies, TableCache, mixed
from tallpole.formulas.expedite.chances import Part
from tallpole.formulas.expedite.demand_counts import NEGLIGIBLE, DemandCounts, Floats, ratio, shifts


class Repairs(Assemblies):
    """Those that start early enough. `asked` is the chance that a job brings an assembly which may need this SRA."""

    def __init__(self, cache: TableCache, sra: Part, asked: float = 1.0) -> None:
        super().__init__(cache)
        self._rate = asked * sra.position.rf * sra.repaired
        self.weights = DemandCounts(self._rate, sra.early_repairs).table()
        self.shape = self.weights.shape
        self._inner: dict[Part, Repairs] = {}

    def repairs(self, sra: Part, owned: int) -> "Repairs":
        if sra not in self._inner:
            self._inner[sra] = Repairs(self._cache, sra, self._rate)
        return self._inner[sra]

    def _sent_late(self, part: Part, owned: int) -> Floats:
        return mixed(partial(self._sent_late_given, part, owned), part.early)

    def _sent_late_given(self, part: Part, owned: int, early: int) -> Floats:
        """Averaged over how many earlier repairs fell after the early jobs: eq. 5.3.7, as one matrix product."""
        weights, (jobs, counts) = self.weights, self.shape
        by_count = self.demands(part).at_least(owned)  # given that number
        if not early:
            return by_count[None, :]
        if early == jobs:
            return np.zeros((1, counts))
        late_by_later_repairs = weights[: jobs - early] * by_count
        plus_early_repairs = shifts(weights[early], counts)
        mean = np.zeros(self.shape)
        mean[early:] = ratio(late_by_later_repairs @ plus_early_repairs, weights[early:])
        return mean

    def _draws_held_unit(self, sra: Part, owned: int, held: Floats) -> Floats:
        early, counts = sra.early_repairs, self.shape[1]
        by_source = held @ self._cache.get(self._inner_ahead, sra).T  # by the repair that the inner SRA came off
        drawn = np.zeros((*held.shape[:-2], *self.shape))
        if not owned:
            drawn[..., :early, :] = by_source
            return drawn
        joint = by_source * self.weights[:early]
        for distance, between_jobs in self._handovers(sra, owned):
            drawn[..., distance:] += between_jobs.T @ joint[..., : counts - distance]
        return ratio(drawn, self.weights)

    def _passed_back(self, sra: Part, owned: int, worth: Floats) -> Floats:
        early, counts = sra.early_repairs, self.shape[1]
        if not owned:
            return worth[..., :early, :] @ self._cache.get(self._inner_ahead, sra)
        given_cell = ratio(worth, self.weights)
        by_source = np.zeros((*worth.shape[:-2], early, counts))
        for distance, between_jobs in self._handovers(sra, owned):
            by_source[..., : counts - distance] += between_jobs @ given_cell[..., distance:]
        return (by_source * self.weights[:early]) @ self._cache.get(self._inner_ahead, sra)

    def _inner_ahead(self, sra: Part) -> Floats:
        """By the number of these repairs ahead, the chance of each number of the inner SRA's repairs ahead."""
        inner = DemandCounts(sra.position.rf * sra.repaired, self.shape[1])
        return inner.table(self.repairs(sra, 0).shape[1])

    def _handovers(self, sra: Part, owned: int) -> Iterator[tuple[int, Floats]]:
        """An inner SRA comes off one repair, and goes on the one that makes the demand `owned` places later.

        For each distance between the two, in repairs, this gives its chance by the first's job and the second's.
        """
        for distance, chance in enumerate(self.demands(sra).distances(owned).tolist()):
            if chance > NEGLIGIBLE:
                by_jobs_apart = np.concatenate(([0.0], self.weights[:-1, distance - 1]))
                yield distance, shifts(chance * self._rate * by_jobs_apart, sra.early_repairs)
