"""The priced problem of a group of shelves with SRAs, by local search. It proves nothing.

An SRA's own stock and its parts' stock replace each other, so neither can be chosen alone. Its parts are stocked at a
ladder of prices on the SRA's own AWP, and the best pairs of a rung and a level are then valued in full.
"""

import math
from typing import NamedTuple

from tallpole.formulas.compiled import Array, inlined, inner, kernel
from tallpole.formulas.store.counts import fill_backorders
from tallpole.formulas.store.marginals import dot, fill_slopes, goes_only_on_wras, value_in_table, value_now
from tallpole.formulas.store.network import NONE, Network
from tallpole.formulas.store.propagation import StoreState, combine_parts, pass_up, restock, set_curves
from tallpole.formulas.store.repairs import mean_backorders, pipeline_spread, repair_pipeline

RUNGS = 16
_RUNG_RATIO = 0.62
_NOISE = 1e-12


class LocalSearch(NamedTuple):
    """The box, by shelf, and scratch arrays."""

    low: Array
    high: Array
    rungs: Array  # by rung, and then by part of the SRA in hand: its level. The last row has the levels to go back to
    estimates: Array  # by level of the SRA: the least priced value over the rungs
    best_rungs: Array  # and the rung that has it


@kernel
def sweep(state: StoreState, search: LocalSearch, first: int, end: int, price: float) -> bool:
    """Let each shelf reply to the others, from the WRAs down. Returns whether any moved."""
    moved = False
    for number in range(first, end):
        if state.network.shelves[number].assembly != NONE:
            moved |= _improve_sra(state, search, number, price)
        elif not _is_piece(state.network, number):
            moved |= _improve_bought(state, search, number, price)
    return moved


@inner
def _is_piece(network: Network, number: int) -> bool:
    """Whether a shelf is of a bought part that goes on just one SRA, and so is stocked together with it."""
    shelf = network.shelves[number]
    return shelf.assembly == NONE and shelf.end_use == shelf.first_use + 1 and not goes_only_on_wras(network, number)


@inner
def _best_reply(state: StoreState, search: LocalSearch, number: int, price: float) -> int:
    """A bought part's best level, if the value were linear in its curves."""
    fill_slopes(state, number)
    start, best = state.tables.first[number], state.levels[number]
    least = price * state.tables.costs[start + best] + value_now(state, number)
    for level in range(search.low[number], search.high[number] + 1):
        cost = price * state.tables.costs[start + level]
        if cost < least:
            value = cost + value_in_table(state, number, level)
            if value < least - _NOISE * abs(least):
                best, least = level, value
    return int(best)


@inlined
def _improve_bought(state: StoreState, search: LocalSearch, number: int, price: float) -> bool:
    """Below an SRA the best reply is only a guess, so it is checked, and shortened until it pays."""
    start, now, level = state.tables.first[number], state.levels[number], _best_reply(state, search, number, price)
    while level != now:
        rise = restock(state, number, level)
        if rise + price * (state.tables.costs[start + level] - state.tables.costs[start + now]) < 0:
            return True
        restock(state, number, now)
        level = now + int((level - now) / 2)
    return False


@inlined
def _improve_sra(state: StoreState, search: LocalSearch, number: int, price: float) -> bool:
    shelf, start, now = state.network.shelves[number], state.tables.first[number], state.levels[number]
    fill_slopes(state, number)
    day_value = _day_value(state, number)
    cost = state.tables.costs[start + now] + _save_rung(state, search, number, RUNGS)
    least = value_now(state, number) + price * cost
    guess = _climb_ladder(state, search, number, day_value, price)

    best_level, best_rung, best_cost = now, RUNGS, cost
    for level in range(search.low[number], search.high[number] + 1):
        if abs(level - guess) <= 1 or level == now:
            new_cost = _stock_sra(state, search, number, level, search.best_rungs[level])
            value = value_now(state, number) + price * new_cost
            if value < least - _NOISE * abs(least):
                best_level, best_rung, best_cost, least = level, search.best_rungs[level], new_cost, value
    _stock_sra(state, search, number, best_level, best_rung)
    moved = best_rung != RUNGS
    if moved and pass_up(state, number) + price * (best_cost - cost) >= 0:  # below another SRA, slopes are a guess
        _stock_sra(state, search, number, now, RUNGS)
        pass_up(state, number)
        moved = False
    # A day more on its repairs delays the demands that find its shelf empty.
    state.weights[shelf.assembly] = day_value * state.curves[shelf.first_channel, 0] * (1 - shelf.scrap)
    return moved


@inlined
def _day_value(state: StoreState, number: int) -> float:
    """What a day of an SRA's mean wait adds to the value, at the present shape of its curve."""
    shelf, widths = state.network.shelves[number], state.network.widths
    total = 0.0
    for channel in range(shelf.first_channel, shelf.end_channel):
        days = dot(state.curves[channel], widths)
        total += (
            dot(state.curves[channel], state.slopes[channel]) / days
            if days > 0
            else state.slopes[channel, 0] / widths[0]
        )
    return total


@inlined
def _climb_ladder(state: StoreState, search: LocalSearch, number: int, day_value: float, price: float) -> int:
    """Fill `rungs`, `estimates` and `best_rungs`, and return the level with the best estimate."""
    network, tables = state.network, state.tables
    shelf, low, high = network.shelves[number], search.low[number], search.high[number]
    assembly = network.assemblies[shelf.assembly]
    for level in range(low, high + 1):
        search.estimates[level], search.best_rungs[level] = math.inf, RUNGS
    for place in range(assembly.first_part, assembly.end_part):
        piece = network.uses[network.parts[place]].shelf
        if _is_piece(network, piece):
            state.levels[piece] = search.high[piece]
            set_curves(state, piece)
    combine_parts(state, shelf.assembly)

    first_mixture, backorders = tables.layout[shelf.first_channel].first_mixture, state.space.earlier
    best = state.levels[number]
    for rung in range(RUNGS):
        state.weights[shelf.assembly] = 1.25 * day_value * (1 - shelf.scrap) * _RUNG_RATIO**rung
        if not _restock_pieces(state, search, number, price) and rung > 0:
            continue
        parts_cost = _save_rung(state, search, number, rung)
        pipeline = repair_pipeline(network, shelf, state.curves, state.clear[shelf.assembly], state.awp[shelf.assembly])
        fill_backorders(pipeline.mean, pipeline_spread(pipeline), 1e-15, backorders, len(backorders))
        for level in range(low, high + 1):
            waiting = mean_backorders(tables, tables.mixtures[first_mixture + level], pipeline.mean, backorders)
            cost = tables.costs[tables.first[number] + level] + parts_cost
            estimate = day_value * waiting / max(shelf.demand, 1e-300) + price * cost
            if estimate < search.estimates[level]:
                search.estimates[level], search.best_rungs[level] = estimate, rung
                best = level if estimate < search.estimates[best] else best
    return int(best)


@inlined
def _restock_pieces(state: StoreState, search: LocalSearch, number: int, price: float) -> bool:
    """Give an SRA's pieces their best replies at its assembly's weight. Returns whether any moved."""
    network, own = state.network, state.network.shelves[number].assembly
    moved = False
    for place in range(network.assemblies[own].first_part, network.assemblies[own].end_part):
        piece = network.uses[network.parts[place]].shelf
        if _is_piece(network, piece):
            level = _best_reply(state, search, piece, price)
            if level != state.levels[piece]:
                state.levels[piece], moved = level, True
                set_curves(state, piece)
                combine_parts(state, own)
    return moved


@inner
def _save_rung(state: StoreState, search: LocalSearch, number: int, rung: int) -> float:
    """Keep the levels of an SRA's parts as a rung. Returns their cost."""
    network, cost = state.network, 0.0
    assembly = network.assemblies[network.shelves[number].assembly]
    for place in range(assembly.first_part, assembly.end_part):
        part = network.uses[network.parts[place]].shelf
        search.rungs[rung, place - assembly.first_part] = state.levels[part]
        cost += state.tables.costs[state.tables.first[part] + state.levels[part]]
    return cost


@inner
def _stock_sra(state: StoreState, search: LocalSearch, number: int, level: int, rung: int) -> float:
    """Give an SRA a level and its parts a rung, and update its own curves. Returns the cost of them all."""
    network, own = state.network, state.network.shelves[number].assembly
    assembly, cost = network.assemblies[own], state.tables.costs[state.tables.first[number] + level]
    for place in range(assembly.first_part, assembly.end_part):
        part, part_level = network.uses[network.parts[place]].shelf, search.rungs[rung, place - assembly.first_part]
        cost += state.tables.costs[state.tables.first[part] + part_level]
        if state.levels[part] != part_level:
            state.levels[part] = part_level
            set_curves(state, part)
    state.levels[number] = level
    combine_parts(state, own)
    set_curves(state, number)
    return float(cost)
