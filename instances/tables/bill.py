"""The bill of material: the rows of a checked parts table, before shared assemblies are expanded."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tallpole.instances.graph import assembly_graph, top_down
from tallpole.instances.indenture import demand
from tallpole.instances.records import BillLine, Position

FIGURES = BillLine._fields[3:]  # the columns that a line has as the table has them


@dataclass(frozen=True)
class Bill:
    """Work that follows the lines grows with the file, however many positions its shared assemblies make."""

    below: Mapping[str | None, Sequence[BillLine]]  # the lines under each assembly, by id; under None, the WRAs
    assemblies: Sequence[str]  # the ids of the parts that have parts, in the indenture graph's order from the top down
    file: str = "the parts table"

    @classmethod
    def of(cls, positions: Iterable[Position]) -> "Bill":
        """The bill of a depot that came from no table. Each line has the figures of its first position."""
        below: dict[str | None, list[BillLine]] = defaultdict(list)
        for (parent, part), places in _by_line(positions).items():
            figures: dict[str, Any] = {name: getattr(places[0], name) for name in FIGURES}
            figures["stock"] = _stock(places)
            figures["cannibalise"] = any(place.cannibalise for place in places)
            below[parent].append(BillLine(row=0, part=part, parent=parent, **figures))
        parts = {parent: [line.part for line in own] for parent, own in below.items() if parent is not None}
        return cls(dict(below), top_down(assembly_graph(parts)))

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The number of positions inside each assembly."""
        sizes: dict[str, int] = {}
        for part in reversed(self.assemblies):
            sizes[part] = sum(1 + sizes.get(line.part, 0) for line in self.below[part])
        return sizes

    @property
    def has_sras(self) -> bool:
        """Whether any part of an assembly has parts of its own."""
        return any(size > len(self.below[part]) for part, size in self.sizes.items())

    def line_of(self, position: Position) -> BillLine:
        return self._lines[_ends(position)]

    def at(self, line: BillLine, column: str) -> str:
        """Where a message says that a cell is."""
        return f"{self.file}, {f'row {line.row}' if line.row > 0 else line.part}, column {column}"

    def edited(self, positions: Sequence[Position], edits: Mapping[int, Mapping[str, Any]]) -> "Bill":
        """The bill after some edits, which `positions` already show."""
        places, lines = _by_line(positions), dict(self._lines)
        for index, columns in edits.items():
            ends = _ends(positions[index])
            figures = {name: getattr(positions[index], name) for name in columns}
            if "stock" in figures:
                figures["stock"] = _stock(places[ends])
            if "quantity" in figures and lines[ends].step is not None:
                figures["step"] = positions[index].step
            if "batch" in figures and lines[ends].unordered:
                figures["unordered"] = positions[index].unordered
            if "rf" in figures:
                figures["rf"] = _mean_rf(places[ends], positions)
            lines[ends] = lines[ends]._replace(**figures)
        below = {parent: [lines[parent, line.part] for line in own] for parent, own in self.below.items()}
        return Bill(below, self.assemblies, self.file)

    @cached_property
    def _lines(self) -> dict[tuple[str | None, str], BillLine]:
        return {(line.parent, line.part): line for lines in self.below.values() for line in lines}


def _ends(position: Position) -> tuple[str | None, str]:
    return position.used_on[-1] if position.used_on else None, position.part


def _by_line(positions: Iterable[Position]) -> dict[tuple[str | None, str], list[Position]]:
    places = defaultdict(list)
    for position in positions:
        places[_ends(position)].append(position)
    return places


def _stock(places: Sequence[Position]) -> int:
    return sum(place.stock for place in places)


def _mean_rf(places: Sequence[Position], positions: Sequence[Position]) -> float:
    """An edit can change one place of a shared assembly. Its line then keeps the same total demand."""
    repairs = [demand(positions[place.parent or 0]) for place in places]
    if len({place.rf for place in places}) == 1 or not any(repairs):
        return places[0].rf
    return min(1.0, sum(place.rf * count for place, count in zip(places, repairs, strict=True)) / sum(repairs))
