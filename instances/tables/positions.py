"""A bill of material, expanded into one position for each place where a part sits."""

import gc
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import field, fields, make_dataclass, replace
from typing import Any

from tallpole.instances import limits
from tallpole.instances.indenture import apportion, demand, with_stock
from tallpole.instances.records import BillLine, Position
from tallpole.instances.tables.bill import Bill

# A frozen dataclass takes five times as long to fill as this twin, which then becomes one.
_Draft = make_dataclass(
    "_Draft", [(each.name, each.type, field(default=each.default)) for each in fields(Position)], slots=True
)


@contextmanager
def without_collection() -> Iterator[None]:
    """Reading makes many small objects and no cycles. Searching them for cycles would add half to its time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@without_collection()
def expand(bill: Bill) -> list[Position]:
    """Every position, in preorder."""
    positions: list[Position] = []
    stocked: dict[BillLine, list[Position]] = defaultdict(list)

    def add(line: BillLine, parent: Position | None, used_on: tuple[str, ...]) -> None:
        index, inside = len(positions), bill.below.get(line.part, ())
        children = _child_indices(bill, index, line) if inside else ()
        position = _wra(index, children, line) if parent is None else _child(index, children, line, parent, used_on)
        positions.append(position)
        if position.stock or position.unordered:
            stocked[line].append(position)
        if inside:
            path = (*used_on, line.part)
            for child in inside:
                add(child, position, path)

    for line in bill.below.get(None, ()):
        add(line, None, ())
    for places in stocked.values():
        _divide_stock(places, positions)
        if places[0].unordered and len(places) > 1:
            _divide_unordered(places, positions)
    return positions


def position_of(bill: Bill, line: BillLine, index: int, parent: Position | None) -> Position:
    """One position as `expand` gives it, except that it has all of its line's stock."""
    children = _child_indices(bill, index, line)
    if parent is None:
        return _wra(index, children, line)
    return _child(index, children, line, parent, (*parent.used_on, parent.part))


def wra_positions(bill: Bill) -> tuple[Position, ...]:
    """The WRAs as `expand` gives them, with none of the work on their parts."""
    wras, index = [], 0
    for line in bill.below.get(None, ()):
        wras.append(position_of(bill, line, index, None))
        index += 1 + bill.sizes.get(line.part, 0)
    return tuple(wras)


def is_plainly_sound(bill: Bill) -> bool:
    """Whether the lines alone show that no position has too much on order, or more stock than it may hold."""
    lines = [line for parent, own in bill.below.items() if parent is not None for line in own]
    if any(line.max_stock is not None and (line.stock or 0) > line.max_stock for line in lines):
        return False
    longest: dict[str, float] = {}  # no resupply inside each assembly takes longer
    for part in reversed(bill.assemblies):
        longest[part] = max(
            max(line.lead_days or 0.0, (line.process_days or 0.0) + longest.get(line.part, 0.0))
            for line in bill.below[part]
        )
    return all((wra.rate or 0.0) * longest.get(wra.part, 0.0) <= limits.UNITS_ON_ORDER for wra in bill.below[None])


def _child_indices(bill: Bill, index: int, assembly: BillLine) -> tuple[int, ...]:
    """In preorder, each child comes after everything inside the child before it."""
    indices, following = [], index + 1
    for line in bill.below.get(assembly.part, ()):
        indices.append(following)
        following += 1 + bill.sizes.get(line.part, 0)
    return tuple(indices)


def _frozen(draft: Any) -> Position:
    draft.__class__ = Position
    return draft  # type: ignore[no-any-return]


def _wra(index: int, children: tuple[int, ...], row: BillLine) -> Position:
    draft = _Draft(
        index=index,
        part=row.part,
        name=row.name or "",
        used_on=(),
        parent=None,
        wra=index,
        children=children,
        price=row.price,
        rate=row.rate,
        rf=1.0,
        share=1.0,
        process_days=row.process_days or 0.0,
        ship_days=row.ship_days or 0.0,
        install_days=row.install_days or 0.0,
        max_awp_days=row.max_awp_days,
    )
    return _frozen(draft)


def _child(
    index: int, children: tuple[int, ...], row: BillLine, parent: Position, used_on: tuple[str, ...]
) -> Position:
    name, rate, share = row.name or "", parent.rate, parent.share * (1 - parent.scrap) * row.rf
    draft = _Draft(index, row.part, name, used_on, parent.index, parent.wra, children, row.price, rate, row.rf, share)
    draft.lead_days = row.process_days if row.lead_days is None else row.lead_days
    draft.stock = row.stock or 0
    draft.quantity = row.quantity or 1
    draft.step = row.step or draft.quantity
    draft.batch = row.batch or 1
    draft.max_stock = row.max_stock
    draft.demand_cv, draft.lead_cv = row.demand_cv, row.lead_cv
    if row.cannibalise or row.min_stock or row.unordered:
        draft.cannibalise = bool(row.cannibalise) and parent.parent is None
        draft.min_stock, draft.unordered = row.min_stock or 0, row.unordered or 0
    if children:
        draft.process_days = row.process_days
        draft.scrap = row.scrap or 0.0
    return _frozen(draft)


def _divide_stock(places: list[Position], positions: list[Position]) -> None:
    """A line's stock is divided among its positions by their demand."""
    total = places[0].stock
    shares = apportion(total, [demand(place) for place in places]) if len(places) > 1 else [total]
    for place, stock in zip(places, shares, strict=True):
        if stock != total or place.max_stock is not None:
            positions[place.index] = with_stock(place, stock)


def _divide_unordered(places: list[Position], positions: list[Position]) -> None:
    shares = apportion(places[0].unordered, [demand(place) for place in places])
    for place, unordered in zip(places, shares, strict=True):
        positions[place.index] = replace(positions[place.index], unordered=unordered)
