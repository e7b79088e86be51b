"""What the greedy rule of Hodges (1993), Section 2.2, may pick next in a real store."""

import math
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, inlined, inner, kernel, records
from tallpole.formulas.store.marginals import dot, fill_slopes, goes_only_on_wras, value_in_table, value_now
from tallpole.formulas.store.network import NONE, Network, ShelfGroup
from tallpole.formulas.store.propagation import StoreState, new_state, restock
from tallpole.formulas.store.tables import ShelfTables
from tallpole.instances.values.cells import fold
from tallpole.solvers.greedy import NOISE, Pick, precedence

_SHRUNK_RF = 0.999
_TIED = 1 - 1e-9

NEXT_STEP = records(
    level=int,  # that the shelf's next pick would take it to, or NONE
    gain=float,
    rank=int,
    top=int,  # the one SRA on a WRA through which the shelf reaches the value, itself included, or NONE
    found_at=int,  # the count of picks when `level` was found
    valued_at=int,  # and when `gain` was
)


class NextSteps(NamedTuple):
    steps: Array  # by shelf
    trials: Array  # by shelf: the curve that its `top` would have after the step
    changed_at: Array  # by assembly: the count of picks when it last changed
    moved_at: Array  # by shelf: the same, for its own curves


class GreedyShelves:
    """The stock that one greedy run has reached. Its `pickers` are the groups of shelves."""

    def __init__(self, tables: ShelfTables, weights: Array, ties: str) -> None:
        store, network = tables.store, tables.store.network
        self.tables, self.picks = tables, 1
        self.true = self.ranked = new_state(tables, weights)
        is_sure = network.uses["rf"] == 1
        sure_counts = np.bincount(network.uses["assembly"][is_sure], minlength=len(network.assemblies))
        rivals = np.flatnonzero(is_sure & (sure_counts[network.uses["assembly"]] > 1))
        if ties == "shrink":
            shrunk = network.uses.copy()
            shrunk["rf"][rivals] = _SHRUNK_RF
            self.ranked = new_state(tables, weights, network._replace(uses=shrunk))
        steps = np.zeros(len(store.shelves), dtype=NEXT_STEP)
        ids = [fold(shelf.part) for shelf in store.shelves]
        steps["rank"][sorted(range(len(ids)), key=ids.__getitem__)] = np.arange(len(ids))
        steps["top"] = _tops(network)
        trials = np.zeros((len(steps), len(network.widths)))
        self.next = NextSteps(steps, trials, np.ones(len(network.assemblies), np.int64), np.ones(len(steps), np.int64))
        sure_uses = network.uses[rivals if ties == "each" else rivals[:0]]
        self.pickers = [_GroupPicker(self, group, sure_uses) for group in store.groups]

    @property
    def awp_days(self) -> Array:
        return self.true.awp[: len(self.tables.store.depot.wras)]

    def stock(self) -> Array:
        return self.tables.stock(self.true.levels)


def _tops(network: Network) -> Array:
    tops = np.full(len(network.shelves), NONE)
    parents = network.assemblies["shelf"][network.uses["assembly"]].tolist()
    columns = ["first_use", "end_use", "first_channel", "end_channel", "assembly"]
    for number, (first_use, end_use, first_channel, end_channel, own) in enumerate(network.shelves[columns].tolist()):
        sras = set(parents[first_use:end_use])
        if sras == {NONE}:
            tops[number] = number if own != NONE and end_channel == first_channel + 1 else NONE
        elif NONE not in sras and len({tops[sra] for sra in sras}) == 1:
            tops[number] = tops[parents[first_use]]
    return tops


class _GroupPicker:
    """A pick's `move` lists (shelf, level, units added)."""

    def __init__(self, running: GreedyShelves, group: ShelfGroup, sure_uses: Array) -> None:
        self._running, self._group = running, group
        own = sure_uses[(sure_uses["shelf"] >= group.first) & (sure_uses["shelf"] < group.end)]
        self._sure = [own[own["assembly"] == assembly] for assembly in np.unique(own["assembly"])]
        self._noise = NOISE * self.value

    @property
    def value(self) -> float:
        state, wras = self._running.true, self._group.wras
        return float(state.awp[wras] @ state.weights[wras])

    def best(self, most: float) -> Pick | None:
        running, group = self._running, self._group
        number = best_pick(
            running.ranked, running.next, group.first, group.end, running.picks, float(most), self._noise
        )
        picks = [] if number == NONE else [self._pick([number], running.next.steps["gain"][number])]
        picks += self._tied_picks()
        return min(
            (pick for pick in picks if pick.cost <= most and pick.gain > self._noise), key=precedence, default=None
        )

    def take(self, pick: Pick) -> None:
        running = self._running
        running.picks += 1
        for number, level, _ in pick.move:
            if running.ranked is not running.true:
                restock(running.true, number, level)
            take_step(running.ranked, running.next, number, level, running.picks)

    def _pick(self, shelves: list[int], gain: float) -> Pick:
        tables, steps, levels = self._running.tables, self._running.next.steps, self._running.ranked.levels
        move, cost = [], 0
        for number in shelves:
            start, level = tables.first.item(number), int(steps["level"][number])
            added = tables.units.item(start + level) - tables.units.item(start + levels.item(number))
            move.append((number, level, added))
            cost += added * tables.prices[number]
        return Pick(float(gain), cost, int(steps["rank"][shelves].min()), move)

    def _tied_picks(self) -> list[Pick]:
        """Parts with rf = 1 that never fill, and wait equally long, gain nothing alone. Offer a step of each."""
        state, steps, picks = self._running.ranked, self._running.next.steps, []
        for uses in list(self._sure):
            curves = state.curves[uses["channel"]]
            never_fill = curves[:, 0] >= _TIED
            if np.count_nonzero(never_fill) < 2:
                self._sure = [others for others in self._sure if others is not uses]  # stock only rises
                continue
            waits = curves @ state.network.widths
            tied = uses["shelf"][never_fill & (waits >= _TIED * waits[never_fill].max())].tolist()
            if len(tied) > 1 and (steps["level"][tied] != NONE).all():
                now = state.levels[tied].tolist()
                gain = -sum(restock(state, number, int(steps["level"][number])) for number in tied)
                for number, level in zip(tied, now, strict=True):
                    restock(state, number, level)
                picks.append(self._pick(tied, gain))
        return picks


@kernel
def take_step(state: StoreState, next_steps: NextSteps, number: int, level: int, picks: int) -> None:
    restock(state, number, level)
    network = state.network
    next_steps.moved_at[number] = picks
    for place in range(network.shelves[number].first_above, network.shelves[number].end_above):
        assembly = network.above[place]
        next_steps.changed_at[assembly] = picks
        if network.assemblies[assembly].shelf != NONE:
            next_steps.moved_at[network.assemblies[assembly].shelf] = picks


@kernel
def best_pick(
    state: StoreState, next_steps: NextSteps, first: int, end: int, picks: int, most: float, noise: float
) -> int:
    """The shelf whose next step has the best return among those that cost at most `most`, or NONE."""
    best, best_return, best_rank = NONE, 0.0, 0
    for number in range(first, end):
        step = next_steps.steps[number]
        is_dear_jump = step.level > state.levels[number] + 1 and _cost(state, number, step.level) > most
        if is_dear_jump or _last_change(state.network, next_steps, number) > step.valued_at:
            _update(state, next_steps, number, picks, most, is_dear_jump)
        if step.level == NONE or step.gain <= noise or _cost(state, number, step.level) > most:
            continue
        ratio = step.gain / _cost(state, number, step.level)
        if ratio > best_return * (1 + NOISE) or (ratio >= best_return * (1 - NOISE) and step.rank < best_rank):
            best, best_return, best_rank = number, ratio, step.rank
    return best


@inner
def _cost(state: StoreState, number: int, level: int) -> float:
    start = state.tables.first[number]
    return float(state.tables.costs[start + level] - state.tables.costs[start + state.levels[number]])


@inlined
def _last_change(network: Network, next_steps: NextSteps, number: int) -> int:
    latest = 0
    for place in range(network.shelves[number].first_above, network.shelves[number].end_above):
        latest = max(latest, next_steps.changed_at[network.above[place]])
    return latest


@inlined
def _update(state: StoreState, next_steps: NextSteps, number: int, picks: int, most: float, afresh: bool) -> None:
    """Value a shelf's next step again. Below an SRA that has not changed, only the SRA's slopes are new."""
    step = next_steps.steps[number]
    step.valued_at = picks
    if goes_only_on_wras(state.network, number):
        fill_slopes(state, number)
    if step.top == NONE or afresh or next_steps.moved_at[step.top] > step.found_at:
        _find_step(state, next_steps, number, most)
        step.found_at = picks
    elif step.level != NONE:
        slopes = state.slopes[state.network.shelves[step.top].first_channel]
        step.gain = value_now(state, step.top) - dot(next_steps.trials[number], slopes)


@inlined
def _find_step(state: StoreState, next_steps: NextSteps, number: int, most: float) -> None:
    """The next level, or a later one with a better return where the first units are worth little alone.

    That is so at the start of a batched shelf, and where sets have several sizes, since a unit may complete none.
    """
    step, now, shelf = next_steps.steps[number], state.levels[number], state.network.shelves[number]
    is_direct = shelf.assembly == NONE and goes_only_on_wras(state.network, number)
    starts_batching = shelf.batch > 1 and now == 0
    last_to_try = now + _levels_to_a_set(state.network, number)
    step.level, best_return, gain = NONE, -math.inf, 0.0
    for level in range(now + 1, state.tables.first[number + 1] - state.tables.first[number]):
        cost = _cost(state, number, level)
        if cost > most and step.level != NONE:
            break
        if is_direct:
            gain = value_now(state, number) - value_in_table(state, number, level)
        else:
            gain -= restock(state, number, level)
        is_better = gain / cost > best_return
        if is_better:
            step.level, step.gain, best_return = level, gain, gain / cost
        if is_better and step.top != NONE:
            curve = state.curves[state.network.shelves[step.top].first_channel]
            for cell in range(len(curve)):
                next_steps.trials[number, cell] = curve[cell]
        is_climbing = starts_batching and (is_better or best_return <= 0)
        if level >= last_to_try and not is_climbing:
            break
    if state.levels[number] != now:
        restock(state, number, now)


@inlined
def _levels_to_a_set(network: Network, number: int) -> int:
    """So many levels are sure to add a set of every size that is drawn from a shelf."""
    shelf = network.shelves[number]
    smallest = largest = int(network.channels[shelf.first_channel].quantity)
    for channel in range(shelf.first_channel, shelf.end_channel):
        largest = max(largest, network.channels[channel].quantity)
    return 1 if largest == smallest else largest
