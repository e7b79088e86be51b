"""The parts table: its checks, its defaults, and the positions that it describes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields, make_dataclass, replace
from itertools import islice
from typing import Any, Unpack

from tallpole.instances.errors import MOST_FAULTS_SHOWN
from tallpole.instances.indenture import apportion, check_size, demand, overloaded, with_stock
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import check_renamings, read_table
from tallpole.instances.reading.schemas import PARTS, Schema
from tallpole.instances.records import Position
from tallpole.instances.tables.indented import derive_parents
from tallpole.instances.values.cells import PLACEHOLDERS, fold, shown

_SHARED = ("name", "price", "lead_days", "process_days")  # a blank is taken from another row of the same part

WRA, SRA, BOUGHT = "a WRA", "an SRA", "a bought part"
_CHILD = (SRA, BOUGHT)
# The rows on which each column counts, and the value that says nothing anywhere else.
APPLIES: dict[str, tuple[tuple[str, ...], float]] = {
    "price": ((WRA, SRA, BOUGHT), 0),
    "rate": ((WRA,), 0),
    "rf": (_CHILD, 1),
    "lead_days": (_CHILD, 0),
    "process_days": ((WRA, SRA), 0),
    "stock": (_CHILD, 0),
    "quantity": (_CHILD, 1),
    "step": (_CHILD, 1),
    "batch": (_CHILD, 1),
    "max_stock": (_CHILD, 0),
    "scrap": ((SRA,), 0),
    "ship_days": ((WRA,), 0),
    "install_days": ((WRA,), 0),
}
_NEEDS = (
    ("price", (WRA, SRA, BOUGHT), "every part needs a price"),
    ("rf", _CHILD, "a part with a parent needs a replacement factor, between 0 and 1"),
    ("lead_days", (BOUGHT,), "a bought part (one with no parts of its own) needs a lead time in days"),
    ("process_days", (SRA,), "an SRA (a part with parts of its own) needs a repair time in days"),
)

# A frozen dataclass takes five times as long to fill as this twin, which then becomes one.
_Draft = make_dataclass("_Draft", [field.name for field in fields(Position)], slots=True)


def role(position: Position) -> str:
    return WRA if position.parent is None else SRA if position.children else BOUGHT


def read_parts(source: Any, options: Options, schema: Schema = PARTS) -> InputTable:
    """A parts table with a parent column, however the file shows parents."""
    table = read_table(source, schema, options)
    if "level" in table.columns:
        derive_parents(table)
    elif "parent" in table.columns:
        parents = table["parent"]
        blanks = {parent for parent in set(parents) if parent and parent.lower() in PLACEHOLDERS}
        if blanks and (blanks := {fold(text) for text in blanks} - {fold(part) for part in table["part"] if part}):
            table.columns["parent"] = [None if parent and fold(parent) in blanks else parent for parent in parents]
    return table


def read_partial_parts(source: Any, **reading: Unpack[ReadOptions]) -> list[dict[str, Any]]:
    """The rows of a parts table that may lack any column but `part`. A blank is None."""
    schema = replace(PARTS, fields=tuple(replace(f, required=f.name == "part") for f in PARTS.fields), either=())
    options = Options.of(reading)
    table = read_parts(source, options, schema)
    check_renamings([table], options)
    table.require("part")
    table.check()
    names = [name for name in table.columns if name != "level"]
    return [{name: table[name][row] for name in names} for row in range(len(table))]


class PartsList:
    """The rows of a parts table, linked and checked. Faults go to the table."""

    def __init__(self, table: InputTable) -> None:
        self.table = table
        self.keys: list[str | None] = [part and fold(part) for part in table["part"]]
        self.uses: dict[str, list[int]] = defaultdict(list)  # the rows of each part
        self.below: dict[str | None, list[int]] = {}  # the rows under each assembly, by id; under None, the WRAs
        self._link()
        self.roles = [
            None if key is None else WRA if parent is None else SRA if key in self.below else BOUGHT
            for key, parent in zip(self.keys, table["parent"], strict=True)
        ]
        self._fill_blanks()
        self._check_needs()
        self.sizes = self._measure()
        if not table.faults:
            self._note_oddities()

    def _link(self) -> None:
        table, keys = self.table, self.keys
        table.require("part")
        for row, key in enumerate(keys):
            if key is not None:
                self.uses[key].append(row)
        under: dict[str | None, dict[str, int]] = defaultdict(dict)
        folded = {parent: parent and fold(parent) for parent in set(table["parent"])}
        for row, (key, parent) in enumerate(zip(keys, table["parent"], strict=True)):
            if key is None or (parent is None and table.failed(row, "parent")):
                continue
            above = folded[parent]
            if above is not None and above not in self.uses:
                table.fault(
                    row,
                    "parent",
                    f"found {shown(parent)}, but that parent is unknown: no row has it as its part. "
                    "Add a row for it, or leave the parent blank for a WRA.",
                )
            elif (first := under[above].setdefault(key, row)) != row:
                place = "as a WRA" if parent is None else f"under {shown(parent)}"
                table.fault(
                    row,
                    "part",
                    f"{shown(table['part'][row])} {place} is repeated from row {table.rows[first]}. "
                    "A part has one row for each parent; for several units at a time, use quantity.",
                )
        self.below = {above: [rows[key] for key in sorted(rows)] for above, rows in under.items()}

    def _note_oddities(self) -> None:
        table, roles = self.table, self.roles
        for name, (counts, neutral) in APPLIES.items():
            others = {WRA, SRA, BOUGHT}.difference(counts)
            idle = [
                row
                for row, value in enumerate(table.columns.get(name, ()))
                if value and roles[row] in others and value != neutral and not self._lends(row, name)
            ]
            table.caution(idle, name, f"is ignored, because it counts only for {' or '.join(counts)}.")
        free = [row for row, price in enumerate(table["price"]) if price == 0]
        table.caution(free, "price", "the price is zero, so the part is free to stock, or as a WRA free to delay.")
        bare = [row for row in self.below.get(None, ()) if self.keys[row] not in self.below]
        table.caution(sorted(bare), "part", "has no parent and no parts, so it is a WRA that never waits.")

    def _lends(self, row: int, name: str) -> bool:
        return name in _SHARED and len(self.uses[self.keys[row] or ""]) > 1

    def _fill_blanks(self) -> None:
        table = self.table
        common = [rows for rows in self.uses.values() if len(rows) > 1]
        uneven = []
        for name in _SHARED:
            cells = table[name]
            for rows in common:
                given = {cells[row]: row for row in reversed(rows) if cells[row] is not None}
                if name == "price" and len(given) > 1:
                    uneven.append(max(given.values()))
                for row in rows if given else ():
                    if cells[row] is not None or table.failed(row, name):
                        continue
                    cells[row] = min(given)
                    if len(given) > 1 and name in APPLIES and self.roles[row] in APPLIES[name][0]:
                        others = " and ".join(f"{shown(v)} in row {table.rows[given[v]]}" for v in sorted(given)[:2])
                        table.fault(row, name, f"is blank, and this part's other rows differ: {others}. Fill it in.")
        table.caution(sorted(uneven), "price", "differs from another row of the same part. Each row keeps its own.")

    def _check_needs(self) -> None:
        for name, roles, need in _NEEDS:
            for row, value in enumerate(self.table[name]):
                if value is None and self.roles[row] in roles:
                    self.table.lacks(row, name, need)

    def _measure(self) -> dict[str | None, int]:
        """The positions below each assembly, counted on the graph before any is made."""
        import networkx

        keys, below = self.keys, self.below
        graph = networkx.DiGraph()
        graph.add_nodes_from(key for key in below if key is not None)
        graph.add_edges_from(
            (key, keys[row], {"row": row}) for key in list(graph) for row in below[key] if keys[row] in below
        )
        try:
            order = list(networkx.topological_sort(graph))
        except networkx.NetworkXUnfeasible:
            for loop in islice(_loops(graph), MOST_FAULTS_SHOWN):
                ids = [shown(self.table["part"][row]) for row in [loop[-1], *loop]]
                path = " > ".join(ids if len(ids) < 9 else [*ids[:4], "...", *ids[-3:]])
                self.table.fault(max(loop), "parent", f"makes a cycle, {path}. No part can be inside itself.")
            return {}
        sizes: dict[str | None, int] = {}
        depths: dict[str | None, int] = {}
        for key in reversed(order):
            depths[key] = 1 + max((depths[inner] for inner in graph[key]), default=0)
            check_size(self.table.name, 0, depths[key])
            sizes[key] = len(below[key]) + sum(sizes[inner] for inner in graph[key])
        check_size(self.table.name, sum(1 + sizes.get(keys[row], 0) for row in below.get(None, ())), 0)
        return sizes

    def expand(self) -> tuple[list[Position], list[int]]:
        """Every position, in preorder, and the row that each comes from. None, if the table has faults."""
        if self.table.faults:
            return [], []
        table, keys, below, sizes = self.table, self.keys, self.below, self.sizes
        ids = table["part"]
        cells = list(zip(table["name"], *(table[name] for name in APPLIES), strict=True))
        positions: list[Position] = []
        origins: list[int] = []

        def add(row: int, above: Position | None, used_on: tuple[str, ...]) -> None:
            name, price, rate, rf, lead, process, stock, quantity, step, batch, most, scrap, ship, install = cells[row]
            index, key = len(positions), keys[row] or ""
            part, inside = ids[self.uses[key][0]], below.get(key, ())
            children, following = [], index + 1
            for child in inside:
                children.append(following)
                following += 1 + sizes.get(keys[child], 0)
            # fmt: off
            if above is None:
                position = _Draft(
                    index, part, name or "", (), None, index, tuple(children), price, rate, 1.0, 1.0,
                    0.0, process or 0.0, 0, 1, 1, 1, None, 0.0, ship or 0.0, install or 0.0,
                )
            else:
                position = _Draft(
                    index, part, name or "", used_on, above.index, above.wra, tuple(children), price, above.rate, rf,
                    above.share * (1 - above.scrap) * rf, process if lead is None else lead, process if inside else 0.0,
                    stock or 0, quantity or 1, step or quantity or 1, batch or 1, most,
                    scrap if inside and scrap else 0.0, 0.0, 0.0,
                )
            # fmt: on
            position.__class__ = Position
            positions.append(position)
            origins.append(row)
            if inside:
                path = (*used_on, part)
                for child in inside:
                    add(child, position, path)

        for row in below.get(None, ()):
            add(row, None, ())
        self._divide_stock(positions, origins)
        for row, reason in {origins[index]: reason for index, reason in overloaded(positions).items()}.items():
            table.fault(row, "lead_days", reason)
        return positions, origins

    def _divide_stock(self, positions: list[Position], origins: list[int]) -> None:
        places = defaultdict(list)
        for position, row in zip(positions, origins, strict=True):
            if position.stock:
                places[row].append(position)
        over = set()
        for row, held in places.items():
            total = held[0].stock
            shares = apportion(total, [demand(place) for place in held]) if len(held) > 1 else [total]
            for place, stock in zip(held, shares, strict=True):
                if place.max_stock is not None and stock > place.max_stock:
                    over.add(row)
                if stock != total or row in over:
                    positions[place.index] = with_stock(place, stock)
        self.table.caution(sorted(over), "stock", "is above max_stock. The stock is kept, and none will be added.")


def _loops(graph: Any) -> Iterator[list[int]]:
    """The rows of one cycle from each tangle of the graph."""
    import networkx

    for tangle in networkx.strongly_connected_components(graph):
        start = min(tangle)
        if len(tangle) > 1 or graph.has_edge(start, start):
            yield [graph.edges[edge]["row"] for edge in networkx.find_cycle(graph.subgraph(tangle), start)]
