"""An SRA's repairs, where it or anything in or around it is batched (Hodges 1993, Sections 3.3 and 5).

A batch waits for later demands, so the job that an SRA came off no longer says enough. A table here has a row for each
job r that waits for a repair, and a column for each number j of units ahead of that repair. Which repair it is depends
on the SRAs owned, so each number of those has its own tables.

A part is late by j and by one more count: M, the repairs begun on the days of its early jobs. A *law* is a table of
chances by r, j and M. The same holds of demands, with a ahead and N made on those days.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from tallpole.formulas.expedite.assemblies import Assemblies, TableCache, mixed
from tallpole.formulas.expedite.chances import Mixture, Part
from tallpole.formulas.expedite.demand_counts import Counts, Floats, ratio, shifts


class BatchedRepairs(Assemblies):
    """`demand_law` takes a number of early jobs. It covers only the demands that wait for a repair begun in time."""

    def __init__(
        self, cache: TableCache, laws: TableCache, sra: Part, owned: int, demand_law: Callable[[int], Floats]
    ) -> None:
        super().__init__(cache, asking=sra.repaired)
        self._laws, self._sra, self._owned, self._demand_law = laws, sra, owned, demand_law
        waits = self._joint_law(sra.early_repairs).sum(axis=2)
        self.waiting = waits.sum(axis=1)  # by job, the chance of waiting for any such repair
        self.weights = ratio(waits, self.waiting[:, None])
        self.weights[self.waiting == 0, 0] = 1.0
        self.shape = self.weights.shape
        self._inner: dict[tuple[Part, int], BatchedRepairs] = {}

    def repairs(self, sra: Part, owned: int) -> "BatchedRepairs":
        if (sra, owned) not in self._inner:
            law = partial(self._inner_law, sra, owned)
            self._inner[sra, owned] = BatchedRepairs(self._cache, self._laws, sra, owned, law)
        return self._inner[sra, owned]

    def _joint_law(self, early: int) -> Floats:
        """From demands to repairs. A demand waits for the repair `owned` places before it, and N demands begin M."""
        demands = self._demand_law(early)[:, self._owned :]
        jobs, rows, size = demands.shape
        begun = np.minimum(self._sra.sent(self._owned, np.arange(size)), size - 1)
        counts, starts = np.unique(begun, return_index=True)
        law = np.zeros((jobs, size, size))
        law[:, :rows, counts] = np.add.reduceat(demands, starts, axis=2)
        return law

    def _law(self, early: int) -> Floats:
        """The chances of M, given r and j."""
        return self._laws.get(self._given_cell, early)

    def _given_cell(self, early: int) -> Floats:
        joint = self._joint_law(early)
        return ratio(joint, joint.sum(axis=2, keepdims=True))

    def _thinning(self, part: Part) -> Floats:
        """By a number of these repairs, the chance of each number of demands for a part."""
        return self._cache.get(self.demands(part).table, self.shape[1])

    def _mixed_law(self, early: Mixture) -> Floats:
        return mixed(self._law, early)

    def _sent_late(self, part: Part, owned: int) -> Floats:
        counts = np.arange(self.shape[1])
        late = (counts[:, None] >= owned + part.sent(owned, counts)).astype(float)  # by a and N
        law = self._laws.get(self._mixed_law, part.early)
        mean: Floats = np.einsum("rjm,jm->rj", law, _thinned(late, self._thinning(part)))
        return mean

    def _draws_held_unit(self, sra: Part, owned: int, held: Floats) -> Floats:
        drawn: Floats = np.einsum("rji,...ri->...rj", self._laws.get(self._waits_for, sra, owned), held)
        return drawn

    def _passed_back(self, sra: Part, owned: int, worth: Floats) -> Floats:
        lost: Floats = np.einsum("rji,...rj->...ri", self._laws.get(self._waits_for, sra, owned), worth)
        return lost

    def _waits_for(self, sra: Part, owned: int) -> Floats:
        """By r and j, the chance that a demand for an inner SRA waits for each of its repairs, begun in time."""
        size, law = self.shape[1], self._law(sra.early_repairs)
        begun = begun_in_time(sra, owned, size)
        chances = np.zeros((*self.shape, size))
        for ahead in range(owned, size):
            only_this = np.zeros((size, size))
            only_this[ahead] = begun[ahead]
            chances[..., ahead - owned] = np.einsum("rjm,jm->rj", law, _thinned(only_this, self._thinning(sra)))
        return chances

    def _inner_law(self, sra: Part, owned: int, early: int) -> Floats:
        """The law of an inner SRA's demands.

        Where the early jobs' demands do not yet begin a repair, later ones may. The chance of that is right for each
        r and a, but is taken to be the same for every N. That is the one approximation here beside eq. 5.3.4.
        """
        begun = begun_in_time(sra, owned, self.shape[1])
        in_time = self._cache.get(self._chance_begun, sra, owned)
        demands = self._laws.get(self._all_demands, sra, early)
        already, not_yet = demands * begun, demands * ~begun
        later = np.maximum(in_time - already.sum(axis=2, keepdims=True), 0.0)
        joint: Floats = already + later * ratio(not_yet, not_yet.sum(axis=2, keepdims=True))
        return joint

    def _all_demands(self, sra: Part, early: int) -> Floats:
        """The law of an inner SRA's demands, whether or not their repairs begin in time."""
        return _thinned(self.weights[..., None] * self._law(early), self._thinning(sra).T)

    def _chance_begun(self, sra: Part, owned: int) -> Floats:
        """By r and a, the chance of a demand that waits for a repair begun in time."""
        demands = self._laws.get(self._all_demands, sra, sra.early_repairs)
        chances: Floats = (demands * begun_in_time(sra, owned, self.shape[1])).sum(axis=2, keepdims=True)
        return chances


def begun_in_time(sra: Part, owned: int, size: int) -> NDArray[np.bool_]:
    """By a and N, whether a demand waits for a repair that N demands have begun."""
    counts = np.arange(size)
    repairs_ahead = counts[:, None] - owned
    return (repairs_ahead >= 0) & (repairs_ahead < sra.sent(owned, counts))


def demand_law_of_jobs(binomial: Floats, sra: Part, owned: int, early: int) -> Floats:
    """The law of the demands for an SRA that goes directly on the WRA, given that job r makes one.

    `binomial` has the chances of each number of demands, from runs of no jobs up to all of them.
    """
    jobs, size, last = len(binomial) - 1, binomial.shape[1], sra.early_repairs
    begun = begun_in_time(sra, owned, size)

    def adding(run: int) -> Floats:
        """By the demands before a run of jobs, the chance of each total after it."""
        return shifts(binomial[run], size)

    def adding_own_and(run: int) -> Floats:
        return shifts(np.concatenate(([0.0], binomial[run, :-1])), size)

    early_to_last = adding(last - early)
    will_begin = begun @ early_to_last.T
    law = np.empty((jobs, size, size))
    for job in range(jobs):
        if job < early:
            law[job] = binomial[job, :, None] * adding_own_and(early - job - 1) * will_begin
        elif job < last:
            begins = (adding_own_and(last - job - 1) * begun).sum(axis=1, keepdims=True)
            law[job] = binomial[early] * adding(job - early).T * begins
        else:
            law[job] = binomial[early] * ((adding(job - last).T * begun) @ early_to_last.T)
    return law


def _thinned(table: Floats, binomial: Floats) -> Floats:
    """From a figure by a and N to its mean by j and M. With `binomial` transposed, from a law of j and M to theirs.

    The two counts cut the repairs into two runs, whose demands are independent and binomial.
    """
    cells = table.reshape(*table.shape[:-2], -1)
    halves = []
    for cell_of_runs, exists in _cells_by_runs(len(binomial)):
        by_runs = cells.take(cell_of_runs, axis=-1, mode="clip") * exists
        halves.append((binomial @ by_runs @ binomial.T).reshape(cells.shape))
    return np.concatenate(halves, axis=-1).take(_runs_by_cell(len(binomial)), axis=-1)


@lru_cache(maxsize=16)
def _cells_by_runs(size: int) -> list[tuple[Counts, NDArray[np.bool_]]]:
    """By the lengths of the two runs, the flat index of a cell, and whether there is such a cell.

    In the first half of a table the repair itself is not among the M begun, and in the second it is.
    """
    first, second = np.indices((size, size))
    halves = [(first + second, first), (first, first + 1 + second)]
    return [(ahead * size + begun, np.maximum(ahead, begun) < size) for ahead, begun in halves]


@lru_cache(maxsize=16)
def _runs_by_cell(size: int) -> Counts:
    """For each cell, the flat index of its half and its two runs."""
    ahead, begun = np.indices((size, size))
    half = (begun > ahead).astype(np.intp)
    first, second = np.minimum(ahead, begun), np.abs(ahead - begun) - half
    runs: Counts = (half * size + first) * size + second
    return runs
