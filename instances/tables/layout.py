"""A depot's positions as columns. Where assemblies are widely shared, they come from the bill, with no record made."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tallpole.instances.indenture import apportion
from tallpole.instances.records import Position
from tallpole.instances.tables.bill import Bill
from tallpole.instances.tables.positions import expand, position_of, wra_positions

_DIVIDED = ("stock", "unordered")  # the counts that a line's positions share out


class Layout:
    """Every array and list has an entry for each of `positions`."""

    def __init__(self, positions: Sequence[Position]) -> None:
        self.positions = positions

    def column(self, name: str, kind: type = float) -> NDArray[Any]:
        """One field of `Position`. Among floats, None is NaN."""
        return _column(self.positions, name, kind)

    def by_part(self, figures: Mapping[str, int]) -> NDArray[np.int64]:
        """Each position's figure, given those of some parts. It is 0 for the others."""
        return _by_part(self.positions, figures)

    @cached_property
    def parents(self) -> NDArray[np.int64]:
        """A WRA's is -1."""
        return np.array([-1 if at.parent is None else at.parent for at in self.positions], dtype=np.int64)

    @cached_property
    def ends(self) -> NDArray[np.int64]:
        """One past the last descendant."""
        ends = list(range(1, len(self.positions) + 1))
        for position in reversed(self.positions):
            if position.children:
                ends[position.index] = ends[position.children[-1]]
        return np.array(ends, dtype=np.int64)

    @cached_property
    def parts(self) -> list[str]:
        return self.column("part", object).tolist()  # type: ignore[no-any-return]

    @cached_property
    def used_on(self) -> list[tuple[str, ...]]:
        return [position.used_on for position in self.positions]


class BillLayout(Layout):
    """A position has the figures of its line, except for those in `_of_places`, which depend on where it sits."""

    def __init__(self, bill: Bill) -> None:
        self._bill, wras = bill, wra_positions(bill)
        self._lines = [line for own in bill.below.values() for line in own]
        # One position for each line, on any WRA.
        self._samples = [position_of(bill, line, 0, wras[0] if line.parent else None) for line in self._lines]
        self._line_at, self.parents, share = self._descend()
        self.ends = np.arange(len(share)) + 1 + self.by_part(bill.sizes)

        sizes = self.ends[self.parents < 0] - np.flatnonzero(self.parents < 0)
        rate = np.repeat(_column(wras, "rate", float), sizes)
        demands = share * np.nan_to_num(rate, nan=1.0)
        self._of_places = {"share": share, "rate": rate} | {name: self._divided(name, demands) for name in _DIVIDED}
        super().__init__(_PositionsOnDemand(self))

    def column(self, name: str, kind: type = float) -> NDArray[Any]:
        if name in self._of_places:
            return self._of_places[name].astype(kind)
        if name in ("index", "used_on", "parent", "wra", "children", "cannibalise"):
            return super().column(name, kind)
        return _column(self._samples, name, kind)[self._line_at]

    def by_part(self, figures: Mapping[str, int]) -> NDArray[np.int64]:
        return _by_part(self._samples, figures)[self._line_at]

    @cached_property
    def used_on(self) -> list[tuple[str, ...]]:
        paths: dict[int, tuple[str, ...]] = {-1: ()}  # down to each assembly, itself included
        parents, parts = self.parents.tolist(), self.parts
        for at in np.flatnonzero(self.by_part(self._bill.sizes)).tolist():
            paths[at] = (*paths[parents[at]], parts[at])
        return list(map(paths.__getitem__, parents))

    def _descend(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
        """Each position's line, parent and share, worked out one level of indenture at a time."""
        bill, samples = self._bill, self._samples
        # The lines under one assembly are together: `counts` of them, from `firsts`.
        first_under = {line.parent: number for number, line in reversed(list(enumerate(self._lines)))}
        firsts = np.array([first_under.get(line.part, 0) for line in self._lines])
        counts = np.array([len(sample.children) for sample in samples])
        spans = 1 + _by_part(samples, bill.sizes)
        before = spans.cumsum() - spans
        offsets = before - before[[first_under[line.parent] for line in self._lines]]  # from the first sibling
        rf, repaired = _column(samples, "rf", float), 1 - _column(samples, "scrap", float)

        lines = first_under[None] + np.arange(len(bill.below[None]))
        places, size = offsets[lines], spans[lines].sum()
        line_at, parents, share = np.empty(size, dtype=np.int64), np.full(size, -1), np.ones(size)
        while len(places):
            line_at[places] = lines
            above, inside = np.repeat(places, counts[lines]), counts[lines]
            lines = np.repeat(firsts[lines] - (inside.cumsum() - inside), inside) + np.arange(len(above))
            places = above + 1 + offsets[lines]
            parents[places] = above
            share[places] = share[above] * repaired[line_at[above]] * rf[lines]
        return line_at, parents, share

    def _divided(self, name: str, demands: NDArray[np.float64]) -> NDArray[np.int64]:
        """A count of each line, divided among its positions by their demand."""
        totals = _column(self._samples, name, np.int64)
        counts: NDArray[np.int64] = totals[self._line_at]
        places = np.flatnonzero(counts)
        places = places[np.argsort(self._line_at[places], kind="stable")]
        for own in np.split(places, np.flatnonzero(np.diff(self._line_at[places])) + 1):
            if len(own) > 1:
                counts[own] = apportion(int(counts[own[0]]), demands[own].tolist())
        return counts

    def _position(self, at: int, parent: Position | None) -> Position:
        position = position_of(self._bill, self._lines[self._line_at[at]], at, parent)
        counts: dict[str, Any] = {name: int(self._of_places[name][at]) for name in _DIVIDED}
        return replace(position, **counts) if position.stock or position.unordered else position


class _PositionsOnDemand(Sequence[Position]):
    """`Depot.positions`, of which only those that are asked for are made."""

    def __init__(self, layout: BillLayout) -> None:
        self._layout = layout
        self._made: dict[int, Position] = {}
        self._all: list[Position] = []  # once something has gone through them

    def __len__(self) -> int:
        return len(self._layout.parents)

    def __getitem__(self, at: Any) -> Any:
        if self._all or isinstance(at, slice):
            return self._expanded()[at]
        at = range(len(self))[at]
        if at not in self._made:
            parent = int(self._layout.parents[at])
            self._made[at] = self._layout._position(at, None if parent < 0 else self[parent])
        return self._made[at]

    def __iter__(self) -> Iterator[Position]:
        return iter(self._expanded())

    def _expanded(self) -> list[Position]:
        self._all = self._all or expand(self._layout._bill)
        return self._all


def _column(positions: Sequence[Position], name: str, kind: type) -> NDArray[Any]:
    return np.fromiter(map(attrgetter(name), positions), kind, len(positions))


def _by_part(positions: Sequence[Position], figures: Mapping[str, int]) -> NDArray[np.int64]:
    return np.array([figures.get(position.part, 0) for position in positions], dtype=np.int64)
