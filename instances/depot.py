"""A depot: every position of every WRA, and perhaps a week of work."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from tallpole.instances.cells import fold, shown
from tallpole.instances.editing import Edits, edited, subtree
from tallpole.instances.errors import InputError, warn
from tallpole.instances.indenture import indenture_graph
from tallpole.instances.options import ReadOptions
from tallpole.instances.parts import PartsList
from tallpole.instances.places import Places
from tallpole.instances.records import Position, Week
from tallpole.instances.schemas import PARTS, WEEK
from tallpole.instances.sources import locate
from tallpole.instances.tables import read_table
from tallpole.instances.week import build_week

if TYPE_CHECKING:
    import networkx

__all__ = ["Depot", "DepotSource", "ReadOptions", "as_depot", "read"]


@dataclass(frozen=True, repr=False)
class Depot:
    """Make one with `tallpole.read` or `Depot.from_tables`."""

    positions: tuple[Position, ...]
    week: Week | None = field(default=None, hash=False)
    name: str = field(default="depot", compare=False)
    sources: tuple[Path, ...] = field(default=(), compare=False)
    _blank_leads: frozenset[int] = field(default=frozenset(), compare=False)

    @classmethod
    def from_tables(
        cls,
        parts: Any,
        *,
        schedule: Any = None,
        supply: Any = None,
        actions: Any = None,
        **reading: Unpack[ReadOptions],
    ) -> "Depot":
        return _build("depot", {"parts": parts, "schedule": schedule, "supply": supply, "actions": actions}, reading)

    @cached_property
    def wras(self) -> tuple[Position, ...]:
        return tuple(position for position in self.positions if position.parent is None)

    @cached_property
    def graph(self) -> "networkx.DiGraph":
        return indenture_graph(self.positions)

    @cached_property
    def _places(self) -> Places:
        return Places(self.positions)

    def subtree(self, index: int) -> range:
        return subtree(self.positions, index)

    def find(self, part: str) -> tuple[Position, ...]:
        return tuple(self._places.by_part.get(fold(part), ()))

    def changed(self, edits: Edits) -> "Depot":
        return replace(self, positions=edited(self.positions, edits, self._blank_leads))

    def require_rates(self) -> None:
        if faults := [f"{shown(wra.part)} needs a rate." for wra in self.wras if wra.rate is None]:
            raise InputError(faults)

    def require_week(self) -> Week:
        if self.week is None:
            raise InputError(f"{self.name}: has no schedule table.")
        inside = [position for position in self.positions if position.wra in self.week.jobs]
        if deep := [position for position in inside if position.children and len(position.used_on) > 1]:
            raise InputError(f"{shown(position.part)} is an SRA inside an SRA." for position in deep)
        if any(position.batch > 1 or position.scrap for position in inside):
            warn("Expediting does not model batch or scrap.")
        return self.week


DepotSource: TypeAlias = Depot | str | PathLike[str]


def read(source: str | PathLike[str], **reading: Unpack[ReadOptions]) -> Depot:
    return _build(*locate(source, reading), reading)


def as_depot(source: DepotSource, **reading: Unpack[ReadOptions]) -> Depot:
    return source if isinstance(source, Depot) else read(source, **reading)


def _build(name: str, sources: dict[str, Any], options: Any) -> Depot:
    table = read_table(sources["parts"], PARTS, options)
    parts = PartsList(table)
    table.check()
    positions, _ = parts.expand()
    table.check()
    tables = {s.name: read_table(sources[s.name], s, options) for s in WEEK if sources.get(s.name) is not None}
    week = build_week(positions, tables, None) if "schedule" in tables else None
    if faults := [fault for table in tables.values() for fault in table.faults]:
        raise InputError(faults)
    return Depot(tuple(positions), week, name, tuple(path for path in sources.values() if isinstance(path, Path)))
