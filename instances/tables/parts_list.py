"""The rows of a parts table, linked into assemblies and checked."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from tallpole.instances.errors import MOST_FAULTS_SHOWN
from tallpole.instances.graph import assembly_graph, top_down
from tallpole.instances.indenture import check_size
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import BillLine
from tallpole.instances.tables.bill import FIGURES, Bill
from tallpole.instances.tables.lines import differences, keys_of
from tallpole.instances.tables.roles import APPLIES, BOUGHT, CHILD, SHARED, SRA, WRA, clash
from tallpole.instances.values.cells import fold, shown

_NEEDS = (
    ("price", (WRA, SRA, BOUGHT), "every part needs a price"),
    ("rf", CHILD, "a part with a parent needs a replacement factor, between 0 and 1"),
    ("lead_days", (BOUGHT,), "a bought part (one with no parts of its own) needs a lead time in days"),
    ("process_days", (SRA,), "an SRA (a part with parts of its own) needs a repair time in days"),
)


class PartsList:
    """The rows of a parts table, linked and checked. Faults go to the table."""

    def __init__(self, table: InputTable) -> None:
        self.table = table
        self.keys: list[str | None] = [part and fold(part) for part in table["part"]]
        self.parents = keys_of(table["parent"])
        self.uses: dict[str, list[int]] = defaultdict(list)  # the rows of each part
        self.below: dict[str | None, list[int]] = {}  # the rows under each assembly, by id; under None, the WRAs
        self.assemblies: list[str] = []  # from the top down
        self._link()
        self.roles = [self._role(key, parent) for key, parent in zip(self.keys, table["parent"], strict=True)]
        self._fill_blanks()
        self._hand_down_cannibalise()
        self._check_needs()
        self._check_ranges()
        self._check_graph()
        if not table.faults:
            self._note_oddities()

    def bill(self) -> Bill:
        """The table must have no faults. Each part keeps its first spelling."""
        table = self.table
        spelling: dict[str | None, str] = {key: table["part"][rows[0]] for key, rows in self.uses.items()}
        parts = map(spelling.get, self.keys)
        parents = map(spelling.get, self.parents)
        columns = zip(table.rows, parts, parents, *(table[name] for name in FIGURES), strict=True)
        lines = list(map(BillLine._make, columns))
        below = {spelling.get(key): [lines[row] for row in rows] for key, rows in self.below.items()}
        return Bill(below, [spelling[key] for key in self.assemblies], table.name)

    def _link(self) -> None:
        table, keys = self.table, self.keys
        table.require("part")
        for row, key in enumerate(keys):
            if key is not None:
                self.uses[key].append(row)
        under: dict[str | None, dict[str, int]] = defaultdict(dict)
        for row, (key, above, parent) in enumerate(zip(keys, self.parents, table["parent"], strict=True)):
            if key is None or (parent is None and table.failed(row, "parent")):
                continue
            if above is not None and above not in self.uses:
                table.fault(
                    row,
                    "parent",
                    f"found {shown(parent)}, but that parent is unknown: no row has it as its part. "
                    "Add a row for it, leave the parent blank for a WRA, or name it with --top.",
                )
            elif (first := under[above].setdefault(key, row)) != row:
                place = "as a WRA" if parent is None else f"under {shown(parent)}"
                told_apart = differences(table, [first, row])[:1]
                advice = "".join(f" They differ in {shown(header)}, so --where can choose." for header in told_apart)
                table.fault(
                    row,
                    "part",
                    f"{shown(table['part'][row])} {place} is repeated from row {table.rows[first]}. "
                    f"A part has one row for each parent; for several units at a time, use quantity.{advice}",
                )
        self.below = {above: [rows[key] for key in sorted(rows)] for above, rows in under.items()}

    def _note_oddities(self) -> None:
        table, roles = self.table, self.roles
        for name, (counts, neutral) in APPLIES.items():
            others = {WRA, SRA, BOUGHT}.difference(counts)
            ignored = [
                row
                for row, value in enumerate(table.columns.get(name, ()))
                if value and roles[row] in others and value != neutral and not self._lends(row, name)
            ]
            table.caution(ignored, name, f"is ignored, because it counts only for {' or '.join(counts)}.")
        free = [row for row, price in enumerate(table["price"]) if price == 0]
        table.caution(free, "price", "the price is zero, so the part is free to stock, or as a WRA free to delay.")
        bare = [row for row in self.below.get(None, ()) if self.keys[row] not in self.below]
        table.caution(sorted(bare), "part", "has no parent and no parts, so it is a WRA that never waits.")

    def _lends(self, row: int, name: str) -> bool:
        return name in SHARED and len(self.uses[self.keys[row] or ""]) > 1

    def _role(self, key: str | None, parent: str | None) -> str | None:
        if key is None:
            return None
        if parent is None:
            return WRA
        return SRA if key in self.below else BOUGHT

    def _fill_blanks(self) -> None:
        """A common item's rows lend each other their figures."""
        uneven = []
        common = [rows for rows in self.uses.values() if len(rows) > 1]
        for name in SHARED:
            cells = self.table[name]
            for rows in common:
                first_rows = {cells[row]: row for row in reversed(rows) if cells[row] is not None}
                if name == "price" and len(first_rows) > 1:
                    uneven.append(max(first_rows.values()))
                if first_rows:
                    self._fill(name, rows, first_rows)
        note = "differs from another row of the same part. Each row keeps its own."
        self.table.caution(sorted(uneven), "price", note)

    def _fill(self, name: str, rows: list[int], first_rows: dict[Any, int]) -> None:
        """Fill one part's blanks in a column. `first_rows` holds each value that it has, with its first row."""
        table, cells = self.table, self.table[name]
        for row in rows:
            if cells[row] is not None or table.failed(row, name):
                continue
            cells[row] = min(first_rows)
            if len(first_rows) > 1 and name in APPLIES and self.roles[row] in APPLIES[name].roles:
                others = [f"{shown(value)} in row {table.rows[first_rows[value]]}" for value in sorted(first_rows)[:2]]
                differ = " and ".join(others)
                table.fault(row, name, f"is blank, and this part's other rows differ: {differ}. Fill it in.")

    def _hand_down_cannibalise(self) -> None:
        """A WRA's cell is the default for its parts. Deeper parts cannot be cannibalised."""
        if (cells := self.table.columns.get("cannibalise")) is None:
            return
        direct = set()
        for wra in self.below.get(None, ()):
            for row in self.below.get(self.keys[wra], ()):
                direct.add(row)
                if cells[row] is None:
                    cells[row] = cells[wra]
            cells[wra] = None
        deeper = [row for row, marked in enumerate(cells) if marked and row not in direct]
        self.table.caution(deeper, "cannibalise", "is ignored, because it counts only for a WRA's own parts.")
        for row in deeper:
            cells[row] = None

    def _check_ranges(self) -> None:
        table = self.table
        if not table.columns.keys() & {"min_stock", "unordered"}:
            return
        for row, role in enumerate(self.roles):
            figures = {name: table[name][row] for name in ("min_stock", "max_stock", "unordered", "batch")}
            if role in CHILD and not table.failed(row, "batch") and (found := clash(**figures)):
                table.fault(row, *found)

    def _check_needs(self) -> None:
        for name, roles, need in _NEEDS:
            for row, value in enumerate(self.table[name]):
                if value is None and self.roles[row] in roles:
                    self.table.lacks(row, name, need)

    def _check_graph(self) -> None:
        """Find cycles, and count the positions on the graph before any is made."""
        import networkx

        keys, below = self.keys, self.below
        inner = {
            key: {part: row for row in rows if (part := keys[row]) and part in below}
            for key, rows in below.items()
            if key is not None
        }
        graph = assembly_graph(inner)
        try:
            self.assemblies = top_down(graph)
        except networkx.NetworkXUnfeasible:
            for edges in islice(_cycles(graph), MOST_FAULTS_SHOWN):
                cycle = [inner[assembly][part] for assembly, part in edges]
                ids = [shown(self.table["part"][row]) for row in [cycle[-1], *cycle]]
                path = " > ".join(ids if len(ids) < 9 else [*ids[:4], "...", *ids[-3:]])
                self.table.fault(max(cycle), "parent", f"makes a cycle, {path}. No part can be inside itself.")
            return
        sizes: dict[str | None, int] = {}
        depths: dict[str | None, int] = {}
        for key in reversed(self.assemblies):
            depths[key] = 1 + max((depths[part] for part in inner[key]), default=0)
            check_size(self.table.name, 0, depths[key])
            sizes[key] = len(below[key]) + sum(sizes[part] for part in inner[key])
        check_size(self.table.name, sum(1 + sizes.get(keys[row], 0) for row in below.get(None, ())), 0)


def _cycles(graph: Any) -> Iterator[list[tuple[str, str]]]:
    """The edges of one cycle from each strongly connected component of the graph."""
    import networkx

    for component in networkx.strongly_connected_components(graph):
        start = min(component)
        if len(component) > 1 or graph.has_edge(start, start):
            yield networkx.find_cycle(graph.subgraph(component), start)


def require_rates(table: InputTable) -> None:
    """Give the table a fault for each WRA without a rate. Only stocking needs them."""
    for row, (part, parent, rate) in enumerate(zip(table["part"], table["parent"], table["rate"], strict=True)):
        if rate is None and parent is None and part and not table.failed(row, "parent"):
            table.lacks(row, "rate", "stocking needs the inductions per day of each WRA (a row with no parent)")
