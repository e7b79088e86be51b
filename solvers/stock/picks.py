"""What the heuristic of Hodges (1993), Section 2.2, may pick next on one WRA, with the tie remedies of Appendix B."""

import numpy as np

from tallpole.formulas.compiled import Array, inner, kernel
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import WaitState, carry, restock, wait_of
from tallpole.formulas.stock.tall_pole import WAIT, raise_pole
from tallpole.instances.values.cells import fold
from tallpole.solvers.greedy import NOISE, Pick

TIES = ("each", "shrink", "none")
_SHRUNK_RF = 0.999
_TIED = 1 - 1e-9  # waits this close are the same wait, reached by different sums

# `now` and `last` point into the options. `to` is the option that a position's next pick would take it to.
LADDER = np.dtype([("now", "i8"), ("last", "i8"), ("to", "i8"), ("rank", "i8")])


class GreedyStock:
    """The stock that one greedy run has reached. Its `pickers` are the WRAs."""

    def __init__(self, tables: LevelTables, ties: str) -> None:
        forest, nodes = tables.forest, tables.forest.nodes
        self.tables = tables
        self.together = ties == "each"
        self.true = self.ranked = WaitState(forest, forest.stock)
        if ties == "shrink":
            sure = (nodes["rf"] == 1) & (nodes["parent"] >= 0)
            rivals = np.bincount(nodes["parent"][sure], minlength=len(nodes))[nodes["parent"]] > 1
            self.ranked = WaitState(forest, forest.stock, np.where(sure & rivals, _SHRUNK_RF, nodes["rf"]))
        self.ladder = np.zeros(len(nodes), dtype=LADDER)
        self.ladder["now"], self.ladder["last"] = tables.first[:-1], tables.first[1:] - 1
        ids = [fold(position.part) for position in forest.depot.positions]
        self.ladder["rank"][sorted(range(len(ids)), key=ids.__getitem__)] = np.arange(len(ids))
        self.now, self.added, self.sets = self.ladder["now"], tables.options["added"], tables.options["sets"]
        self.members = np.zeros((3, len(nodes)), dtype=np.int64)  # the best pick's positions and options; scratch
        weights = zip(forest.roots.tolist(), forest.weights.tolist(), self.true.awp_days.tolist(), strict=True)
        self.pickers = [_Picker(self, *wra) for wra in weights]

    def levels(self) -> Array:
        return self.now - self.tables.first[:-1]  # type: ignore[no-any-return]

    def stock(self) -> Array:
        return self.tables.stock(self.levels())


class _Picker:
    """A pick's `move` lists (position, option, units added)."""

    def __init__(self, shelf: GreedyStock, root: int, weight: float, awp: float) -> None:
        self._shelf, self._root, self._weight = shelf, root, weight
        self._noise = NOISE * awp
        self._arrays = (*shelf.ranked.arrays, shelf.tables.options, shelf.ladder, shelf.members)
        self.value = weight * awp

    def best(self, most: float) -> Pick | None:
        shelf = self._shelf
        gain, count, rank = best_pick(*self._arrays, self._root, float(most), self._noise, shelf.together)
        if not count:
            return None
        move, cost = [], 0
        for k in range(count):
            at, option = shelf.members.item(0, k), shelf.members.item(1, k)
            added = shelf.added.item(option) - shelf.added.item(shelf.now.item(at))
            move.append((at, option, added))
            cost += added * shelf.tables.units[at]
        if cost > most:  # the kernel adds money as floats, which past 2**53 units can round down
            return self.best(min(float(most), float(cost)) * (1 - 1e-14))
        return Pick(gain * self._weight, cost, rank, move)

    def take(self, pick: Pick) -> None:
        shelf = self._shelf
        for at, option, _ in pick.move:
            shelf.now[at] = option
            if shelf.ranked is not shelf.true:
                restock(*shelf.ranked.arrays, at, shelf.sets.item(option))
            self.value = self._weight * restock(*shelf.true.arrays, at, shelf.sets.item(option))


@kernel
def best_pick(
    assume: int,
    nodes: Array,
    state: Array,
    poles: Array,
    order: Array,
    options: Array,
    ladder: Array,
    members: Array,
    root: int,
    most: float,
    noise: float,
    together: bool,
) -> tuple[float, int, int]:
    """The best pick's fall in AWP, its number of positions and its rank. `members` gets the positions and options."""
    best_gain, best_return, best_count, best_rank = 0.0, 0.0, 0, 0
    # Backwards, so that an assembly finds its children's next steps ready.
    for at in range(nodes[root].end - 1, root - 1, -1):
        node, rung = nodes[at], ladder[at]
        rung.to, gain, cost = -1, 0.0, 0.0
        for option in range(rung.now + 1, rung.last + 1):
            step = options[option]
            wait = wait_of(assume, nodes, at, state[at].awp, step.sets) if node.count else step.wait
            price = step.cost - options[rung.now].cost
            if price > most:
                break
            if wait >= state[at].wait:
                continue
            fall = -carry(assume, nodes, state, poles, at, wait)
            if rung.to >= 0 and fall * cost <= gain * price:
                break
            rung.to, gain, cost = option, fall, price
            # A batch puts a hump after level 0, so from there jump to the level with the best return.
            if node.batch == 1 or state[at].sets > 0:
                break
        if gain > noise and _ahead(gain / cost, rung.rank, best_return, best_rank):
            best_gain, best_return, best_count, best_rank = gain, gain / cost, 1, rung.rank
            members[0, 0], members[1, 0] = at, rung.to
        if not together or node.count < 2:
            continue

        # Children with rf = 1 that share the longest such wait gain nothing alone. Offer a step of each.
        longest, tied, child = poles[WAIT, node.base + node.count] * _TIED, 0, at + 1
        while child < node.end and longest > 0:
            if nodes[child].rf == 1 and state[child].wait >= longest:
                if ladder[child].to < 0:
                    tied = 0
                    break
                members[2, tied] = child
                tied += 1
            child = nodes[child].end
        if tied < 2:
            continue
        cost, rank = 0.0, len(nodes)
        for k in range(tied):
            child = members[2, k]
            step = options[ladder[child].to]
            poles[WAIT, nodes[child].column] = wait_of(assume, nodes, child, state[child].awp, step.sets)
            cost, rank = cost + step.cost - options[ladder[child].now].cost, min(rank, ladder[child].rank)
        awp = raise_pole(poles, order, node.base, node.count)
        for k in range(tied):
            poles[WAIT, nodes[members[2, k]].column] = state[members[2, k]].wait
        raise_pole(poles, order, node.base, node.count)
        gain = -carry(assume, nodes, state, poles, at, wait_of(assume, nodes, at, awp, state[at].sets))
        if gain > noise and cost <= most and _ahead(gain / cost, rank, best_return, best_rank):
            best_gain, best_return, best_count, best_rank = gain, gain / cost, tied, rank
            for k in range(tied):
                members[0, k], members[1, k] = members[2, k], ladder[members[2, k]].to
    return best_gain, best_count, best_rank


@inner
def _ahead(ratio: float, rank: int, best: float, best_rank: int) -> bool:
    return ratio > best * (1 + NOISE) or (ratio >= best * (1 - NOISE) and rank < best_rank)
