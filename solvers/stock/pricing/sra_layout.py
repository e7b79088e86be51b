"""The arrays in which kernels keep what is known of one WRA's SRAs, and those in which they solve one box.

Each SRA's plans are partitioned into boxes. A box has two lists of points, both in rising cost and falling wait: real
*plans*, and the *corners* of a convex curve that no plan of the box lies below. Kernels cannot make arrays, so these
are linked lists in arrays with room to spare.
"""

from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, records
from tallpole.formulas.stock.propagation import WaitArrays
from tallpole.solvers.stock.pricing.layout import indices

END = -1  # of a linked list
INSIDE, APART = -1, -2  # how one box may lie to another

BOX = records(
    at=int,  # its assembly's position
    length=int,  # the positions in that assembly, itself included
    low=int,  # where its lowest levels start in `levels`
    high=int,
    corners=int,  # the first, in `points`
    corner_count=int,
    plans=int,  # the first, in `points`
    next=int,  # box of the same SRA
    overlap=int,  # with the parent's box in hand: INSIDE, APART, or a position at which that box's edge cuts this one
)
POINT = records(
    cost=float,
    wait=float,
    price=float,  # for a corner, the return along the edge to the next
    levels=int,  # for a plan, where they start in `levels`
    next=int,
)
TASK = records(
    box=int,
    wait=float,  # at which its curve is to be brought closer to its plans
    least=float,  # the gap between them, in money, at which the task is done
    enough=float,  # a gap that is of no more interest to the parent
    solves=int,  # that are left
)
COUNTS = records(boxes=int, points=int, levels=int, tasks=int, options=int, changes=int)
USED, WANTED = range(2)

MEMBER = records(
    at=int,  # a child's position
    last=int,  # for a bought part, its last level that could pay
    plan=int,  # for an SRA, the real plan that stands in for its option
    loss=float,  # and by how much that is worse, in money
)


class PricingTables(NamedTuple):
    """The whole depot."""

    waits: WaitArrays  # scratch, to value plans
    options: Array  # the level tables
    first: Array  # each position's first option
    convex_from: Array  # each position's level after which the steps' returns only fall


class SraBoxes(NamedTuple):
    """Box k is the first of the assembly k positions after the WRA. So box 0 is the WRA's box in hand."""

    boxes: Array  # BOX
    points: Array  # POINT
    levels: Array
    tasks: Array  # TASK: a stack
    counts: Array  # COUNTS: those USED, and those WANTED for the next solve. `changes` counts all that is learnt.


class MemberSpace(NamedTuple):
    """Scratch for one box's children, in the order bought parts, then SRAs."""

    members: Array  # MEMBER
    ends: Array  # their first and last options, as `solve_assembly` takes a box
    picks: Array  # the plans that it returns
    owners: Array  # by option of an SRA: the box that it comes from
    plan: Array  # the levels of the latest real plan


def first_boxes(nodes: Array, root: int, low: Array, high: Array) -> SraBoxes:
    """One box for each SRA, which `start_box` has yet to fill. `nodes`, `low` and `high` are the WRA's own."""
    length, places = len(nodes), np.arange(len(nodes))
    boxes = np.zeros(length, dtype=BOX)
    boxes["at"], boxes["length"], boxes["next"] = root + places, nodes["end"] - root - places, END
    boxes["low"], boxes["high"] = 2 * length + places, 3 * length + places
    boxes["low"][0], boxes["high"][0] = 0, length
    boxes["corners"] = boxes["plans"] = END
    counts = np.zeros(2, dtype=COUNTS)
    counts["boxes"], counts["levels"] = length, 4 * length
    sras = np.flatnonzero(nodes["count"])[1:]
    counts[WANTED]["points"] = 3 * len(sras)
    counts[WANTED]["levels"] += 2 * boxes["length"][sras].sum()
    points, tasks = np.empty(0, dtype=POINT), np.empty(2 * len(sras), dtype=TASK)
    return with_room(SraBoxes(boxes, points, np.concatenate((low, high, low, high)), tasks, counts))


def with_room(known: SraBoxes) -> SraBoxes:
    """The same boxes, in arrays that are as long as is WANTED."""

    def longer(name: str) -> Array:
        short: Array = getattr(known, name)
        wanted = int(known.counts[WANTED][name])
        if wanted <= len(short):
            return short
        room = np.empty(2 * wanted + 64, dtype=short.dtype)
        room.view(np.int64)[: short.nbytes // 8] = short.view(np.int64)  # far quicker than field by field
        return room

    return known._replace(boxes=longer("boxes"), points=longer("points"), levels=longer("levels"))


def member_space(children: int, options: int, positions: int) -> MemberSpace:
    members = np.empty(children, dtype=MEMBER)
    return MemberSpace(
        members, indices(2, children + 1), indices(3, children + 1), indices(options), indices(positions)
    )
