"""A depot: every position of every WRA, and perhaps a week of work."""

from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from tallpole.instances.errors import InputError
from tallpole.instances.files.sources import source_files
from tallpole.instances.graph import indenture_graph
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.locating import DepotSources, PartsSources, locate
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.records import Position
from tallpole.instances.tables.assembling import assemble
from tallpole.instances.tables.depot_data import DepotData
from tallpole.instances.tables.editing import Edits, edited, handed_down, subtree
from tallpole.instances.tables.figures import parts_frame
from tallpole.instances.tables.places import Places
from tallpole.instances.tables.positions import without_collection
from tallpole.instances.tables.supply import shelf
from tallpole.instances.values.cells import shown
from tallpole.instances.values.codes import shown_currency

if TYPE_CHECKING:
    import networkx
    import pandas

__all__ = ["Depot", "DepotSource", "ReadOptions", "as_depot", "read", "read_with_tables"]


@dataclass(frozen=True, repr=False)
class Depot(DepotData):
    """A checked parts list, and perhaps a week. Make one with `tallpole.read` or `Depot.from_tables`.

    `positions` are in preorder, with WRAs and siblings sorted by id, so the order of the rows changes nothing.

    >>> depot = Depot.from_tables(parts=[
    ...     {"part": "PUMP", "price": 9000, "rate": 0.2},
    ...     {"part": "SEAL", "parent": "pump", "price": 12, "rf": "35%", "lead_days": 40},
    ... ])
    >>> [(position.part, position.used_on, position.share) for position in depot.positions]
    [('PUMP', (), 1.0), ('SEAL', ('PUMP',), 0.35)]
    """

    @classmethod
    def from_tables(
        cls,
        parts: Any,
        *,
        items: Any = None,
        stock: Any = None,
        schedule: Any = None,
        supply: Any = None,
        actions: Any = None,
        **reading: Unpack[ReadOptions],
    ) -> "Depot":
        """Make a depot from tables, each a data frame, a list of dicts, a dict of columns or a file.

        Args:
            parts: The parts table. With `items` or `stock`, it may be a bare bill, to which they are joined.
            items: An item master, with a row for each part.
            stock: Stock by part and warehouse.
            schedule: The week's jobs.
            supply: The units on the shelf and due in.
            actions: The supply actions on offer.
            reading: Keywords that say how to read the files. `ReadOptions` lists them.
        """
        given = {"schedule": schedule, "supply": supply, "actions": actions}
        week = {name: source for name, source in given.items() if source is not None}
        joined = PartsSources([parts], [] if items is None else [items], [] if stock is None else [stock])
        files = tuple(file for source in (parts, items, stock, *week.values()) for file in source_files(source))
        return cls._assembled(DepotSources("depot", joined, week, files), Options.of(reading).beside(parts))[0]

    @classmethod
    def _assembled(cls, sources: DepotSources, options: Options) -> tuple["Depot", list[InputTable]]:
        data, tables = assemble(sources, options)
        return cls(**data.__getstate__()), tables

    @cached_property
    def graph(self) -> "networkx.DiGraph":
        """The indenture graph: part ids, with an edge from each assembly to each of its parts."""
        with without_collection():
            return indenture_graph(self.positions)

    @cached_property
    def _places(self) -> Places:
        return Places(self.positions)

    def subtree(self, index: int) -> range:
        """The indices of a position and of everything inside it.

        Args:
            index: The position's index in `positions`.
        """
        return subtree(self.positions, index)

    def find(self, part: str) -> tuple[Position, ...]:
        """Every place where a part sits.

        Args:
            part: The part's id.
        """
        if not isinstance(part, str):
            raise InputError(f"part: found {shown(part)}, but an id must be text.")
        return tuple(self._places.find(part))

    def changed(self, edits: Edits) -> "Depot":
        """A copy with other figures.

        Args:
            edits: The new figures, as `{position index: {column: value}}`.
        """
        origin, week = self._origin, self.week
        edits = handed_down(self.positions, edits)
        positions = edited(self.positions, edits, self._lead_is_blank)
        if week and origin.shelf_is_stock:
            week = replace(week, supply=shelf(positions), shipments=shelf(positions))
        bill = self._bill.edited(positions, edits)
        return replace(self, positions=positions, week=week, _origin=replace(origin, bill=bill))

    def to_frame(self) -> "pandas.DataFrame":
        """The parts table, in days and rates per day, with the columns that were not read. It reads back as a depot."""
        return parts_frame(self._bill, self._origin.parts)

    def __repr__(self) -> str:
        jobs = f" jobs={sum(map(len, self.week.jobs.values()))}" if self.week else ""
        return f"<Depot {self.name!r} wras={len(self.wras)} positions={len(self.positions)}{jobs}>"


TablesSource: TypeAlias = "str | PathLike[str] | pandas.DataFrame"
DepotSource: TypeAlias = "Depot | TablesSource"


def read(source: TablesSource, **reading: Unpack[ReadOptions]) -> Depot:
    """Read a depot. Faults raise an `InputError` that lists them.

    Args:
        source: A parts table, a folder of tables, a workbook, a data frame or `example:NAME`.
        reading: Keywords that say how to read the files. `ReadOptions` lists them.
    """
    return read_with_tables(source, **reading)[0]


def read_with_tables(source: TablesSource, **reading: Unpack[ReadOptions]) -> tuple[Depot, list[InputTable]]:
    """The depot, and the tables that it came from."""
    options = Options.of(reading).beside(source)
    return Depot._assembled(locate(source, options), options)


def as_depot(source: DepotSource, **reading: Unpack[ReadOptions]) -> Depot:
    if not isinstance(source, Depot):
        return read(source, **reading)
    options = Options.of(reading)
    today = options.today
    if today and source.week and source.week.today not in (None, today):
        raise InputError(f"today: found {today}, but the depot's days count from {source.week.today}. Read it again.")
    if options.currency:
        origin = replace(source._origin, currency=shown_currency(source.currency, options.currency))
        return replace(source, _origin=origin)
    return source
