"""Ruling out levels of a shelf that another level beats, whatever the other shelves hold.

Stock of one part makes stock of every other worth more. So a shelf's slopes are steepest when all the others have
their best curves, and flattest when they have their worst. A level that loses to another even with the slopes that
suit it best is dropped. That narrows the curves, and so the slopes, until nothing more can go.
"""

import math
from typing import NamedTuple

from tallpole.formulas.compiled import Array, inlined, inner, kernel
from tallpole.formulas.store.marginals import fill_slopes, value_in_table
from tallpole.formulas.store.propagation import StoreState, combine_parts, table_row


class Brackets(NamedTuple):
    """The levels that are still open, between two states that hold each shelf's best and worst curves among them."""

    best: StoreState
    worst: StoreState
    is_open: Array  # by option
    low: Array  # by shelf: its first open level
    high: Array  # and its last


@kernel
def narrow(brackets: Brackets, shelves: Array, wras: Array, price: float) -> float:
    """Drop these shelves' dominated levels. `wras` are all that they go on. Returns those WRAs' least value."""
    for number in shelves:
        _set_brackets(brackets, number)
    changed = True
    value = 0.0
    while changed:
        changed, value = False, 0.0
        for wra in wras:
            combine_parts(brackets.best, wra)
            combine_parts(brackets.worst, wra)
            value += brackets.best.weights[wra] * brackets.best.awp[wra]
        for number in shelves:
            if brackets.low[number] < brackets.high[number] and _drop_dominated(brackets, number, price):
                _set_brackets(brackets, number)
                changed = True
    return value


@inner
def _set_brackets(brackets: Brackets, number: int) -> None:
    """Curves fall as stock rises, except from the lowest level: with a batch, a little stock can wait longer."""
    tables, shelf = brackets.best.tables, brackets.best.network.shelves[number]
    start = tables.first[number]
    low, high = 0, tables.first[number + 1] - start - 1
    while not brackets.is_open[start + low]:
        low += 1
    while not brackets.is_open[start + high]:
        high -= 1
    second = min(low + 1, high)
    while not brackets.is_open[start + second]:
        second += 1
    brackets.low[number], brackets.high[number] = low, high
    for channel in range(shelf.first_channel, shelf.end_channel):
        lowest, next_up = table_row(tables, channel, low), table_row(tables, channel, second)
        highest = table_row(tables, channel, high)
        for cell in range(len(lowest)):
            brackets.best.curves[channel, cell] = min(lowest[cell], highest[cell])
            brackets.worst.curves[channel, cell] = max(lowest[cell], next_up[cell])


@inlined
def _drop_dominated(brackets: Brackets, number: int, price: float) -> bool:
    """Test each level against the best reply to the best curves, and that to the worst. Returns whether any went."""
    tables, start = brackets.best.tables, brackets.best.tables.first[number]
    fill_slopes(brackets.best, number)
    fill_slopes(brackets.worst, number)
    dropped = False
    eager = wary = brackets.low[number]
    eager_value = wary_value = math.inf
    for level in range(brackets.low[number], brackets.high[number] + 1):
        if not brackets.is_open[start + level]:
            continue
        cost = price * tables.costs[start + level]
        if cost > eager_value:  # it would lose even if it never kept a job waiting
            brackets.is_open[start + level], dropped = False, True
            continue
        value = cost + value_in_table(brackets.best, number, level)
        if value < eager_value:
            eager, eager_value = level, value
        value = cost + value_in_table(brackets.worst, number, level)
        if value < wary_value:
            wary, wary_value = level, value
    for rival in (wary, eager):
        if not brackets.is_open[start + rival]:
            continue
        for level in range(brackets.low[number], brackets.high[number] + 1):
            if level != rival and brackets.is_open[start + level]:
                dearer_by = price * (tables.costs[start + level] - tables.costs[start + rival])
                if dearer_by + _least_rise(brackets, number, rival, level) >= 0:
                    brackets.is_open[start + level], dropped = False, True
    return dropped


@inlined
def _least_rise(brackets: Brackets, number: int, rival: int, level: int) -> float:
    """The least that the value can rise by, if a shelf moves from the rival level to this one."""
    tables, shelf, rise = brackets.best.tables, brackets.best.network.shelves[number], 0.0
    for channel in range(shelf.first_channel, shelf.end_channel):
        before, after = table_row(tables, channel, rival), table_row(tables, channel, level)
        steepest, flattest = brackets.best.slopes[channel], brackets.worst.slopes[channel]
        for cell in range(len(before)):
            change = after[cell] - before[cell]
            rise += change * (flattest[cell] if change > 0 else steepest[cell])
    return rise
