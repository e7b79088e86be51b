"""What can be done for one part, and for the piece parts of one SRA together (Hodges 1993, eq. 5.3.4)."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Protocol

import numpy as np

from tallpole.formulas.expedite.assemblies import Assemblies
from tallpole.formulas.expedite.chances import Part
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.action_set import ActionSet
from tallpole.solvers.expedite.dominance import DominanceFilter, join
from tallpole.solvers.expedite.join_order import join_order
from tallpole.solvers.expedite.labels import MOST_NUMBERS, Extremes, Labels, PassLimits
from tallpole.solvers.expedite.supply_states import supply_states
from tallpole.solvers.knapsack.merge import Array


class PartOptions(Protocol):
    """The sets of actions on a part and on all inside it, each with the part's factor on its parent."""

    count: float  # of the sets, before any is dropped

    def extremes(self) -> Extremes: ...

    def options(self, keep: DominanceFilter) -> Labels: ...


class BoughtOptions:
    """One site: a part with no pieces, or one that makes no job late."""

    def __init__(self, actions: ActionSet, parent: Assemblies, site: int, limits: PassLimits) -> None:
        wra, part = actions.wra, actions.wra.parts.get(site)
        states = self._states = supply_states(actions, site, limits)
        shape = parent.shape if part is None else parent.factor(part, wra.supply(part, 0)).shape
        self._factors = np.ones((len(states.supplies), *shape))
        for row, supply in enumerate(states.supplies):
            limits.check_time()
            if part is not None and supply is not None:
                self._factors[row] = parent.factor(part, supply)
        self.count = float(len(states.costs))

    def extremes(self) -> Extremes:
        return self._states.extremes(self._factors)

    def options(self, keep: DominanceFilter) -> Labels:
        return keep.apply(self.labels())

    def labels(self) -> Labels:
        return self._states.labels(self._factors)


OptionsOf = Callable[[ActionSet, Assemblies, Part, PassLimits], PartOptions]


class PieceOptions:
    """The pieces of one SRA, whose factors multiply to Ω. A table of Ω has one row if all its rows are alike.

    `options_of` lists a piece's own options, since the piece may be an SRA in its turn.
    """

    def __init__(
        self, actions: ActionSet, sra: Part, repairs: Assemblies, limits: PassLimits, options_of: OptionsOf
    ) -> None:
        self._actions, self._repairs = actions, repairs
        columns = repairs.shape[1]
        self._untouched = np.ones((1, columns))  # the product of the factors that no action changes
        self._on: dict[Part, int] = {}  # the actions on or inside each of the other pieces
        rows = 1
        for piece in sra.pieces:
            limits.check_time()
            standing = repairs.whole_factor(piece, actions.wra.supplies(piece, 0))
            if on_piece := actions.inside(piece):
                self._on[piece] = on_piece
                rows = max(rows, len(standing))
            else:
                self._untouched = self._untouched * standing
        self._shape = rows, columns
        self._rows_alike = rows == 1
        room = max(2, MOST_NUMBERS // 2 // (rows * columns))
        self._limits = limits._replace(width=min(limits.width, room))
        self._sources = {piece: options_of(actions, repairs, piece, self._limits) for piece in self._on}
        self._extremes = {piece: source.extremes() for piece, source in self._sources.items()}
        self.actions = self._on_any(list(self._on))
        self.count = math.prod(source.count for source in self._sources.values())

    def extremes(self) -> Extremes:
        """Of Ω."""
        return reduce(Extremes.times, self._extremes.values(), Extremes(self._untouched, self._untouched))

    def tables(self, keep: DominanceFilter, later: int) -> Labels:
        """Options with the whole table of Ω. `later` holds the actions that also matter outside these pieces."""
        untouched = np.broadcast_to(self._untouched, self._repairs.shape)
        worth = self._worth_of_cells(untouched * keep.worth.low, untouched * keep.worth.high)
        full = self._limits._replace(width=min(self._limits.width, max(2, MOST_NUMBERS // 2 // untouched.size)))
        ready = self._ready(self._in_order(worth, later), [], worth, later, full)
        return ready._replace(chances=ready.chances * untouched)

    def row_means(self, keep: DominanceFilter, later: int) -> Labels:
        """Options with the mean of each row of Ω: the chance that such a repair is back in time."""
        weights = self._repairs.weights * self._untouched  # they turn a table of Ω into those chances
        worth = self._worth_of_cells(weights * keep.worth.low[:, None], weights * keep.worth.high[:, None])
        pieces = self._in_order(worth, later)
        if len(pieces) > 1 and self._is_crowded(keep.limits.width):
            return self._join_halves(pieces, weights, worth, keep, later)
        ready = self._ready(pieces, [], worth, later, self._limits)
        if self._rows_alike:
            return ready._replace(chances=ready.flat @ weights.T)
        return ready._replace(chances=np.einsum("lhm,hm->lh", ready.chances, weights))

    def _on_any(self, pieces: Sequence[Part]) -> int:
        return reduce(int.__or__, (self._on[piece] for piece in pieces), 0)

    def _worth_of_cells(self, low: Floats, high: Floats) -> Extremes:
        if self._rows_alike:
            return Extremes(low.sum(axis=0, keepdims=True), high.sum(axis=0, keepdims=True))
        return Extremes(low, high)

    def _in_order(self, worth: Extremes, later: int) -> list[Part]:
        gains = {piece: float(((high - low) * worth.high).sum()) for piece, (low, high) in self._extremes.items()}
        return join_order(self._on, gains, later)

    def _is_crowded(self, width: int) -> bool:
        """Whether tables of Ω are so large that fewer of them fit than the pass would keep."""
        return not self._rows_alike and self._limits.width < min(width, self.count)

    def _join_halves(
        self, pieces: Sequence[Part], weights: Floats, worth: Extremes, keep: DominanceFilter, later: int
    ) -> Labels:
        """Two halves of the pieces that meet in a matrix product need far fewer tables of Ω than the whole."""
        first_pieces, second_pieces = pieces[::2], pieces[1::2]
        first = self._ready(first_pieces, second_pieces, worth, later, self._limits)
        second = self._ready(second_pieces, first_pieces, worth, later, self._limits)
        second_by_job = (second.chances * weights).transpose(1, 2, 0)  # h by m by label

        def back_in_time(first_rows: Array, second_rows: Array) -> Floats:
            distinct, which = np.unique(first_rows, return_inverse=True)
            first_by_job = first.chances[distinct].transpose(1, 0, 2)  # h by label by m
            every_pair: Floats = first_by_job @ second_by_job
            return every_pair[:, which, second_rows].T

        shared = self._on_any(first_pieces) & self._on_any(second_pieces)
        return join(first, second, shared, keep, back_in_time)

    def _ready(
        self, pieces: Sequence[Part], rest: Sequence[Part], worth: Extremes, later: int, limits: PassLimits
    ) -> Labels:
        """The product of the factors of some pieces. The `rest` are multiplied in afterwards."""
        ready = self._actions.empty_label(np.ones(self._shape))
        seen = 0  # the actions on the pieces joined so far
        for joined, piece in enumerate(pieces, start=1):
            to_come = [*pieces[joined:], *rest]
            shared = seen & self._on[piece]
            seen |= self._on[piece]
            undecided = seen & (later | self._on_any(to_come))
            keep = DominanceFilter(limits, undecided, self._worth_beside(to_come, worth))
            ready = join(ready, self._options(piece, worth, later), shared, keep)
        return ready

    def _options(self, piece: Part, worth: Extremes, later: int) -> Labels:
        source = self._sources[piece]
        if isinstance(source, BoughtOptions):
            return source.labels()  # they are few, and the join filters them
        others = [other for other in self._on if other is not piece]
        undecided = self._on[piece] & (later | self._on_any(others))
        return source.options(DominanceFilter(self._limits, undecided, self._worth_beside(others, worth)))

    def _worth_beside(self, others: Sequence[Part], worth: Extremes) -> Extremes:
        """From the worth of Ω, to that of a factor by which those of the `others` are still to be multiplied."""
        return reduce(Extremes.times, (self._extremes[other] for other in others), worth)
