"""What a change on one shelf is worth, with all else as it is."""

import math

from tallpole.formulas.compiled import Array, inlined, inner, kernel
from tallpole.formulas.store.network import NONE, Network
from tallpole.formulas.store.propagation import StoreState, pass_up, restock, set_curves, table_row
from tallpole.formulas.store.repairs import LEAST_CLEAR


@inlined
def goes_only_on_wras(network: Network, number: int) -> bool:
    """Then the value is linear in the shelf's curves."""
    lowest = network.above[network.shelves[number].first_above]
    return bool(network.assemblies[lowest].shelf == NONE)


@inner
def fill_slopes(state: StoreState, number: int) -> None:
    """Set what each cell of a shelf's curves adds to the value: it counts only if no other part holds the job."""
    network = state.network
    shelf = network.shelves[number]
    for channel in range(shelf.first_channel, shelf.end_channel):
        for cell in range(len(network.widths)):
            state.slopes[channel, cell] = 0.0
    for place in range(shelf.first_use, shelf.end_use):
        use = network.uses[place]
        rf, weight = use.rf, use.rf * state.weights[use.assembly]
        clear, curve, slopes = state.clear[use.assembly], state.curves[use.channel], state.slopes[use.channel]
        for cell in range(len(slopes)):
            slopes[cell] += weight * network.widths[cell] * clear[cell] / max(1 - rf * curve[cell], LEAST_CLEAR)


@inner
def dot(curve: Array, slopes: Array) -> float:
    total = 0.0
    for cell in range(len(curve)):
        total += curve[cell] * slopes[cell]
    return total


@inner
def value_in_table(state: StoreState, number: int, level: int) -> float:
    """After `fill_slopes`, what a shelf adds to the value if its curves are those in the table."""
    shelf, total = state.network.shelves[number], 0.0
    for channel in range(shelf.first_channel, shelf.end_channel):
        total += dot(table_row(state.tables, channel, level), state.slopes[channel])
    return total


@inner
def value_now(state: StoreState, number: int) -> float:
    """After `fill_slopes`, what a shelf adds to the value with the curves that it has."""
    shelf, total = state.network.shelves[number], 0.0
    for channel in range(shelf.first_channel, shelf.end_channel):
        total += dot(state.curves[channel], state.slopes[channel])
    return total


@kernel
def fill_rises(state: StoreState, first: int, low: Array, high: Array, rises: Array) -> None:
    """For the shelves from `first` on, set the rise in the value at each option from level `low` to `high`."""
    for number in range(first, first + len(low)):
        now, start = state.levels[number], state.tables.first[number]
        levels = range(low[number - first], high[number - first] + 1)
        if state.network.shelves[number].assembly == NONE and goes_only_on_wras(state.network, number):
            fill_slopes(state, number)
            before = value_now(state, number)
            for level in levels:
                rises[start + level] = value_in_table(state, number, level) - before
            continue
        rise = 0.0
        for level in levels:
            if level != now:
                rise += restock(state, number, level)
            rises[start + level] = rise if level != now else 0.0
        if state.levels[number] != now:
            restock(state, number, now)


@kernel
def fill_delays(state: StoreState, delays: Array) -> None:
    """For each shelf, the fall in the value if it never kept a job waiting."""
    for number in range(len(delays)):
        shelf = state.network.shelves[number]
        if goes_only_on_wras(state.network, number):
            fill_slopes(state, number)
            delays[number] = value_now(state, number)
            continue
        for channel in range(shelf.first_channel, shelf.end_channel):
            for cell in range(state.curves.shape[1]):
                state.curves[channel, cell] = 0.0
        delays[number] = math.fabs(min(0.0, pass_up(state, number)))
        set_curves(state, number)
        pass_up(state, number)
