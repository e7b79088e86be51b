"""A depot as arrays, and the propagation of waits from piece parts through SRAs to the WRA."""

import math
from collections.abc import Sequence

import numpy as np

from tallpole.formulas.compiled import Array, inner, kernel
from tallpole.formulas.stock.tall_pole import POLE_ROWS, RF, WAIT, raise_pole, shift
from tallpole.formulas.stock.wait_models import WaitModel, wait_model
from tallpole.formulas.stock.waits import ASSUMPTIONS, wait_and_slope
from tallpole.instances.depot import Depot

NODE = np.dtype(
    [
        ("parent", "i8"),  # -1 for a WRA
        ("end", "i8"),  # one past its last descendant
        ("base", "i8"),  # where an assembly's pole starts
        ("count", "i8"),  # of its children
        ("column", "i8"),  # its own place in its parent's pole
        ("batch", "i8"),
        ("rf", "f8"),
        ("share", "f8"),
        ("rate", "f8"),
        ("lead", "f8"),  # days to replace a unit whose repair awaits no parts
        ("kept", "f8"),  # the share of units that are repaired, and so add their AWP to `lead`
    ]
)
STATE = np.dtype([("sets", "i8"), ("wait", "f8"), ("awp", "f8")])


class Forest:
    """Every WRA's tree under one set of assumptions. A WRA is a node without stock, so its wait is its AWP."""

    def __init__(self, depot: Depot, assume: str | WaitModel, weights: Array | None = None) -> None:
        depot.require_rates()
        self.depot = depot
        self.model = wait_model(assume)
        self.assume = ASSUMPTIONS.index(self.model.name)
        positions = depot.positions
        self.roots = np.array([wra.index for wra in depot.wras], dtype=np.int64)
        pipeline_per_day = np.array([wra.price * (wra.rate or 0.0) for wra in depot.wras])
        self.weights = pipeline_per_day if weights is None else weights  # what a day of each WRA's AWP counts for
        self.quantity = np.array([position.quantity for position in positions], dtype=np.int64)
        self.stock = np.array([0 if p.parent is None else p.stock for p in positions], dtype=np.int64)
        ends, columns, bases = list(range(1, len(positions) + 1)), [0] * len(positions), [0] * len(positions)
        self.columns = 0
        for position in reversed(positions):
            if position.children:
                ends[position.index], bases[position.index] = ends[position.children[-1]], self.columns
                for column, child in enumerate(position.children, self.columns):
                    columns[child] = column
                self.columns += len(position.children) + 1
        rows = []
        for p, end, base, column in zip(positions, ends, bases, columns, strict=True):
            if p.parent is None:
                parent, lead, kept = -1, 0.0, 1.0
            elif p.children:
                parent, lead, kept = p.parent, (1 - p.scrap) * p.process_days + p.scrap * p.lead_days, 1 - p.scrap
            else:
                parent, lead, kept = p.parent, p.lead_days, 0.0
            rows.append((parent, end, base, len(p.children), column, p.batch, p.rf, p.share, p.rate, lead, kept))
        self.nodes = np.array(rows, dtype=NODE)


class WaitState:
    """The waits under some stock levels. They can be changed one position at a time."""

    def __init__(self, forest: Forest, stock: Sequence[int] | Array, rf: Array | None = None) -> None:
        self.forest = forest
        nodes = forest.nodes
        self.state = np.zeros(len(nodes), dtype=STATE)
        self.state["sets"] = np.asarray(stock, dtype=np.int64) // forest.quantity
        self.state["sets"][forest.roots] = 0
        self.poles = np.zeros((POLE_ROWS, forest.columns))
        children = nodes["parent"] >= 0
        self.poles[RF, nodes["column"][children]] = (nodes["rf"] if rf is None else rf)[children]
        self.order = np.arange(forest.columns)
        self.arrays = (forest.assume, nodes, self.state, self.poles, self.order)
        propagate(*self.arrays, 0, len(nodes))

    @property
    def awp_days(self) -> Array:
        """Of each WRA."""
        return self.state["awp"][self.forest.roots]

    @property
    def pipeline(self) -> float:
        return math.fsum((self.awp_days * self.forest.weights).tolist())

    def set_stock(self, position: int, stock: int) -> None:
        restock(*self.arrays, position, int(stock // self.forest.quantity[position]))

    def awp_change(self, position: int, wait: float) -> float:
        """What its WRA's AWP would change by, if one position's wait became `wait`."""
        return carry(self.forest.assume, self.forest.nodes, self.state, self.poles, position, float(wait))

    def wait_with(self, position: int, stock: int) -> float:
        """A position's wait at another level of its own stock."""
        node, sets = self.forest.nodes[position], int(stock // self.forest.quantity[position])
        lead = node["lead"] + node["kept"] * self.state["awp"][position]
        return wait_and_slope(self.forest.assume, node["share"], node["rate"], lead, sets, node["batch"])[0]


@inner
def wait_of(assume: int, nodes: Array, at: int, awp: float, sets: int) -> float:
    node = nodes[at]
    return wait_and_slope(assume, node.share, node.rate, node.lead + node.kept * awp, sets, node.batch)[0]


@kernel
def propagate(assume: int, nodes: Array, state: Array, poles: Array, order: Array, first: int, end: int) -> None:
    """Bring a range of positions up to date. They are in preorder, so going backwards meets children first."""
    for at in range(end - 1, first - 1, -1):
        node = nodes[at]
        if node.count:
            state[at].awp = raise_pole(poles, order, node.base, node.count)
        state[at].wait = wait_of(assume, nodes, at, state[at].awp, state[at].sets)
        if node.parent >= 0:
            poles[WAIT, node.column] = state[at].wait


@kernel
def restock(assume: int, nodes: Array, state: Array, poles: Array, order: Array, at: int, sets: int) -> float:
    """Change one position's stock, update the assemblies above it, and return its WRA's AWP."""
    state[at].sets = sets
    while True:
        propagate(assume, nodes, state, poles, order, at, at + 1)
        if nodes[at].parent < 0:
            return state[at].awp  # type: ignore[no-any-return]
        at = nodes[at].parent


@kernel
def carry(assume: int, nodes: Array, state: Array, poles: Array, at: int, wait: float) -> float:
    """The change in the WRA's AWP if one position's wait became `wait`. Nothing is altered."""
    change = wait - state[at].wait
    while nodes[at].parent >= 0:
        above = nodes[at].parent
        change = shift(poles, nodes[above].base, nodes[above].count, nodes[at].column, wait)
        if change == 0 or nodes[above].parent < 0:
            break
        wait = wait_of(assume, nodes, above, max(0.0, state[above].awp + change), state[above].sets)
        at = above
    return change  # type: ignore[no-any-return]
