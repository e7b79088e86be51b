"""The options of an SRA with all that is inside it (Hodges 1993, Section 5.3).

They are built in three steps, each a list of labels with chances of its own kind:

    ready          Ω of eq. 5.3.4, the product of the pieces' factors. A piece that is an SRA takes these same steps
    back in time   for an SRA on the WRA, the mean of each row of Ω. For one further in, Ω itself
    options        joined with the SRA's own supply, its factor on its parent

Jobs done is linear in each of these, and never falls as one rises. So every chance has a worth, and the same dominance
test serves throughout. Nothing is assumed of the SRA's own units, which can do harm: the first of them starts batching.
"""

from collections import defaultdict

import numpy as np

from tallpole.formulas.expedite.assemblies import Assemblies
from tallpole.formulas.expedite.chances import Part
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.action_set import ActionSet
from tallpole.solvers.expedite.dominance import DominanceFilter, join
from tallpole.solvers.expedite.labels import Extremes, Labels, PassLimits, stacked
from tallpole.solvers.expedite.part_options import BoughtOptions, PartOptions, PieceOptions
from tallpole.solvers.expedite.supply_states import supply_states
from tallpole.solvers.knapsack.merge import Array


def options_of(actions: ActionSet, parent: Assemblies, part: Part, limits: PassLimits) -> PartOptions:
    if part.pieces:
        return SraOptions(actions, parent, part, limits)
    return BoughtOptions(actions, parent, part.position.index, limits)


class SraOptions:
    """The SRA's own supply, joined with what can be done for its pieces.

    With batches, its repairs differ by the units owned. The pieces are then searched once for each kind of repairs.
    """

    def __init__(self, actions: ActionSet, parent: Assemblies, sra: Part, limits: PassLimits) -> None:
        self._actions, self._parent, self._sra = actions, parent, sra
        self._own = supply_states(actions, sra.position.index, limits)
        self._supplies: dict[Assemblies, list[int]] = defaultdict(list)  # rows of `supplies`, by the repairs they give
        for row, supply in enumerate(self._own.supplies):
            limits.check_time()
            owned = (supply or actions.wra.supply(sra, 0)).owned  # any repairs will do for a perfect supply
            self._supplies[parent.repairs(sra, owned)].append(row)
        self._pieces = {repairs: PieceOptions(actions, sra, repairs, limits, options_of) for repairs in self._supplies}
        self.count = len(self._own.costs) * max(pieces.count for pieces in self._pieces.values())
        self._limits = limits

    def extremes(self) -> Extremes:
        """Of each entry of its factor."""
        factors = []
        for repairs, rows in self._supplies.items():
            ready = self._pieces[repairs].extremes()
            held = np.array([self._parent.held(repairs, ready.low), self._parent.held(repairs, ready.high)])
            factors += [self._factors(row, held) for row in rows]
        return self._own.extremes(np.concatenate(factors))

    def options(self, keep: DominanceFilter) -> Labels:
        first, *others = (self._options_with(repairs, keep) for repairs in self._supplies)
        for labels in others:
            first = keep.apply(stacked([first, labels]))
        return first

    def _options_with(self, repairs: Assemblies, keep: DominanceFilter) -> Labels:
        """For those of the SRA's own supplies that give these repairs."""
        pieces, on_sra = self._pieces[repairs], self._actions.at(self._sra.position.index)
        later = keep.undecided | on_sra
        keep_back = DominanceFilter(keep.limits, later & pieces.actions, self._worth_of_repairs(repairs, keep.worth))
        on_wra = self._parent is self._actions.wra.inductions
        back = pieces.row_means(keep_back, later) if on_wra else pieces.tables(keep_back, later)

        states = (self._own.which[:, None] == self._supplies[repairs]).any(axis=1)
        own = Labels(self._own.costs[states], self._own.plans[states], chances=np.empty(0))
        supply_of = self._own.which[states]  # `factors` reads these instead of chances

        def factors(back_rows: Array, own_rows: Array) -> Floats:
            chances = np.empty((len(back_rows), *self._parent.shape))
            which = supply_of[own_rows]
            for row in set(which.tolist()):
                pairs = which == row
                chances[pairs] = self._factors(row, held=1.0 - back.chances[back_rows[pairs]])
            return chances

        return join(back, own, on_sra & pieces.actions, keep, factors)

    def _factors(self, row: int, held: Floats) -> Floats:
        """With one of its own supplies, a factor for each entry of `held`."""
        self._limits.check_time()
        supply = self._own.supplies[row]
        if supply is None:
            return np.ones((len(held), *self._parent.shape))
        return self._parent.sra_factor(self._sra, supply, held)

    def _worth_of_repairs(self, repairs: Assemblies, worth: Extremes) -> Extremes:
        """From the worth of each entry of its factor, to that of having each of these repairs back in time."""
        low_and_high = np.array(worth)
        by_supply = []
        for row in self._supplies[repairs]:
            self._limits.check_time()
            supply = self._own.supplies[row]
            if supply is None:
                nothing = np.zeros_like(self._parent.held(repairs, np.ones(repairs.shape)))
                by_supply.append(np.array([nothing, nothing]))
            else:
                by_supply.append(self._parent.worth_of_repairs(self._sra, supply, low_and_high))
        lows, highs = np.array(by_supply).swapaxes(0, 1)
        return Extremes(lows.min(axis=0), highs.max(axis=0))
