"""Naming a position in a table: its part, and in `used_on` the assemblies above it."""

import contextlib
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from tallpole.instances.errors import MOST_FAULTS_SHOWN
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Position
from tallpole.instances.values.cells import PLACEHOLDERS, fold, shown
from tallpole.instances.values.ids import KnownIds, differ_by_zeros

_STEP = re.compile(r'\s*(?:"((?:[^"]|"")*)"\s*|([^>]*))(?:>|$)')
_MOST_IDS_SEARCHED = 5_000

Ids = tuple[str, ...]


def place_text(used_on: Sequence[str]) -> str:
    """A place as one cell. An id that holds `>` or a quote is quoted.

    >>> print(place_text(["RADAR", "A>B"]))
    RADAR > "A>B"
    """
    plain = " > ".join(used_on)
    if '"' not in plain and plain.count(">") < len(used_on):
        return plain
    return " > ".join('"' + id.replace('"', '""') + '"' if ">" in id or '"' in id else id for id in used_on)


def _paths(place: str | Ids) -> list[Ids]:
    """The lists of folded ids that a cell may mean, the likeliest first."""
    if isinstance(place, tuple):
        return [tuple(map(fold, place))]
    ways = [[quoted.replace('""', '"') or plain for quoted, plain in _STEP.findall(place)], [place]]
    if place.startswith("[") and place.count("[") == 1:
        with contextlib.suppress(ValueError):
            ways.append([str(id) for id in json.loads(place.replace("'", '"'))])
    ways.append(re.split("[/|;,→]", place))
    return [path for way in ways if (path := tuple(fold(id) for id in way if id.strip()))]


class Places:
    """Finds the positions that the rows of another table name."""

    def __init__(self, positions: Iterable[Position]) -> None:
        self.by_part: dict[str, list[Position]] = defaultdict(list)
        for position in positions:
            self.by_part[fold(position.part)].append(position)
        self._indexes: dict[str, tuple[dict[Ids, Position], dict[str, list[Ids]]]] = {}
        self._ids = KnownIds(self.by_part)
        self._hints = 0
        self._mended: dict[tuple[str, str], list[int]] = defaultdict(list)

    def find(self, part: str) -> list[Position]:
        return self.by_part.get(fold(part), [])

    def of_cell(self, table: InputTable, row: int, name: str) -> list[Position]:
        """A part's positions, even if a spreadsheet has dropped the zeros from its id."""
        part = table[name][row]
        if (key := self._ids.match(part)) is None:
            return []
        if differ_by_zeros(part, key):
            self._mended[table.schema.name, name].append(row)
        return self.by_part[key]

    def is_wra(self, id: str) -> bool:
        return any(position.parent is None for position in self.by_part.get(self._ids.match(id) or "", ()))

    def is_child(self, id: str) -> bool:
        return any(position.parent is not None for position in self.by_part.get(self._ids.match(id) or "", ()))

    def note_zeros(self, table: InputTable) -> None:
        for name in table.columns:
            rows = sorted(set(self._mended.get((table.schema.name, name), ())))
            table.caution(rows, name, "has lost its leading zeros or gained some, and is read as the one id that fits.")

    def hint(self, part: str) -> str:
        """A sentence that offers the nearest id, or nothing."""
        self._hints += 1
        if self._hints > MOST_FAULTS_SHOWN or len(self.by_part) > _MOST_IDS_SEARCHED or len(part) > 60:
            return ""
        near = get_close_matches(fold(part), self.by_part, n=1, cutoff=0.8)
        return f" Did you mean {shown(self.by_part[near[0]][0].part)}?" if near else ""

    def within(self, key: str, place: str | Ids) -> list[Position]:
        """A part's positions at a place: its whole path, or any of the assemblies on it."""
        if key not in self._indexes:
            self._indexes[key] = _index(self.by_part[key])
        by_path, by_assembly = self._indexes[key]
        for spelt in _paths(place):
            path = tuple(self._ids.match(id) or id for id in spelt)
            if path in by_path:
                return [by_path[path]]
            candidates = min((by_assembly.get(id, []) for id in path), key=len)
            if near := [by_path[whole] for whole in candidates if _passes_through(whole, path)]:
                return near
        return []

    def of_row(self, table: InputTable, row: int, *, wras: bool = False) -> list[Position]:
        """The positions that a row's `part` and `used_on` name. Where there is none, the table gets a fault."""
        part, place = table["part"][row], table["used_on"][row]
        if part is None or table.failed(row, "used_on"):
            return []
        if isinstance(place, str) and place.lower() in PLACEHOLDERS and not self.find(place):
            place = None
        found = self.of_cell(table, row, "part")
        if not found:
            unknown = f"found {shown(part)}, but the parts table has no such part.{self.hint(part)}"
            table.fault(row, "part", unknown + skipping_advice(table))
            return []
        if not wras and len(found) == 1 and not found[0].used_on:
            table.fault(
                row,
                "part",
                f"found {shown(part)}, but that is a WRA. Name a part that goes on one.{skipping_advice(table)}",
            )
            return []
        if not place:
            return [position for position in found if wras or position.used_on]
        if not (inside := self.within(fold(found[0].part), place)):
            text = place if isinstance(place, str) else place_text(place)
            table.fault(row, "used_on", f"found {shown(text)}, but {shown(part)} is used on {listed(found)}.")
        return inside

    def one_of_row(self, table: InputTable, row: int) -> Position | None:
        """As `of_row`, where the row must name one position."""
        found = self.of_row(table, row)
        if len(found) > 1:
            part = shown(found[0].part)
            table.fault(row, "used_on", f"{part} is a common item, so used_on must name one place: {listed(found)}.")
        return found[0] if len(found) == 1 else None


def skipping_advice(table: InputTable) -> str:
    return " --skip-unknown leaves such rows out." if table.schema.name in ("schedule", "supply", "actions") else ""


def _index(positions: Sequence[Position]) -> tuple[dict[Ids, Position], dict[str, list[Ids]]]:
    """One part's positions by their paths, and those paths by each assembly on them."""
    by_path = {tuple(map(fold, position.used_on)): position for position in positions if position.used_on}
    by_assembly = defaultdict(list)
    for path in by_path:
        for id in path:
            by_assembly[id].append(path)
    return by_path, by_assembly


def _passes_through(whole: Ids, path: Ids) -> bool:
    rest = iter(whole)
    return all(id in rest for id in path)


def listed(positions: Sequence[Position]) -> str:
    places = [shown(place_text(position.used_on)) for position in positions[:5] if position.used_on]
    return " or ".join(places[:4]) + (" or others" if len(places) > 4 else "") or "nothing"
