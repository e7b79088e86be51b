"""Which combinations of cells, one for each WRA, could still hold a better plan.

A cell becomes a vector: its floor at each of some prices, in the units of the objective. A combination's vector is the
sum, and its bound is the largest entry. Combinations are built WRA by WRA, so a split made for one serves them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.merge import Array
from tallpole.solvers.rules import Budget, Target
from tallpole.solvers.stock.cells import Cell
from tallpole.solvers.stock.market import rounding

_MOST_NUMBERS = 4_000_000  # in one array of sums


@dataclass(frozen=True)
class Survey:
    open: list[tuple[float, tuple[Cell, ...]]]  # the most promising combinations with their bounds, best first
    rest: float  # a bound on every other combination
    retired: float  # on those that use a cell that was taken out
    complete: bool  # whether none was dropped for want of room


def survey(
    partitions: Sequence[list[Cell]],
    goal: Budget | Target,
    prices: Array,
    cutoff: float,
    width: int,
    wanted: int,
    clock: Clock,
) -> Survey:
    """List combinations whose bound is below `cutoff`. Cells that can be in none are taken out of `partitions`.

    At most `width` partial combinations are kept at a time, and at most `wanted` whole ones are returned.
    """
    by_budget = isinstance(goal, Budget)
    limit = goal.units if isinstance(goal, Budget) else goal.limit
    exact = not by_budget or not rounding(goal)
    scale = np.ones_like(prices) if by_budget else 1 / prices

    def vector(cell: Cell) -> Array:
        """First the least that it uses of the limit, then the least objective, then the floors."""
        floors = np.interp(prices, cell.prices, cell.floors)
        floors += np.maximum(0, prices - cell.prices[-1]) * cell.plans[0].cost
        ends = (cell.plans[0].cost, cell.floors[0])
        return np.concatenate((ends if by_budget else ends[::-1], floors * scale))

    def bounds(sums: Array) -> Array:
        return np.where(sums[..., 0] > 0, math.inf, sums[..., 1:].max(axis=-1))

    tables = {id(cells): np.array([vector(cell) for cell in cells]) for cells in partitions}
    least = {key: table.min(axis=0) for key, table in tables.items()}
    base = np.sum([least[id(cells)] for cells in partitions], axis=0)
    noise = 1e-14 * base
    base -= np.concatenate(([limit + rounding(goal), 0], limit * scale * (prices if by_budget else 1)))
    closed = dropped = math.inf
    for key, cells in {id(cells): cells for cells in partitions}.items():
        tables[key] -= least[key]
        if len(cells) > 1:
            alone = bounds(base + tables[key])
            live = alone < cutoff
            closed = min(closed, alone[~live].min(initial=math.inf))
            if not live.any():
                return Survey([], float(alone.min()), closed, True)
            cells[:], tables[key] = [cell for cell, kept in zip(cells, live, strict=True) if kept], tables[key][live]

    retired = closed
    for cells in partitions:
        if len(cells) == 1:
            base += tables[id(cells)][0]
    # WRAs whose cells differ most go first, which prunes soonest. Twins stay together.
    split = [w for w, cells in enumerate(partitions) if len(cells) > 1]
    split.sort(key=lambda w: (-tables[id(partitions[w])][:, 2:].max(), partitions[w][0].assembly.at))
    sums, trail = base[None], []
    for w in split:
        table = tables[id(partitions[w])]
        batch = max(1, _MOST_NUMBERS // table.size)
        found = np.concatenate([bounds(sums[k : k + batch, None] + table) for k in range(0, len(sums), batch)]).ravel()
        if clock.expired:
            return Survey([], -math.inf, retired, False)
        live = found < cutoff
        closed = min(closed, found[~live].min(initial=math.inf))
        links = np.flatnonzero(live)
        links = links[np.argsort(found[links], kind="stable")]
        if len(links) > 3 * width:
            dropped, links = min(dropped, found[links[3 * width]]), links[: 3 * width]
        sums = sums[links // len(table)] + table[links % len(table)]
        kept = _undominated(sums, noise) if exact and len(links) else np.arange(len(links))
        if len(kept) > width:
            dropped, kept = min(dropped, found[links[kept[width]]]), kept[:width]
        sums = sums[kept]
        trail.append(links[kept])
        if not len(sums):
            break
    final = bounds(sums)
    combinations = []
    for state in np.flatnonzero(final < cutoff)[:wanted].tolist():
        bound, final[state] = float(final[state]), math.inf
        cells = [cells[0] for cells in partitions]
        for w, links in zip(reversed(split), reversed(trail), strict=True):
            state, pick = divmod(int(links[state]), len(partitions[w]))
            cells[w] = partitions[w][pick]
        combinations.append((bound, tuple(cells)))
    return Survey(combinations, float(min(closed, dropped, final.min(initial=math.inf))), retired, dropped == math.inf)


def _undominated(sums: Array, noise: Array) -> Array:
    """Drop vectors that another matches everywhere. Each is tried against its two likeliest rivals only."""
    order = np.lexsort((sums[:, 2:].sum(axis=1), sums[:, 0]))
    ranked = sums[order]
    places = np.arange(len(order))
    leader = np.maximum.accumulate(np.where(ranked[:, 1] <= np.minimum.accumulate(ranked[:, 1]), places, 0))
    beaten = (ranked[:-1] <= ranked[1:] + noise).all(axis=1) | (ranked[leader[:-1]] <= ranked[1:] + noise).all(axis=1)
    return np.sort(order[np.concatenate(([True], ~beaten))])
