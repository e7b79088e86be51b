"""Which combinations of boxes, one for each WRA, could still hold a better plan.

A box becomes a vector: its floor at each of some prices, in the units of the objective. A combination's vector is the
sum, and its bound is the largest entry. Combinations are built WRA by WRA, so a split made for one serves them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.knapsack.merge import Array
from tallpole.solvers.stock.master.lagrangian import rounding
from tallpole.solvers.stock.pricing.boxes import Box

WIDEST = 2**14  # partial combinations at a time; at this width, the rest wait their turn instead of being dropped
_MANY = 128  # with more of them, the next WRA is chosen by trial
_MOST_NUMBERS = 2_000_000  # in one array of sums


@dataclass(frozen=True)
class Survey:
    open: list[tuple[float, tuple[Box, ...]]]  # the most promising combinations with their bounds, best first
    rest: float  # a bound on every other combination
    retired: float  # a bound on those that use a box that was taken out
    complete: bool  # whether `open` holds all that are below the cutoff


def survey(
    partitions: Sequence[list[Box]],
    goal: Budget | Target,
    prices: Array,
    cutoff: float,
    width: int,
    wanted: int,
    clock: Clock,
) -> Survey:
    """List up to `wanted` combinations with a bound below `cutoff`, keeping `width` partial ones at a time.

    Boxes that can be in no such combination are taken out of `partitions`.
    """
    distinct = {id(boxes): boxes for boxes in partitions}  # twins share a list
    tables = {key: np.array([_vector(box, goal, prices) for box in boxes]) for key, boxes in distinct.items()}
    least = {key: table.min(axis=0) for key, table in tables.items()}
    base = np.sum([least[id(boxes)] for boxes in partitions], axis=0)
    # Dominance needs to know which of two totals is the greater, which floats cannot tell for every budget.
    noise = None if isinstance(goal, Budget) and rounding(goal) else 1e-14 * base
    limit = goal.units if isinstance(goal, Budget) else goal.limit
    base -= np.concatenate(
        ([limit + rounding(goal), 0], limit * prices if isinstance(goal, Budget) else limit / prices)
    )
    retired, lift = math.inf, {}
    for key, boxes in distinct.items():
        tables[key] -= least[key]
        if len(boxes) > 1:
            alone = _bounds(base + tables[key])
            live = alone < cutoff
            if not live.any():
                return Survey([], float(alone.min()), retired, True)
            retired, lift[key] = min(retired, alone[~live].min(initial=math.inf)), float(alone[live].mean())
            boxes[:], tables[key] = [box for box, kept in zip(boxes, live, strict=True) if kept], tables[key][live]
    base += np.sum([tables[id(boxes)][0] for boxes in partitions if len(boxes) == 1], axis=0)

    # WRAs whose boxes lift the bound most go first, which prunes soonest. Twins stay together.
    split = [w for w, boxes in enumerate(partitions) if len(boxes) > 1]
    split.sort(key=lambda w: (-lift[id(partitions[w])], partitions[w][0].assembly.at))
    found, closed, dropped = _enumerate(
        base, [tables[id(partitions[w])] for w in split], noise, cutoff, width, wanted, clock
    )
    combinations = []
    for bound, picks in found:
        boxes = [boxes[0] for boxes in partitions]
        for w, pick in zip(split, picks, strict=True):
            boxes[w] = partitions[w][pick]
        combinations.append((bound, tuple(boxes)))
    return Survey(combinations, float(min(retired, closed, dropped)), float(retired), bool(dropped == math.inf))


def _vector(box: Box, goal: Budget | Target, prices: Array) -> Array:
    """First the least that a box uses of the limit, then its least objective, then its floors."""
    cost, value = box.plans[0].cost, box.floors[0]
    floors = np.interp(prices, box.prices, box.floors) + np.maximum(0, prices - box.prices[-1]) * cost
    return np.concatenate(((cost, value), floors) if isinstance(goal, Budget) else ((value, cost), floors / prices))


def _bounds(sums: Array) -> Array:
    return np.where(sums[..., 0] > 0, math.inf, sums[..., 1:].max(axis=-1))


def _enumerate(
    base: Array, tables: list[Array], noise: Array | None, cutoff: float, width: int, wanted: int, clock: Clock
) -> tuple[list[tuple[float, list[int]]], float, float]:
    """Add a row of each table to `base`. Returns the best sums, and the least bounds closed and dropped unseen."""
    found: list[tuple[float, list[int]]] = []
    closed = dropped = math.inf
    stack: list[tuple[Array, Array, Array | None, list[int]]] = [
        (_bounds(base[None]), np.zeros((1, len(tables)), dtype=np.int32), base[None], list(range(len(tables))))
    ]
    while stack:
        bounds, picks, sums, left = stack.pop()
        if bounds[0] >= cutoff:
            closed = min(closed, bounds[0])
        elif len(found) >= wanted or clock.expired:
            dropped = min(dropped, bounds[0])
        elif not left:
            room = wanted - len(found)
            found += zip(bounds[:room].tolist(), picks[:room].tolist(), strict=True)
            dropped = min(dropped, bounds[room:].min(initial=math.inf))
        else:
            if sums is None:  # those that wait do not keep their sums
                sums = base + sum(table[picks[:, k]] for k, table in enumerate(tables) if k not in left)
            turn = left[0] if len(sums) <= _MANY else _sharpest(sums, tables, left, cutoff)
            table, left = tables[turn], [k for k in left if k != turn]
            more = _extended(sums, table)
            closed = min(closed, more[more >= cutoff].min(initial=math.inf))
            links = np.flatnonzero(more < cutoff)
            links = links[np.argsort(more[links], kind="stable")]
            head, waiting = links[: 3 * width], links[3 * width :]
            sums = sums[head // len(table)] + table[head % len(table)]
            kept = np.arange(len(head)) if noise is None or not len(head) else _undominated(sums, noise)
            links = np.concatenate((head[kept], waiting))
            if width < WIDEST and len(links) > width:
                dropped, links = min(dropped, more[links[width]]), links[:width]
            for start in reversed(range(0, len(links), width)):
                some = links[start : start + width]
                longer = picks[some // len(table)]
                longer[:, turn] = some % len(table)
                ready = start == 0 and len(kept) >= len(some)
                stack.append((more[some], longer, sums[kept[:width]] if ready else None, left))
    return sorted(found), closed, dropped


def _extended(sums: Array, table: Array) -> Array:
    """The bound of each sum with each row."""
    batch = max(1, _MOST_NUMBERS // table.size)
    return np.concatenate([_bounds(sums[k : k + batch, None] + table) for k in range(0, len(sums), batch)]).ravel()


def _sharpest(sums: Array, tables: list[Array], left: list[int], cutoff: float) -> int:
    """Of the next few tables, the one that leaves a sample of the sums with the least room below the cutoff."""
    sample = sums[:: len(sums) // 32]
    return min(left[:16], key=lambda k: np.maximum(0, cutoff - _extended(sample, tables[k])).sum())


def _undominated(sums: Array, noise: Array) -> Array:
    """Drop vectors that another matches everywhere. Each is tried against its two likeliest rivals only."""
    order = np.lexsort((sums[:, 2:].sum(axis=1), sums[:, 0]))
    ranked = sums[order]
    places = np.arange(len(order))
    leader = np.maximum.accumulate(np.where(ranked[:, 1] <= np.minimum.accumulate(ranked[:, 1]), places, 0))
    beaten = (ranked[:-1] <= ranked[1:] + noise).all(axis=1) | (ranked[leader[:-1]] <= ranked[1:] + noise).all(axis=1)
    return np.sort(order[np.concatenate(([True], ~beaten))])
