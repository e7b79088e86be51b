"""A WRA's jobs, and the parts that go directly on them (Hodges 1993, eqs. 5.2.1, 5.2.2 and 5.3.1).

A table has one entry for each job. The report's nested sums reduce to binomial tails.
"""

from functools import partial

import numpy as np

from tallpole.formulas.expedite.assemblies import Assemblies, TableCache, mixed
from tallpole.formulas.expedite.batched_repairs import BatchedRepairs, demand_law_of_jobs
from tallpole.formulas.expedite.chances import Part
from tallpole.formulas.expedite.demand_counts import DemandCounts, Floats, shifts
from tallpole.formulas.expedite.repairs import Repairs
from tallpole.instances.errors import warn
from tallpole.instances.values.cells import shown

# All three count numbers, for one WRA.
_MOST_CACHED = 2**22
_MOST_IN_LAWS = 2**23  # laws have a cache of their own, or they would push out the small tables made from them
_LARGEST_LAW = 2**22


class Inductions(Assemblies):
    """The jobs that are inducted before the cut-off."""

    def __init__(self, jobs: int, children: list[Part]) -> None:
        super().__init__(TableCache(_MOST_CACHED))
        self.jobs, self.shape = jobs, (jobs,)
        self._laws = TableCache(_MOST_IN_LAWS)
        self._repairs: dict[tuple[Part, int], Repairs | BatchedRepairs] = {}
        self._batched: dict[Part, Floats] = {}  # the SRAs with a batch in them, and their tables of demands
        for child in children:
            if child.pieces and any(part.batch > 1 for part in child.tree()):
                self._plan_for_batches(child)

    def _plan_for_batches(self, sra: Part) -> None:
        demands = DemandCounts(sra.position.rf, self.jobs + 1)
        waiting = sum(part.position.unordered for part in sra.tree() if part.pieces)
        size = demands.table().shape[1] + 1 + waiting
        if self.jobs * size**2 <= _LARGEST_LAW:
            self._batched[sra] = demands.table(size)
            return
        for part in sra.tree():
            part.batch = 1
        warn(
            f"{shown(sra.position.part)}: has too many demands for the formulas to follow the batches of it and its "
            "parts, so they take each batch as 1. expedite simulate plays the batches."
        )

    def repairs(self, sra: Part, owned: int) -> Repairs | BatchedRepairs:
        key = sra, (owned if sra in self._batched else 0)
        if key not in self._repairs:
            if sra in self._batched:
                law = partial(demand_law_of_jobs, self._batched[sra], sra, owned)
                self._repairs[key] = BatchedRepairs(self._cache, self._laws, sra, owned, law)
            else:
                self._repairs[key] = Repairs(self._cache, sra)
        return self._repairs[key]

    def held(self, repairs: Assemblies, ready: Floats) -> Floats:
        """The jobs need only the mean of each row."""
        held: Floats = np.einsum("hm,...hm->...h", repairs.weights, 1.0 - ready)
        return held

    def _sent_late(self, part: Part, owned: int) -> Floats:
        return mixed(partial(self._sent_late_given, part, owned), part.early)

    def _sent_late_given(self, part: Part, owned: int, early: int) -> Floats:
        if owned and early and part.batch > 1:
            return self._batch_sent_late(part, owned, early)
        # A later job is late if `owned` demands ahead of it were themselves too late to reorder for.
        late = np.zeros(self.jobs)
        late[early:] = self.demands(part).at_least(owned)[: self.jobs - early]
        return late

    def _binomial(self, part: Part) -> Floats:
        """The chances of each number of demands, from runs of no jobs up to all of them."""
        return DemandCounts(part.position.rf, self.jobs + 1).table()

    def _batch_sent_late(self, part: Part, owned: int, early: int) -> Floats:
        exactly = self._cache.get(self._binomial, part)
        size = exactly.shape[1]
        counts = np.arange(size)
        at_least = np.zeros((self.jobs + 1, size + 1))
        at_least[:, :-1] = exactly[:, ::-1].cumsum(axis=1)[:, ::-1]
        late = np.empty(self.jobs)

        # An early job with m demands ahead is late if the early jobs after it make too few more to fill its batch.
        covered = owned + part.sent(owned, np.arange(2 * size + 1))  # by the demands that the early jobs make
        still_needed = (covered.searchsorted(counts, side="right") - counts - 1).clip(0, size)
        too_few = np.where(still_needed > 0, 1.0 - at_least[:early][::-1, still_needed], 0.0)
        late[:early] = (exactly[:early] * too_few).sum(axis=1)

        # A later job is late if the later jobs before it use up what the early ones left.
        left = (covered[:size] - counts).clip(0, size)
        late[early:] = at_least[: self.jobs - early, left] @ exactly[early]
        return late

    def _draws_held_unit(self, sra: Part, owned: int, held: Floats) -> Floats:
        return held @ self._cache.get(self._goes_to, sra, owned)

    def _passed_back(self, sra: Part, owned: int, worth: Floats) -> Floats:
        return worth @ self._cache.get(self._goes_to, sra, owned).T

    def _goes_to(self, sra: Part, owned: int) -> Floats:
        """By row of the SRA's repairs, the chance that each job's demand waits for such a repair."""
        repairs = self.repairs(sra, owned)
        if isinstance(repairs, BatchedRepairs):
            return np.diag(repairs.waiting)
        if not owned:
            return np.eye(sra.early_repairs, self.jobs)
        return shifts(self.demands(sra).distances(owned), sra.early_repairs)
