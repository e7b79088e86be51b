"""The named tuples that the pricing kernels take, and the scratch arrays that they work in.

Kernels see an assembly as a list of children, each with a run of *options*: levels of stock, with costs rising and
waits falling. A *plan* is the index of one option of each child. A *box* is all the plans from `low` to `high`.
"""

from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, inner, records
from tallpole.formulas.stock.tall_pole import WAIT, build_pole

BEST_FIRST = 512  # an SRA's search goes depth first once it has this many open boxes
BLOCK_BITS = 6  # 2 to this power is the number of time slices in a block

_DEPTH = 96  # of the priced problem's search

# One entry for each option of each child that is not yet fixed, from the dearest down. It stands for the step down to
# that option, so a child's first entry has no width.
STEP = records(
    child=int,
    option=int,
    place=int,  # of its wait among all the entries' waits, which cut the time axis into slices
    pool=int,  # the first of the steps that share its key
    width=float,  # the money that it saves
    change=float,  # in the priced value, in the latest order
    average=float,  # of the changes, over the orders
    mass=float,  # the integral of G over the slice whose place is this entry's index
)
BLOCK = records(
    factor=float,  # by which all its slices' masses are still to be multiplied
    mass=float,  # their sum, before that
)
FOUND = records(value=float)  # the priced value of the best plan so far


class ChildOptions(NamedTuple):
    """An assembly's children. Their options lie side by side in `costs` and `waits`."""

    costs: Array
    waits: Array
    convex_from: Array  # by child: from this option on, each step saves less wait for its money than the one before
    poles: Array  # the assembly's pole: see `tall_pole.py`
    order: Array  # one longer than the number of children. The other arrays may have room to spare.


class OpenBoxes(NamedTuple):
    """The boxes that a branch and bound has still to search, one to a row."""

    lows: Array
    highs: Array
    bounds: Array


class StepSpace(NamedTuple):
    """Scratch for the Lovász bound."""

    steps: Array  # STEP
    keys: Array  # by step: an order takes the highest key first
    ranked: Array  # the steps in that order
    spare: Array  # twice as long, for sorting
    floats: Array
    blocks: Array  # BLOCK


class PricedSpace(NamedTuple):
    """Scratch for `solve_priced`."""

    boxes: OpenBoxes
    lovasz: StepSpace
    found: Array  # one FOUND
    halt: Array  # its one element is set from outside, to make the search return what it has


class TangentSpace(NamedTuple):
    """Scratch for `solve_assembly`, whose boxes have a last column for the assembly's own stock."""

    boxes: OpenBoxes
    slopes: Array  # by open box: the tangent to try first
    ends: Array  # two rows: `low` and `high` of the box in hand
    plans: Array  # three rows, of the children alone: the latest plan, and a cheaper and a dearer one around it
    found: Array  # one FOUND


def indices(*shape: int) -> Array:
    return np.empty(shape, dtype=np.int64)


def scratch_space(children: int, options: int, halt: Array) -> tuple[PricedSpace, TangentSpace]:
    """Room for one thread to search an assembly with at most so many children and options."""

    def boxes(rows: int, columns: int) -> OpenBoxes:
        return OpenBoxes(indices(rows, columns), indices(rows, columns), np.empty(rows))

    lovasz = StepSpace(
        steps=np.empty(options, STEP),
        keys=np.empty(options),
        ranked=indices(options),
        spare=indices(2 * options),
        floats=np.empty(options),
        blocks=np.empty((options >> BLOCK_BITS) + 1, BLOCK),
    )
    rows = BEST_FIRST + 256
    tangents = TangentSpace(
        boxes=boxes(rows, children + 1),
        slopes=np.empty(rows),
        ends=indices(2, children + 1),
        plans=indices(3, children),
        found=np.empty(1, FOUND),
    )
    return PricedSpace(boxes(_DEPTH, children), lovasz, np.empty(1, FOUND), halt), tangents


@inner
def copy(source: Array, target: Array) -> None:
    """As much as both hold. A slice assignment takes seconds to compile."""
    for j in range(min(len(source), len(target))):
        target[j] = source[j]


@inner
def widest_child(costs: Array, low: Array, high: Array) -> int:
    """The child whose spending differs most between two plans."""
    widest = 0
    for child in range(len(low)):
        if costs[high[child]] - costs[low[child]] > costs[high[widest]] - costs[low[widest]]:
            widest = child
    return widest


@inner
def awp_and_cost(children: ChildOptions, plan: Array) -> tuple[float, float]:
    """Value a plan, and leave the pole built for it."""
    costs, waits, _, poles, order = children
    cost, count = 0.0, len(order) - 1
    for child in range(count):
        poles[WAIT, child] = waits[plan[child]]
        cost += costs[plan[child]]
    return build_pole(poles, order, 0, count), cost
