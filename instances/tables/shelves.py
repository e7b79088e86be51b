"""A depot as a real store sees it: one shelf for each part, whatever it goes on."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tallpole.instances.errors import InputError
from tallpole.instances.indenture import apportion, demand
from tallpole.instances.records import BillLine, Position
from tallpole.instances.tables.bill import Bill
from tallpole.instances.tables.depot_data import DepotData
from tallpole.instances.values.cells import shown

_ONE_FIGURE = ("price", "lead_days", "batch", "demand_cv", "lead_cv")  # a shelf has one of each
_ONE_FIGURE_IF_SRA = ("process_days", "scrap")


class ShelfUse(NamedTuple):
    """Jobs on a WRA, or repairs of an SRA, that draw on a shelf. A WRA that is also an SRA makes two uses of a line."""

    line: BillLine
    by_wra: bool
    demand: float  # per day

    @property
    def quantity(self) -> int:
        return self.line.quantity or 1


class Shelf(NamedTuple):
    """One part's stock, across all its places. Blanks are filled, but for the two that an option decides."""

    part: str
    name: str
    price: float
    lead_days: float
    process_days: float
    scrap: float
    batch: int
    step: int
    stock: int
    max_stock: int | None
    demand_cv: float | None
    lead_cv: float | None
    is_sra: bool
    uses: tuple[ShelfUse, ...]
    demand: float  # per day, over all its uses
    used_on: tuple[str, ...]  # ids from the WRA down to the parent, if it has just one place
    places: int


def shelves_of(depot: DepotData) -> list[Shelf]:
    """Every shelf, each after all the SRAs that it goes on. Rows of one part that disagree raise an `InputError`."""
    bill = depot._bill
    rates = {wra.part: wra.rate or 0.0 for wra in bill.below.get(None, ())}
    uses: dict[str, list[ShelfUse]] = defaultdict(list)
    shelves, faults = dict[str, Shelf](), list[str]()
    for assembly in bill.assemblies:
        repairs = {True: rates[assembly]} if assembly in rates else {}  # per day, by whether they are WRA jobs
        if assembly in uses:
            sra = shelves[assembly] = _shelf(bill, uses.pop(assembly), shelves, faults)
            repairs[False] = sra.demand * (1 - sra.scrap)
        for line in bill.below[assembly]:
            uses[line.part] += [ShelfUse(line, by_wra, count * line.rf) for by_wra, count in repairs.items()]
    bought = [_shelf(bill, own, shelves, faults) for own in uses.values()]
    if faults:
        raise InputError(faults)
    return [*shelves.values(), *bought]


def add_up(shelves: Sequence[Shelf], depot: DepotData, levels: Sequence[int]) -> list[int]:
    """Each shelf's stock, from a level for each position."""
    totals = dict.fromkeys((shelf.part for shelf in shelves), 0)
    for part, parent, level in zip(depot._layout.parts, depot._layout.parents.tolist(), levels, strict=True):
        if parent >= 0:
            totals[part] += level
    return list(totals.values())


def divide(shelves: Sequence[Shelf], depot: DepotData, stock: Sequence[int]) -> list[int]:
    """A level for each position, from each shelf's stock. `add_up` undoes it."""
    places = defaultdict(list)
    for position in depot.positions:
        if position.parent is not None:
            places[position.part].append(position)
    levels = [position.stock for position in depot.positions]
    for shelf, units in zip(shelves, stock, strict=True):
        if units != shelf.stock:
            own = places[shelf.part]
            for position, level in zip(own, _by_demand(units, own) if len(own) > 1 else [units], strict=True):
                levels[position.index] = level
    return levels


def _by_demand(units: int, places: Sequence[Position]) -> list[int]:
    """Units divided by demand. So far as the total allows, no place loses stock in hand or passes its `max_stock`."""
    in_hand = [place.stock for place in places]
    ceilings = [units if place.max_stock is None else place.max_stock for place in places]
    if units < sum(in_hand):
        least, most = [0] * len(places), in_hand
    elif units > sum(ceilings):
        least, most = ceilings, [units] * len(places)
    else:
        least, most = in_hand, ceilings
    levels, free = list(least), list(range(len(places)))
    while free:
        shares = dict(zip(free, apportion(units, [demand(places[k]) for k in free]), strict=True))
        short = {k: least[k] for k in free if shares[k] < least[k]}
        over = {k: most[k] for k in free if shares[k] > most[k]}
        # The side that is further out is certain to stay at its limits. The others share what is left.
        excess = sum(shares[k] - limit for k, limit in (short | over).items())
        settled = (over if excess > 0 else short) or shares
        for k, level in settled.items():
            levels[k] = level
        units -= sum(settled.values())
        free = [k for k in free if k not in settled]
    return levels


def _shelf(bill: Bill, uses: list[ShelfUse], sras: Mapping[str, Shelf], faults: list[str]) -> Shelf:
    lines = list(dict.fromkeys(use.line for use in uses)) if len(uses) > 1 else [uses[0].line]
    first, is_sra = lines[0], lines[0].part in bill.below
    if len(lines) > 1:
        columns = (*_ONE_FIGURE, *_ONE_FIGURE_IF_SRA) if is_sra else _ONE_FIGURE
        first = first._replace(**{column: _agreed(bill, lines, column, faults) for column in columns})
    process_days = (first.process_days or 0.0) if is_sra else 0.0
    stock = sum(line.stock or 0 for line in lines)
    ceilings = [line.max_stock for line in lines if line.max_stock is not None]
    parent = first.parent or ""
    places = sum(1 if use.by_wra else sras[use.line.parent or ""].places for use in uses)
    above = () if uses[0].by_wra else sras[parent].used_on
    return Shelf(
        part=first.part,
        name=first.name or "",
        price=first.price,
        lead_days=process_days if first.lead_days is None else first.lead_days,
        process_days=process_days,
        scrap=(first.scrap or 0.0) if is_sra else 0.0,
        batch=first.batch or 1,
        step=min(line.step or line.quantity or 1 for line in lines),
        stock=stock,
        max_stock=max(stock, sum(ceilings)) if len(ceilings) == len(lines) else None,
        demand_cv=first.demand_cv,
        lead_cv=first.lead_cv,
        is_sra=is_sra,
        uses=tuple(uses),
        demand=sum(use.demand for use in uses),
        used_on=(*above, parent) if places == 1 else (),
        places=places,
    )


def _agreed(bill: Bill, lines: Sequence[BillLine], column: str, faults: list[str]) -> Any:
    """The one figure that a part's rows give, or None if all are blank."""
    given = sorted((line for line in lines if getattr(line, column) is not None), key=lambda line: line.row)
    if not given:
        return None
    figure = getattr(given[0], column)
    if other := next((line for line in given if getattr(line, column) != figure), None):
        where = f"row {given[0].row}" if given[0].row else f"its row under {shown(given[0].parent)}"
        faults.append(
            f"{bill.at(other, column)}: found {shown(getattr(other, column))} for {shown(other.part)}, but {where} has "
            f"{shown(figure)}. In a store a part has one shelf, so its rows must agree. Leave all but one blank."
        )
    return figure
