"""A depot as arrays, and the propagation of waits from piece parts through SRAs to the WRA."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, Record, inner, kernel, records
from tallpole.formulas.stock.tall_pole import POLE_ROWS, RF, WAIT, awp_shift, build_pole
from tallpole.formulas.stock.wait_formulas import ASK_WAIT, ask_formula, formula_of
from tallpole.formulas.stock.wait_models import WaitModel, wait_model
from tallpole.formulas.stock.waits import wait_and_slope
from tallpole.instances.depot import Depot
from tallpole.instances.tables.layout import Layout

NODE = records(
    parent=int,  # -1 for a WRA
    end=int,  # one past its last descendant
    pole=int,  # the column at which an assembly's pole starts
    count=int,  # of its children
    column=int,  # its own place in its parent's pole
    batch=int,  # s
    rf=float,
    share=float,  # p
    rate=float,  # D
    lead=float,  # days to replace a unit whose repair awaits no parts
    kept=float,  # the share of units that are repaired, and so add their AWP to `lead`
)
STATE = records(sets=int, wait=float, awp=float)


class WaitArrays(NamedTuple):
    """A `WaitState` as kernels take it."""

    code: int  # of the wait model's formula
    nodes: Array  # a NODE for each position
    state: Array  # a STATE for each position
    poles: Array  # every assembly's pole: see `tall_pole.py`
    order: Array


class Forest:
    """Every WRA's tree under one set of assumptions. A WRA is a node without stock, so its wait is its AWP."""

    def __init__(self, depot: Depot, assume: str | WaitModel, weights: Array | None = None) -> None:
        depot.require_rates()
        self.depot = depot
        self.model = wait_model(assume)
        self.layout = layout = depot._layout
        self.formula = formula_of(self.model, has_sras=depot._has_sras)
        self.roots = np.array([wra.index for wra in depot.wras], dtype=np.int64)
        pipeline_per_day = np.array([wra.price * (wra.rate or 0.0) for wra in depot.wras])
        self.weights = pipeline_per_day if weights is None else weights  # what a day of each WRA's AWP counts for
        self.quantity = layout.column("quantity", np.int64)
        self.stock = layout.column("stock", np.int64)
        self.stock[self.roots] = 0
        self.nodes = _nodes(layout)
        self.columns = int(np.count_nonzero(self.nodes["count"]) + self.nodes["count"].sum())  # of all the poles
        # Waits travel up the indenture graph. Bought parts have turn 0, and each assembly has its place in that order.
        turns = layout.by_part({part: turn for turn, part in enumerate(reversed(depot._bill.assemblies), 1)})
        self.upward = np.argsort(turns, kind="stable")

    def figures(self, span: slice) -> Array:
        """A row for each of some positions, of what its wait depends on. Assemblies with the same rows are alike."""
        names = ("count", "batch", "rf", "share", "rate", "lead", "kept")
        return np.stack([self.nodes[name][span] for name in names], axis=1, dtype=float)


def _nodes(layout: Layout) -> Array:
    nodes = np.zeros(len(layout.positions), dtype=NODE)
    nodes["parent"], nodes["end"] = layout.parents, layout.ends
    for name in ("batch", "rf", "share", "rate"):
        nodes[name] = layout.column(name)
    _lay_out_poles(nodes)

    lead_days, process_days, scrap = map(layout.column, ("lead_days", "process_days", "scrap"))
    is_assembly, is_wra = nodes["count"] > 0, nodes["parent"] < 0
    nodes["lead"] = np.where(is_assembly, (1 - scrap) * process_days + scrap * lead_days, lead_days)
    nodes["kept"] = np.where(is_assembly, 1 - scrap, 0.0)
    nodes["lead"][is_wra], nodes["kept"][is_wra], nodes["batch"][is_wra] = 0.0, 1.0, 0
    return nodes


def _lay_out_poles(nodes: Array) -> None:
    """Each assembly's pole has a column for each child, and one more. The last assembly's pole comes first."""
    parts = np.flatnonzero(nodes["parent"] >= 0)
    parts = parts[np.argsort(nodes["parent"][parts], kind="stable")]  # siblings together, in order
    parents = nodes["parent"][parts]
    nodes["count"] = counts = np.bincount(parents, minlength=len(nodes))
    widths = np.where(counts > 0, counts + 1, 0)
    nodes["pole"] = np.where(counts > 0, widths.sum() - widths.cumsum(), 0)
    among_siblings = np.arange(len(parts)) - np.searchsorted(parents, parents)
    nodes["column"][parts] = nodes["pole"][parents] + among_siblings


class WaitState:
    """The waits under some stock levels. They can be changed one position at a time."""

    def __init__(self, forest: Forest, stock: Sequence[int] | Array, rf: Array | None = None) -> None:
        self.forest = forest
        nodes = forest.nodes
        self.state = np.zeros(len(nodes), dtype=STATE)
        self.state["sets"] = np.asarray(stock, dtype=np.int64) // forest.quantity
        self.state["sets"][forest.roots] = 0
        poles = np.zeros((POLE_ROWS, forest.columns))
        children = nodes["parent"] >= 0
        poles[RF, nodes["column"][children]] = (nodes["rf"] if rf is None else rf)[children]
        self.arrays = WaitArrays(forest.formula.code, nodes, self.state, poles, np.arange(forest.columns))
        propagate(self.arrays, forest.upward)

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self.arrays = self.arrays._replace(code=self.forest.formula.code)  # a copied formula has a code of its own

    @property
    def awp_days(self) -> Array:
        """Of each WRA."""
        return self.state["awp"][self.forest.roots]

    @property
    def pipeline(self) -> float:
        return math.fsum((self.awp_days * self.forest.weights).tolist())

    def awp_change(self, position: int, wait: float) -> float:
        """What its WRA's AWP would change by, if one position's wait became `wait`."""
        return float(wra_awp_change(self.arrays, position, float(wait)))

    def wait_with(self, position: int, stock: int) -> float:
        """A position's wait at another level of its own stock."""
        sets = int(stock // self.forest.quantity[position])
        return float(_wait_with(self.arrays.code, self.forest.nodes, self.state, position, sets))


@inner
def wait_of(code: int, node: Record, awp: float, sets: int) -> float:
    """A position's wait. An SRA's repair takes the place of an order, and is longer by the SRA's own AWP."""
    lead = node.lead + node.kept * awp
    if code >= 0:
        return wait_and_slope(code, node.share, node.rate, lead, sets, node.batch)[0]
    return ask_formula(code, ASK_WAIT, node, sets, lead, 0.0, 0.0)


@kernel
def _wait_with(code: int, nodes: Array, state: Array, at: int, sets: int) -> float:
    return wait_of(code, nodes[at], state[at].awp, sets)


@inner
def update(arrays: WaitArrays, at: int) -> None:
    """Work out one position's AWP and wait from its children's waits, and hand the wait to its parent."""
    node, own = arrays.nodes[at], arrays.state[at]
    if node.count:
        own.awp = build_pole(arrays.poles, arrays.order, node.pole, node.count)
    own.wait = wait_of(arrays.code, node, own.awp, own.sets)
    if node.parent >= 0:
        arrays.poles[WAIT, node.column] = own.wait


@kernel
def propagate(arrays: WaitArrays, upward: Array) -> None:
    """Update positions in an order that has each part before its assembly."""
    for turn in range(len(upward)):
        update(arrays, upward[turn])


@kernel
def restock(arrays: WaitArrays, at: int, sets: int) -> float:
    """Change one position's stock, update the assemblies above it, and return its WRA's AWP."""
    arrays.state[at].sets = sets
    while True:
        update(arrays, at)
        parent = arrays.nodes[at].parent
        if parent < 0:
            return arrays.state[at].awp  # type: ignore[no-any-return]
        at = parent


@kernel
def wra_awp_change(arrays: WaitArrays, at: int, wait: float) -> float:
    """The change in the WRA's AWP if one position's wait became `wait`. Nothing is altered."""
    node = arrays.nodes[at]
    change: float = wait - arrays.state[at].wait
    while node.parent >= 0:
        assembly, now = arrays.nodes[node.parent], arrays.state[node.parent]
        change = awp_shift(arrays.poles, assembly.pole, assembly.count, node.column, wait)
        if change == 0 or assembly.parent < 0:
            break
        wait = wait_of(arrays.code, assembly, max(0.0, now.awp + change), now.sets)
        node = assembly
    return change
