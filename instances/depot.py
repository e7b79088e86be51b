"""A depot: every position of every WRA, and perhaps a week of work."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from tallpole.instances.editing import Edits, edited, subtree
from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.sources import locate, source_files
from tallpole.instances.graph import indenture_graph
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import check_renamings, read_table
from tallpole.instances.reading.schemas import PARTS, WEEK
from tallpole.instances.records import Position, Week
from tallpole.instances.tables.expedite import build_week, deliveries, shelf
from tallpole.instances.tables.parts import PartsList, read_parts
from tallpole.instances.tables.places import Places, place_text
from tallpole.instances.values.cells import shown

if TYPE_CHECKING:
    import networkx

__all__ = ["Depot", "DepotSource", "ReadOptions", "as_depot", "read"]


@dataclass(frozen=True)
class _Origin:
    """What the tables said that the positions no longer show."""

    file: str = "the parts table"
    rows: tuple[int, ...] = ()  # of each position
    blank_leads: frozenset[int] = frozenset()  # SRAs whose lead time is their process time
    no_rates: tuple[str, ...] = ()  # faults that matter only to stocking
    no_week: str | None = None  # and to expediting
    shelf_is_stock: bool = False


@dataclass(frozen=True, repr=False)
class Depot:
    """A checked parts list, and perhaps a week. Make one with `tallpole.read` or `Depot.from_tables`.

    `positions` are in preorder, with WRAs and siblings sorted by id, so the order of the rows changes nothing.

    >>> depot = Depot.from_tables(parts=[
    ...     {"part": "PUMP", "price": 9000, "rate": 0.2},
    ...     {"part": "SEAL", "parent": "pump", "price": 12, "rf": "35%", "lead_days": 40},
    ... ])
    >>> [(position.part, position.used_on, position.share) for position in depot.positions]
    [('PUMP', (), 1.0), ('SEAL', ('PUMP',), 0.35)]
    """

    positions: tuple[Position, ...]
    week: Week | None = field(default=None, hash=False)
    name: str = field(default="depot", compare=False)
    sources: tuple[Path, ...] = field(default=(), compare=False)
    _origin: _Origin = field(default=_Origin(), compare=False)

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
        """Each table is a data frame, a list of dicts, a dict of columns or a file."""
        given = {"schedule": schedule, "supply": supply, "actions": actions}
        sources = {"parts": parts} | {name: source for name, source in given.items() if source is not None}
        files = tuple(file for source in sources.values() for file in source_files(source))
        return assemble("depot", sources, files, Options.of(reading))[0]

    @cached_property
    def wras(self) -> tuple[Position, ...]:
        return tuple(position for position in self.positions if position.parent is None)

    @cached_property
    def graph(self) -> "networkx.DiGraph":
        """The indenture graph: part ids, with an edge from each assembly to each of its parts."""
        return indenture_graph(self.positions)

    @cached_property
    def _places(self) -> Places:
        return Places(self.positions)

    def subtree(self, index: int) -> range:
        """The indices of a position and of everything inside it."""
        return subtree(self.positions, index)

    def find(self, part: str) -> tuple[Position, ...]:
        """Every place where a part sits."""
        if not isinstance(part, str):
            raise InputError(f"part: found {shown(part)}, but an id is text.")
        return tuple(self._places.find(part))

    def changed(self, edits: Edits) -> "Depot":
        """A copy with other figures, given as {position index: {column: value}}."""
        origin, week = self._origin, self.week
        positions = edited(self.positions, edits, origin.blank_leads)
        if week and origin.shelf_is_stock:
            week = replace(week, supply=deliveries(shelf(positions)))
        leads = {index for index, columns in edits.items() if "lead_days" in columns}
        return replace(
            self, positions=positions, week=week, _origin=replace(origin, blank_leads=origin.blank_leads - leads)
        )

    def require_rates(self) -> None:
        """Refuse a depot that cannot be stocked."""
        if unrated := [wra for wra in self.wras if wra.rate is None]:
            raise InputError(self._origin.no_rates or [f"{shown(wra.part)} needs a rate." for wra in unrated])

    def require_week(self) -> Week:
        """The week, or a refusal if it cannot be expedited."""
        if self.week is None:
            raise InputError(
                self._origin.no_week
                or f"{self.name}: has no schedule table (wra, day, contribution), which expediting needs. "
                "Name a folder that holds parts.csv and schedule.csv, or a workbook with those sheets."
            )
        inside = [position for position in self.positions if position.wra in self.week.jobs]
        if deep := [position for position in inside if position.children and len(position.used_on) > 1]:
            raise InputError(
                f"{self._at(position, 'parent')}: {shown(position.part)} is an SRA inside an SRA "
                f"({place_text(position.used_on)}), but expediting models only one level of SRAs. "
                "Remove its parts, and give it a lead time as a bought part."
                for position in deep
            )
        for column, neutral in (("batch", 1), ("scrap", 0)):
            if found := [position for position in inside if getattr(position, column) != neutral]:
                more = f" and at {len(found) - 1:,} more" if len(found) > 1 else ""
                warn(f"{self._at(found[0], column)}: expediting does not model {column}, so it is ignored here{more}.")
        return self.week

    def _at(self, position: Position, column: str) -> str:
        rows = self._origin.rows
        return f"{self._origin.file}, {f'row {rows[position.index]}' if rows else position.part}, column {column}"

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __repr__(self) -> str:
        jobs = f" jobs={sum(map(len, self.week.jobs.values()))}" if self.week else ""
        return f"<Depot {self.name!r} wras={len(self.wras)} positions={len(self.positions)}{jobs}>"


DepotSource: TypeAlias = Depot | str | PathLike[str]


def read(source: str | PathLike[str], **reading: Unpack[ReadOptions]) -> Depot:
    """Read a parts table, a folder of tables, a workbook, or `example:NAME`. Faults raise `InputError`."""
    options = Options.of(reading)
    return assemble(*locate(source, options), options)[0]


def as_depot(source: DepotSource, **reading: Unpack[ReadOptions]) -> Depot:
    if not isinstance(source, Depot):
        return read(source, **reading)
    today = Options.of(reading).today
    if today and source.week and source.week.today not in (None, today):
        raise InputError(f"today: found {today}, but the depot's days count from {source.week.today}. Read it again.")
    return source


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes many small objects and no cycles. Searching them for cycles would add half to its time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@_without_collection()
def assemble(
    name: str, sources: Mapping[str, Any], files: tuple[Path, ...], options: Options
) -> tuple[Depot, list[InputTable]]:
    """The depot, and the tables that it came from. Every fault that can be found is raised at once."""
    tables: dict[str, InputTable] = {}
    refusals: list[str] = []
    positions: list[Position] = []
    rows: list[int] = []
    for schema in (schema for schema in (PARTS, *WEEK) if schema.name in sources):
        try:
            if schema is PARTS:
                table = tables["parts"] = read_parts(sources["parts"], options)
                positions, rows = PartsList(table).expand()
            else:
                tables[schema.name] = read_table(sources[schema.name], schema, options)
        except InputError as error:
            refusals += error.faults
    week = None
    if positions and len(tables) > 1 and not refusals:
        week = build_week(positions, tables, options.today)
    if "parts" in tables and not positions and "schedule" not in sources:
        _need_rates(tables["parts"])  # only stocking is possible, so these belong with the other faults
    if faults := refusals + [fault for table in tables.values() for fault in table.faults]:
        raise InputError(faults)
    check_renamings(list(tables.values()), options)

    table, leads = tables["parts"], tables["parts"]["lead_days"]
    undated = next((table.undated for table in tables.values() if table.undated), None)
    origin = _Origin(
        table.name,
        tuple(table.rows[row] for row in rows),
        frozenset(p.index for p in positions if p.children and p.used_on and leads[rows[p.index]] is None),
        tuple(_need_rates(replace(table, _faults={})).faults),
        undated,
        "supply" not in tables,
    )
    week = week if "schedule" in tables and not undated else None
    return Depot(tuple(positions), week, name, files, origin), list(tables.values())


def _need_rates(table: InputTable) -> InputTable:
    for row, (part, parent, rate) in enumerate(zip(table["part"], table["parent"], table["rate"], strict=True)):
        if rate is None and parent is None and part and not table.failed(row, "parent"):
            table.lacks(row, "rate", "stocking needs the inductions per day of each WRA (a row with no parent)")
    return table
