"""The waits in a store under one plan. They travel up the indenture graph, from shelves through SRAs to WRAs."""

import math
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, inlined, inner, kernel
from tallpole.formulas.store.network import NONE, Network, gamma_reach
from tallpole.formulas.store.repairs import LEAST_CLEAR, RepairSpace, fill_sra_curves, repair_pipeline
from tallpole.formulas.store.tables import CurveTables, ShelfTables


class StoreState(NamedTuple):
    """A plan with its waits. Groups of shelves use separate parts of it, but each thread needs its own `space`."""

    network: Network
    tables: CurveTables
    levels: Array  # by shelf
    curves: Array  # by channel and cell
    held: Array  # by assembly and cell: the chance that a job still awaits some part
    clear: Array  # 1 less that, kept apart since either can be too small to survive a subtraction
    awp: Array  # by assembly
    weights: Array  # by assembly: what a day of its AWP adds to the value
    slopes: Array  # by channel and cell: scratch for `marginals.fill_slopes`
    space: RepairSpace


def new_state(tables: ShelfTables, weights: Array, network: Network | None = None) -> StoreState:
    """The waits at level 0 of every shelf. `weights` are by WRA. `network` may be a variant of the store's."""
    network = network or tables.store.network
    cells, assemblies = len(network.widths), len(network.assemblies)
    state = StoreState(
        network,
        tables.arrays,
        levels=np.zeros(len(network.shelves), dtype=np.int64),
        curves=np.zeros((len(network.channels), cells)),
        held=np.zeros((assemblies, cells)),
        clear=np.ones((assemblies, cells)),
        awp=np.zeros(assemblies),
        weights=np.concatenate((weights, np.zeros(assemblies - len(weights)))),
        slopes=np.zeros((len(network.channels), cells)),
        space=new_space(tables),
    )
    set_levels(state, np.zeros_like(state.levels))
    return state


def new_space(tables: ShelfTables) -> RepairSpace:
    store, mixtures = tables.store, tables.arrays.mixtures
    shelves = store.network.shelves
    on_order = (shelves["demand"] * store.longest * gamma_reach(shelves["demand_cv"]))[shelves["assembly"] != NONE]
    ends = (np.abs(mixtures["first"]) + mixtures["count"]) * (mixtures["count"] > 0)
    counts = int(3 * on_order.max(initial=0.0)) + 2 * int(ends.max(initial=0)) + 200
    edges = len(store.network.edges)
    return RepairSpace(np.empty(edges), np.empty(edges), np.empty(counts), np.empty(counts + 2))


def set_levels(state: StoreState, levels: Array) -> None:
    """Move the whole store to another plan."""
    wras = np.flatnonzero(state.network.assemblies["shelf"] == NONE)
    propagate(state, 0, levels, wras)


def total_value(state: StoreState) -> float:
    wras = state.network.assemblies["shelf"] == NONE
    return math.fsum((state.awp[wras] * state.weights[wras]).tolist())


@kernel
def propagate(state: StoreState, first: int, levels: Array, wras: Array) -> float:
    """Give some whole groups of shelves, from `first` on, these levels. Returns the value of their WRAs."""
    for shelf in range(first + len(levels) - 1, first - 1, -1):
        state.levels[shelf] = levels[shelf - first]
        assembly = state.network.shelves[shelf].assembly
        if assembly != NONE:
            combine_parts(state, assembly)
        set_curves(state, shelf)
    value = 0.0
    for wra in wras:
        combine_parts(state, wra)
        value += state.weights[wra] * state.awp[wra]
    return value


@kernel
def restock(state: StoreState, shelf: int, level: int) -> float:
    """Move one shelf to another level, and update all that waits for it. Returns the rise in the value."""
    state.levels[shelf] = level
    set_curves(state, shelf)
    return pass_up(state, shelf)


@kernel
def pass_up(state: StoreState, shelf: int) -> float:
    """Update all that waits for a shelf whose curves have changed. Returns the rise in the value."""
    network, rise = state.network, 0.0
    for place in range(network.shelves[shelf].first_above, network.shelves[shelf].end_above):
        assembly = network.above[place]
        before = state.awp[assembly]
        combine_parts(state, assembly)
        if network.assemblies[assembly].shelf == NONE:
            rise += state.weights[assembly] * (state.awp[assembly] - before)
        else:
            set_curves(state, network.assemblies[assembly].shelf)
    return rise


@inner
def combine_parts(state: StoreState, assembly: int) -> None:
    """A job waits for the last of its parts. Shelves are taken as independent."""
    network, held, clear = state.network, state.held[assembly], state.clear[assembly]
    for cell in range(len(held)):
        held[cell], clear[cell] = 0.0, 1.0
    for place in range(network.assemblies[assembly].first_part, network.assemblies[assembly].end_part):
        use = network.uses[network.parts[place]]
        rf, curve = use.rf, state.curves[use.channel]
        for cell in range(len(held)):
            late = rf * curve[cell]
            held[cell] += late * clear[cell]
            clear[cell] *= max(1 - late, LEAST_CLEAR)
    awp = 0.0
    for cell in range(len(held)):
        awp += held[cell] * network.widths[cell]
    state.awp[assembly] = awp


@inner
def set_curves(state: StoreState, number: int) -> None:
    """Bring a shelf's own curves up to date with its level, and an SRA's with its parts."""
    shelf, level = state.network.shelves[number], state.levels[number]
    if shelf.assembly == NONE or shelf.scrap == 1:
        for channel in range(shelf.first_channel, shelf.end_channel):
            row, curve = table_row(state.tables, channel, level), state.curves[channel]
            for cell in range(len(row)):
                curve[cell] = row[cell]
            for cell in range(len(row), len(curve)):
                curve[cell] = 0.0
        return
    clear, awp = state.clear[shelf.assembly], state.awp[shelf.assembly]
    pipeline = repair_pipeline(state.network, shelf, state.curves, clear, awp)
    held = state.held[shelf.assembly]
    fill_sra_curves(state.network, state.tables, shelf, level, pipeline, held, state.curves, state.space)


@inlined
def table_row(tables: CurveTables, channel: int, level: int) -> Array:
    """A channel's curve at one level, as far as it is above 0."""
    layout = tables.layout[channel]
    start = layout.start + level * layout.cells
    return tables.curves[start : start + layout.cells]
