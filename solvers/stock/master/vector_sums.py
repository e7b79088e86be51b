"""Enumerating sums of vectors, one from each table, whose bound is below a cutoff.

Entry 0 of a sum is its weight beyond the capacity, and every other entry is a lower bound on its objective. No table
has a negative entry, so the bound of a partial sum holds for all that extend it.
"""

import math
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array

WIDEST = 2**14  # partial sums at a time; at this width, the rest wait their turn instead of being skipped
_MANY = 128  # with more of them, the next table is chosen by trial
_MOST_NUMBERS = 2_000_000  # in one array of sums


def bounds_of(sums: Array) -> Array:
    """The best of each sum's lower bounds, or infinity if it weighs too much."""
    return np.where(sums[..., 0] > 0, math.inf, sums[..., 1:].max(axis=-1))


class _PartialSums(NamedTuple):
    """Sums over the same tables, lowest bound first."""

    bounds: Array
    picks: Array  # for each sum, its row of each table
    sums: Array | None  # those that wait their turn do not keep them
    tables_left: list[int]


class SumEnumeration:
    """A beam search, depth first. Entries within `noise` count as equal, and None turns dominance off."""

    def __init__(self, base: Array, tables: list[Array], noise: Array | None, cutoff: float, width: int) -> None:
        self._base, self._tables, self._noise, self._cutoff, self._width = base, tables, noise, cutoff, width
        self.pruned_bound = math.inf  # the least bound that reached the cutoff
        self.skipped_bound = math.inf  # the least bound passed over for lack of room or time

    def lowest(self, wanted: int, clock: Clock) -> list[tuple[float, list[int]]]:
        """Up to `wanted` whole sums, as each one's bound and its row of each table, lowest first."""
        found: list[tuple[float, list[int]]] = []
        root = self._base[None]
        no_picks = np.zeros((1, len(self._tables)), dtype=np.int32)
        stack = [_PartialSums(bounds_of(root), no_picks, root, list(range(len(self._tables))))]
        while stack:
            partial = stack.pop()
            least = partial.bounds[0]
            if least >= self._cutoff:
                self.pruned_bound = min(self.pruned_bound, least)
            elif len(found) >= wanted or clock.expired:
                self.skipped_bound = min(self.skipped_bound, least)
            elif partial.tables_left:
                stack += reversed(self._extend(partial))
            else:
                room = wanted - len(found)
                found += zip(partial.bounds[:room].tolist(), partial.picks[:room].tolist(), strict=True)
                self.skipped_bound = min(self.skipped_bound, partial.bounds[room:].min(initial=math.inf))
        return sorted(found)

    def _extend(self, partial: _PartialSums) -> list[_PartialSums]:
        """Add each row of one more table to each sum. Returns those worth keeping, in batches, the lowest first."""
        width = self._width
        sums = self._add_up(partial) if partial.sums is None else partial.sums
        turn = self._next_table(sums, partial.tables_left)
        table = self._tables[turn]
        tables_left = [k for k in partial.tables_left if k != turn]

        # A link is the place of a sum × the length of the table + the place of a row.
        bounds = _extended_bounds(sums, table)
        self.pruned_bound = min(self.pruned_bound, bounds[bounds >= self._cutoff].min(initial=math.inf))
        links = np.flatnonzero(bounds < self._cutoff)
        if not len(links):
            return []
        links = links[np.argsort(bounds[links], kind="stable")]

        # Only the most promising are worth testing for dominance.
        head, rest = links[: 3 * width], links[3 * width :]
        head_sums = sums[head // len(table)] + table[head % len(table)]
        kept = np.arange(len(head)) if self._noise is None else _undominated(head_sums, self._noise)
        links = np.concatenate((head[kept], rest))
        if width < WIDEST and len(links) > width:
            self.skipped_bound = min(self.skipped_bound, bounds[links[width]])
            links = links[:width]

        batches = []
        for start in range(0, len(links), width):
            batch = links[start : start + width]
            picks = partial.picks[batch // len(table)]
            picks[:, turn] = batch % len(table)
            already_added = start == 0 and len(kept) >= len(batch)
            batch_sums = head_sums[kept[:width]] if already_added else None
            batches.append(_PartialSums(bounds[batch], picks, batch_sums, tables_left))
        return batches

    def _add_up(self, partial: _PartialSums) -> Array:
        done = [k for k in range(len(self._tables)) if k not in partial.tables_left]
        sums: Array = self._base + sum(self._tables[k][partial.picks[:, k]] for k in done)
        return sums

    def _next_table(self, sums: Array, tables_left: list[int]) -> int:
        """The next in order or, for many sums, whichever of the next few leaves a sample least room to the cutoff."""
        if len(sums) <= _MANY:
            return tables_left[0]
        sample = sums[:: len(sums) // 32]

        def room_left(k: int) -> float:
            return float(np.maximum(0, self._cutoff - _extended_bounds(sample, self._tables[k])).sum())

        return min(tables_left[:16], key=room_left)


def _extended_bounds(sums: Array, table: Array) -> Array:
    """The bound of each sum with each row."""
    batch = max(1, _MOST_NUMBERS // table.size)
    bounds = [bounds_of(sums[start : start + batch, None] + table) for start in range(0, len(sums), batch)]
    return np.concatenate(bounds).ravel()


def _undominated(sums: Array, noise: Array) -> Array:
    """The places of the sums that no other matches everywhere. Each is tried against its two likeliest rivals only.

    In order of weight, those are the sum just before it, and the earlier sum with the least objective.
    """
    order = np.lexsort((sums[:, 2:].sum(axis=1), sums[:, 0]))
    ranked = sums[order]
    leads = ranked[:, 1] <= np.minimum.accumulate(ranked[:, 1])
    leader_so_far = np.maximum.accumulate(np.where(leads, np.arange(len(order)), 0))
    challenged = ranked[1:] + noise
    beaten_by_previous = (ranked[:-1] <= challenged).all(axis=1)
    beaten_by_leader = (ranked[leader_so_far[:-1]] <= challenged).all(axis=1)
    survives = np.concatenate(([True], ~(beaten_by_previous | beaten_by_leader)))
    return np.sort(order[survives])
