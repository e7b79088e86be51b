"""Each group's options: its undominated sets of actions, with one chance for each job."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

import numpy as np

from tallpole.formulas.expedite.availability import others
from tallpole.formulas.expedite.chances import Repaired
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.groups import Group, Menu
from tallpole.solvers.expedite.labels import MOST_NUMBERS, Labels, Limits, Sieve, Span, check, join, sift
from tallpole.solvers.expedite.order import in_order
from tallpole.solvers.expedite.states import States, states_of
from tallpole.solvers.knapsack.merge import Array


def list_options(menu: Menu, limits: Limits, whole: dict[Group, Labels]) -> dict[Group, Labels]:
    """`whole` keeps the lists that needed no stand-in, for the next pass."""
    if not menu.groups:
        return {}
    listers = [_lister(menu, group, limits) for group in menu.groups]
    spans = [lister.span() for lister in listers]
    lows, highs = (menu.idle * others(np.array(side)) for side in zip(*spans, strict=True))
    options = {}
    for group, lister, low, high in zip(menu.groups, listers, lows, highs, strict=True):
        sieve = Sieve(limits, group.actions & menu.spanning, Span(low, high))
        options[group] = whole[group] if group in whole else lister.options(sieve)
        if options[group].plans.min() >= 0:
            whole[group] = options[group]
    return options


def _lister(menu: Menu, group: Group, limits: Limits) -> "_BoughtOptions | _RepairOptions":
    part = None if group.child is None else menu.outlook.children[group.child]
    if isinstance(part, Repaired):
        return _RepairOptions(menu, part, limits)
    states, ones = states_of(menu, group.sites[0], limits), np.ones(menu.outlook.live)
    return _BoughtOptions(states, np.array([part.factor(s) if part and s else ones for s in states.supplies]))


def _span(states: States, factors: Floats) -> Span:
    """Where states were cut and only a perfect supply stands in, nothing is known of the worst."""
    span = Span.of(factors)
    return span._replace(low=span.low * 0.0) if None in states.supplies and states.plans.min() < 0 else span


class _BoughtOptions:
    def __init__(self, states: States, factors: Floats) -> None:
        self._states, self._factors = states, factors

    def span(self) -> Span:
        return _span(self._states, self._factors)

    def options(self, sieve: Sieve) -> Labels:
        return sift(Labels(self._states.costs, self._states.plans, self._factors[self._states.which]), sieve)


class _RepairOptions:
    """The pieces' options are joined into Ω, and those into the options of the SRA's own supply.

    Jobs done is linear in Ω, so each of its cells has a worth, as each job's chance has.
    """

    def __init__(self, menu: Menu, sra: Repaired, limits: Limits) -> None:
        self._menu, self._sra, self._own = menu, sra, states_of(menu, sra.position.index, limits)
        changing = [piece for piece in sra.pieces if menu.on(piece.position.index)]
        self._shape = np.broadcast_shapes((1, sra.removals.shape[1]), *(piece.shape for piece in changing))
        self._limits = limits._replace(width=min(limits.width, max(2, MOST_NUMBERS // 2 // math.prod(self._shape))))
        self._fixed = np.ones((1, self._shape[1]))
        for piece in (piece for piece in sra.pieces if piece not in changing):
            check(limits.clock)
            self._fixed = self._fixed * piece.factor(menu.outlook.supply(piece, 0))
        self._pieces: dict[int, tuple[States, Floats]] = {}
        for piece in changing:
            states = states_of(menu, piece.position.index, self._limits)
            tables = np.ones((len(states.supplies), *piece.shape))
            for row, supply in enumerate(states.supplies):
                check(limits.clock)
                tables[row] = piece.factor(supply) if supply else 1.0
            self._pieces[piece.position.index] = states, tables
        self._spans = {site: _span(*piece) for site, piece in self._pieces.items()}

    def span(self) -> Span:
        sra, ones = self._sra, np.ones(self._menu.outlook.live)
        ready = reduce(Span.times, self._spans.values(), Span(self._fixed, self._fixed))
        held = np.array([sra.held(side) for side in ready])
        factors = [row for supply in self._own.supplies for row in (sra.factor(supply, held) if supply else [ones])]
        return _span(self._own, np.array(factors))

    def options(self, sieve: Sieve) -> Labels:
        sra, own, menu = self._sra, self._own, self._menu
        both = np.array(sieve.worth).T
        worths = np.array([sra.passed_on(s) @ both if s else np.zeros((sra.early, 2)) for s in own.supplies])
        by_job = Span(worths[..., 0].min(axis=0), worths[..., 1].max(axis=0))
        later = sieve.undecided | menu.on(sra.position.index)
        back = self._back_in_time(Sieve(sieve.limits, later & self._acting_on(self._pieces), by_job), later)

        def product(left: Array, right: Array) -> Floats:
            chances, which = np.ones((len(left), menu.outlook.live)), own.which[right]
            for row in np.unique(which).tolist():
                check(sieve.limits.clock)
                if supply := own.supplies[row]:
                    chances[which == row] = sra.factor(supply, 1.0 - back.chances[left[which == row]])
            return chances

        shared = menu.on(sra.position.index) & self._acting_on(self._pieces)
        return join(back, Labels(own.costs, own.plans, np.empty(0)), shared, sieve, product)

    def _acting_on(self, sites: Iterable[int]) -> int:
        return reduce(or_, map(self._menu.on, sites), 0)

    def _back_in_time(self, sieve: Sieve, later: int) -> Labels:
        """The pieces' options, with the chance that the SRA off each early job is back in time."""
        weights = self._sra.removals * self._fixed
        cells = Span(*(weights * side[:, None] for side in sieve.worth))
        if self._shape[0] == 1:
            cells = Span(*(side.sum(axis=0, keepdims=True) for side in cells))
        gains = {site: float(((span.high - span.low) * cells.high).sum()) for site, span in self._spans.items()}
        sites = in_order({site: self._menu.on(site) for site in gains}, gains, later)
        # With many jobs there is room for few tables of Ω. Two halves that meet in a matrix product need far fewer.
        crowded = self._limits.width < min(
            sieve.limits.width, math.prod(len(s.costs) for s, _ in self._pieces.values())
        )
        halves = (sites[::2], sites[1::2]) if crowded and self._shape[0] > 1 else (sites, [])
        first = self._ready(halves[0], halves[1], cells, later)
        if not halves[1]:
            chances = first.flat @ weights.T if self._shape[0] == 1 else np.einsum("lhm,hm->lh", first.chances, weights)
            return first._replace(chances=chances)
        second = self._ready(halves[1], halves[0], cells, later)
        across = (second.chances * weights).transpose(1, 2, 0)

        def product(left: Array, right: Array) -> Floats:
            rows, left = np.unique(left, return_inverse=True)
            sums: Floats = (first.chances[rows].transpose(1, 0, 2) @ across)[:, left, right].T
            return sums

        return join(first, second, self._acting_on(halves[0]) & self._acting_on(halves[1]), sieve, product)

    def _ready(self, sites: Sequence[int], rest: Sequence[int], cells: Span, later: int) -> Labels:
        """The product of some pieces' factors. The `rest` are multiplied in afterwards."""
        ready, seen = self._menu.nothing(np.ones(self._shape)), 0
        for step, site in enumerate(sites, start=1):
            states, tables = self._pieces[site]
            to_come, actions = [*sites[step:], *rest], self._menu.on(site)
            worth = reduce(Span.times, (self._spans[other] for other in to_come), cells)
            shared, seen = seen & actions, seen | actions
            sieve = Sieve(self._limits, seen & (later | self._acting_on(to_come)), worth)
            ready = join(ready, Labels(states.costs, states.plans, tables[states.which]), shared, sieve)
        return ready
