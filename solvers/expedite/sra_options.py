"""The options of an SRA with its piece parts (Hodges 1993, Section 5.3).

They are built in three steps, each a list of labels with chances of its own kind:

    ready          Ω of eq. 5.3.4, the product of the pieces' factors, by job h and number m of earlier removals
    back in time   Ω averaged over m: the chance that the SRA that came off job h is repaired in time
    options        joined with the SRA's own supply, each job's factor of eq. 5.1.3

Jobs done is linear in each of these, so every chance has a worth, and the same dominance test serves throughout.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from tallpole.formulas.expedite.chances import Repaired
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.action_set import ActionSet
from tallpole.solvers.expedite.dominance import DominanceFilter, join
from tallpole.solvers.expedite.join_order import join_order
from tallpole.solvers.expedite.labels import MOST_NUMBERS, Extremes, Labels, PassLimits
from tallpole.solvers.expedite.supply_states import SupplyStates, supply_states
from tallpole.solvers.knapsack.merge import Array


class SraOptions:
    """The SRA's own supply, joined with what can be done for its pieces."""

    def __init__(self, actions: ActionSet, sra: Repaired, limits: PassLimits) -> None:
        self._actions, self._sra = actions, sra
        self._own = supply_states(actions, sra.position.index, limits)
        self._pieces = _PieceOptions(actions, sra, limits)

    def extremes(self) -> Extremes:
        """Of each job's factor."""
        ready = self._pieces.extremes()
        held = np.array([self._sra.held(ready.low), self._sra.held(ready.high)])
        never_late = np.ones((1, self._actions.wra.live))
        factors = [never_late if supply is None else self._sra.factor(supply, held) for supply in self._own.supplies]
        return self._own.extremes(np.concatenate(factors))

    def options(self, keep: DominanceFilter) -> Labels:
        own = self._own
        on_sra = self._actions.at(self._sra.position.index)
        on_pieces = self._pieces.actions
        later = keep.undecided | on_sra
        keep_back = DominanceFilter(keep.limits, later & on_pieces, self._worth_of_repairs(keep.worth))
        back = self._pieces.back_in_time(keep_back, later)

        def factors(back_rows: Array, own_rows: Array) -> Floats:
            chances = np.ones((len(back_rows), self._actions.wra.live))
            which = own.which[own_rows]
            for row in np.unique(which).tolist():
                keep.limits.check_time()
                supply = own.supplies[row]
                if supply is not None:
                    pairs = which == row
                    chances[pairs] = self._sra.factor(supply, held=1.0 - back.chances[back_rows[pairs]])
            return chances

        own_labels = Labels(own.costs, own.plans, chances=np.empty(0))  # `factors` reads the supplies instead
        return join(back, own_labels, on_sra & on_pieces, keep, factors)

    def _worth_of_repairs(self, worth: Extremes) -> Extremes:
        """From the worth of each job's factor, to that of having the SRA off each early job back in time."""
        low_and_high = np.array(worth).T
        by_supply = np.zeros((len(self._own.supplies), self._sra.early, 2))
        for row, supply in enumerate(self._own.supplies):
            if supply is not None:
                by_supply[row] = self._sra.passed_on(supply) @ low_and_high
        return Extremes(by_supply[..., 0].min(axis=0), by_supply[..., 1].max(axis=0))


class _PieceOptions:
    """The piece parts of one SRA. A table of Ω has a row for each job h, or one row if all jobs are alike."""

    def __init__(self, actions: ActionSet, sra: Repaired, limits: PassLimits) -> None:
        self._actions, self._sra = actions, sra
        touched = [piece for piece in sra.pieces if actions.at(piece.position.index)]
        rows = max((piece.shape[0] for piece in touched), default=1)
        columns = sra.removals.shape[1]
        self._shape = rows, columns
        self._jobs_alike = rows == 1
        room = max(2, MOST_NUMBERS // 2 // (rows * columns))
        self._limits = limits._replace(width=min(limits.width, room))

        self._untouched = np.ones((1, columns))  # the product of the factors that no action changes
        for piece in sra.pieces:
            if piece not in touched:
                limits.check_time()
                self._untouched = self._untouched * piece.factor(actions.wra.supply(piece, 0))

        # All three are by site.
        self._states: dict[int, SupplyStates] = {}
        self._factors: dict[int, Floats] = {}
        self._extremes: dict[int, Extremes] = {}
        for piece in touched:
            site = piece.position.index
            states = supply_states(actions, site, self._limits)
            factors = np.ones((len(states.supplies), *piece.shape))
            for row, supply in enumerate(states.supplies):
                limits.check_time()
                if supply is not None:
                    factors[row] = piece.factor(supply)
            self._states[site], self._factors[site], self._extremes[site] = states, factors, states.extremes(factors)
        self.actions = actions.at_any(self._states)

    def extremes(self) -> Extremes:
        """Of Ω."""
        return reduce(Extremes.times, self._extremes.values(), Extremes(self._untouched, self._untouched))

    def back_in_time(self, keep: DominanceFilter, later: int) -> Labels:
        """Options with the chance that the SRA off each early job is back in time.

        `later` holds the actions that also matter outside these pieces.
        """
        weights = self._sra.removals * self._untouched  # h by m: they turn a table of Ω into those chances
        worth = self._worth_of_cells(weights, keep.worth)
        sites = self._in_order(worth, later)
        if len(sites) > 1 and self._is_crowded(keep.limits.width):
            return self._join_halves(sites, weights, worth, keep, later)
        ready = self._ready(sites, [], worth, later)
        if self._jobs_alike:
            return ready._replace(chances=ready.flat @ weights.T)
        return ready._replace(chances=np.einsum("lhm,hm->lh", ready.chances, weights))

    def _worth_of_cells(self, weights: Floats, by_job: Extremes) -> Extremes:
        low, high = weights * by_job.low[:, None], weights * by_job.high[:, None]
        if self._jobs_alike:
            return Extremes(low.sum(axis=0, keepdims=True), high.sum(axis=0, keepdims=True))
        return Extremes(low, high)

    def _in_order(self, worth: Extremes, later: int) -> list[int]:
        gains = {site: float(((high - low) * worth.high).sum()) for site, (low, high) in self._extremes.items()}
        return join_order({site: self._actions.at(site) for site in gains}, gains, later)

    def _is_crowded(self, width: int) -> bool:
        """Whether tables of Ω are so large that fewer of them fit than the pass would keep."""
        combinations = math.prod(len(states.costs) for states in self._states.values())
        return not self._jobs_alike and self._limits.width < min(width, combinations)

    def _join_halves(
        self, sites: Sequence[int], weights: Floats, worth: Extremes, keep: DominanceFilter, later: int
    ) -> Labels:
        """Two halves of the pieces that meet in a matrix product need far fewer tables of Ω than the whole."""
        first_sites, second_sites = sites[::2], sites[1::2]
        first = self._ready(first_sites, second_sites, worth, later)
        second = self._ready(second_sites, first_sites, worth, later)
        second_by_job = (second.chances * weights).transpose(1, 2, 0)  # h by m by label

        def back_in_time(first_rows: Array, second_rows: Array) -> Floats:
            distinct, which = np.unique(first_rows, return_inverse=True)
            first_by_job = first.chances[distinct].transpose(1, 0, 2)  # h by label by m
            every_pair: Floats = first_by_job @ second_by_job
            return every_pair[:, which, second_rows].T

        shared = self._actions.at_any(first_sites) & self._actions.at_any(second_sites)
        return join(first, second, shared, keep, back_in_time)

    def _ready(self, sites: Sequence[int], rest: Sequence[int], worth: Extremes, later: int) -> Labels:
        """The product of the factors at some sites. The `rest` are multiplied in afterwards."""
        ready = self._actions.empty_label(np.ones(self._shape))
        seen = 0  # the actions at the sites joined so far
        for joined, site in enumerate(sites, start=1):
            to_come = [*sites[joined:], *rest]
            shared = seen & self._actions.at(site)
            seen |= self._actions.at(site)
            undecided = seen & (later | self._actions.at_any(to_come))
            worth_so_far = reduce(Extremes.times, (self._extremes[other] for other in to_come), worth)
            keep = DominanceFilter(self._limits, undecided, worth_so_far)
            ready = join(ready, self._states[site].labels(self._factors[site]), shared, keep)
        return ready
