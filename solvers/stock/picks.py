"""What the heuristic of Hodges (1993), Section 2.2, may pick next on one WRA, with the tie remedies of Appendix B."""

from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, inlined, inner, kernel, records
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import WaitArrays, WaitState, restock, wait_of, wra_awp_change
from tallpole.formulas.stock.tall_pole import WAIT, build_pole
from tallpole.instances.values.cells import fold
from tallpole.solvers.greedy import NOISE, Pick

_SHRUNK_RF = 0.999
_TIED = 1 - 1e-9  # waits this close are the same wait, reached by different sums

CURSOR = records(
    now=int,  # a position's option in the level tables
    last=int,  # its last option
    to=int,  # the option that its next pick would take it to, or -1
    rank=int,  # its place in the order of ids
)


class PickArrays(NamedTuple):
    options: Array  # the level tables
    cursors: Array  # a CURSOR for each position
    chosen: Array  # the positions of the best pick
    tied: Array  # scratch, for those of a tie


class GreedyStock:
    """The stock that one greedy run has reached. Its `pickers` are the WRAs."""

    def __init__(self, tables: LevelTables, ties: str) -> None:
        forest, nodes = tables.forest, tables.forest.nodes
        self.together = ties == "each"
        self.true = self.ranked = WaitState(forest, forest.stock)
        if ties == "shrink":
            sure = (nodes["rf"] == 1) & (nodes["parent"] >= 0)
            rivals = np.bincount(nodes["parent"][sure], minlength=len(nodes))[nodes["parent"]] > 1
            self.ranked = WaitState(forest, forest.stock, np.where(sure & rivals, _SHRUNK_RF, nodes["rf"]))
        self.cursors = np.zeros(len(nodes), dtype=CURSOR)
        ids = sorted(dict.fromkeys(forest.layout.parts), key=fold)
        by_id = np.argsort(forest.layout.by_part({part: number for number, part in enumerate(ids)}), kind="stable")
        self.cursors["rank"][by_id] = np.arange(len(nodes))
        self.now, self.to, self.last = self.cursors["now"], self.cursors["to"], self.cursors["last"]
        self.chosen = np.zeros(len(nodes), dtype=np.int64)
        self.read_from(tables, np.zeros(len(nodes), dtype=np.int64))
        weights = zip(forest.roots.tolist(), forest.weights.tolist(), self.true.awp_days.tolist(), strict=True)
        self.pickers = [_Picker(self, root, weight, awp) for root, weight, awp in weights]

    def read_from(self, tables: LevelTables, levels: Array) -> None:
        """Stand at some places in some tables, which are lengthened if any short one ends there."""
        self.tables = tables = tables.longer(levels) if tables.is_short else tables
        self.now[:], self.last[:] = tables.first[:-1] + levels, tables.first[1:] - 1
        self.added, self.sets, self.costs = (tables.options[field] for field in ("added", "sets", "cost"))
        self.arrays = PickArrays(tables.options, self.cursors, self.chosen, np.zeros_like(self.chosen))

    @property
    def awp_days(self) -> Array:
        return self.true.awp_days

    def step_cost(self, at: int, option: int, added: int) -> int:
        """The tables' own costs, where floats hold them exactly. They allow for stock that was given up."""
        if self.costs.item(option) >= 2**53:
            return added * self.tables.units[at]
        return int(self.costs.item(option) - self.costs.item(self.now.item(at)))

    def levels(self) -> Array:
        return self.now - self.tables.first[:-1]  # type: ignore[no-any-return]

    def stock(self) -> Array:
        return self.tables.stock(self.levels())


class _Picker:
    """A pick's `move` lists (position, places moved in its table, units added)."""

    def __init__(self, run: GreedyStock, root: int, weight: float, awp: float) -> None:
        self._run, self._root, self._weight = run, root, weight
        self._noise = NOISE * awp
        self.value = weight * awp

    def best(self, most: float) -> Pick | None:
        run = self._run
        gain, count, rank = best_pick(run.ranked.arrays, run.arrays, self._root, float(most), self._noise, run.together)
        if not count:
            return None
        move, cost = [], 0
        for k in range(count):
            at = run.chosen.item(k)
            option = run.to.item(at)
            added = run.added.item(option) - run.added.item(run.now.item(at))
            move.append((at, option - run.now.item(at), added))
            cost += run.step_cost(at, option, added)
        if cost > most:  # the kernel adds money as floats, which past 2**53 units can round down
            return self.best(min(float(most), float(cost)) * (1 - 1e-14))
        return Pick(gain * self._weight, cost, int(rank), move)

    def take(self, pick: Pick) -> None:
        run = self._run
        for at, places, _ in pick.move:
            run.now[at] = option = run.now.item(at) + places
            if run.ranked is not run.true:
                restock(run.ranked.arrays, at, run.sets.item(option))
            self.value = self._weight * restock(run.true.arrays, at, run.sets.item(option))
        if run.tables.is_short and any(run.now.item(at) == run.last.item(at) for at, _, _ in pick.move):
            run.read_from(run.tables, run.levels())


@kernel
def best_pick(
    waits: WaitArrays, picks: PickArrays, root: int, most: float, noise: float, together: bool
) -> tuple[float, int, int]:
    """One WRA's pick with the best return, of those that cost at most `most` and gain more than `noise`.

    Returns its fall in AWP, its number of positions and its rank. `picks.chosen` gets the positions.
    """
    best_gain, best_return, best_count, best_rank = 0.0, 0.0, 0, 0
    # Backwards, so that an assembly finds its children's next steps ready.
    for at in range(waits.nodes[root].end - 1, root - 1, -1):
        gain, cost = _next_step(waits, picks, at, most)
        rank = picks.cursors[at].rank
        if gain > noise and _ahead(gain / cost, rank, best_return, best_rank):
            best_gain, best_return, best_count, best_rank = gain, gain / cost, 1, rank
            picks.chosen[0] = at
        if not together or waits.nodes[at].count < 2:
            continue
        count = _list_tied(waits, picks, at)
        if count < 2:
            continue
        gain, cost, rank = _joint_step(waits, picks, at, count)
        if gain > noise and cost <= most and _ahead(gain / cost, rank, best_return, best_rank):
            best_gain, best_return, best_count, best_rank = gain, gain / cost, count, rank
            for k in range(count):
                picks.chosen[k] = picks.tied[k]
    return best_gain, best_count, best_rank


@inlined
def _next_step(waits: WaitArrays, picks: PickArrays, at: int, most: float) -> tuple[float, float]:
    """Point a position's cursor `to` its next step, and return the step's fall in the WRA's AWP and its cost."""
    node, own, cursor = waits.nodes[at], waits.state[at], picks.cursors[at]
    cursor.to = -1
    gain = cost = 0.0
    for index in range(cursor.now + 1, cursor.last + 1):
        option = picks.options[index]
        wait = wait_of(waits.code, node, own.awp, option.sets) if node.count else option.wait
        price = option.cost - picks.options[cursor.now].cost
        if price > most:
            break
        if wait >= own.wait:
            continue
        fall = -wra_awp_change(waits, at, wait)
        if cursor.to >= 0 and fall * cost <= gain * price:
            break
        cursor.to, gain, cost = index, fall, price
        # A batch puts a hump after level 0, so from there jump to the level with the best return.
        if node.batch == 1 or own.sets > 0:
            break
    return gain, cost


@inlined
def _list_tied(waits: WaitArrays, picks: PickArrays, at: int) -> int:
    """List an assembly's children with rf = 1 that share the longest such wait, and so gain nothing alone.

    Returns their number, or 0 if one of them has no next step.
    """
    assembly = waits.nodes[at]
    longest = waits.poles[WAIT, assembly.pole + assembly.count] * _TIED
    count, child = 0, at + 1
    while child < assembly.end and longest > 0:
        if waits.nodes[child].rf == 1 and waits.state[child].wait >= longest:
            if picks.cursors[child].to < 0:
                return 0
            picks.tied[count] = child
            count += 1
        child = waits.nodes[child].end
    return count


@inlined
def _joint_step(waits: WaitArrays, picks: PickArrays, at: int, count: int) -> tuple[float, float, int]:
    """The fall in the WRA's AWP, the cost and the rank of one step of each tied child (Appendix B)."""
    code, nodes, state, poles, order = waits
    assembly = nodes[at]
    cost, rank = 0.0, len(nodes)
    for k in range(count):
        child = picks.tied[k]
        cursor = picks.cursors[child]
        option = picks.options[cursor.to]
        poles[WAIT, nodes[child].column] = wait_of(code, nodes[child], state[child].awp, option.sets)
        cost = cost + option.cost - picks.options[cursor.now].cost
        rank = min(rank, cursor.rank)
    awp = build_pole(poles, order, assembly.pole, assembly.count)
    for k in range(count):  # put the pole back as it was
        child = picks.tied[k]
        poles[WAIT, nodes[child].column] = state[child].wait
    build_pole(poles, order, assembly.pole, assembly.count)
    return -wra_awp_change(waits, at, wait_of(code, assembly, awp, state[at].sets)), cost, rank


@inner
def _ahead(ratio: float, rank: int, best: float, best_rank: int) -> bool:
    """Whether a return beats the best so far. Returns that are equal but for rounding go by rank."""
    return ratio > best * (1 + NOISE) or (ratio >= best * (1 - NOISE) and rank < best_rank)
