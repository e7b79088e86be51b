"""A checked parts list, expanded into one position for each place where a part sits."""

from collections import defaultdict
from dataclasses import field, fields, make_dataclass
from typing import Any, NamedTuple

from tallpole.instances.indenture import apportion, demand, overloaded, with_stock
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Position
from tallpole.instances.tables.parts_list import PartsList


class _Figures(NamedTuple):
    """The cells of one row of the parts table. A blank is None."""

    name: str | None
    price: float
    rate: float | None
    rf: float
    lead_days: float | None
    process_days: float | None
    stock: int | None
    quantity: int | None
    step: int | None
    batch: int | None
    max_stock: int | None
    scrap: float | None
    ship_days: float | None
    install_days: float | None


# A frozen dataclass takes five times as long to fill as this twin, which then becomes one.
_Draft = make_dataclass(
    "_Draft", [(each.name, each.type, field(default=each.default)) for each in fields(Position)], slots=True
)


def expand(parts: PartsList) -> tuple[list[Position], list[int]]:
    """Every position, in preorder, and the row that each comes from. There are none if the table has faults."""
    table = parts.table
    if table.faults:
        return [], []
    figures = list(map(_Figures._make, zip(*(table[name] for name in _Figures._fields), strict=True)))
    ids = table["part"]
    positions: list[Position] = []
    rows: list[int] = []

    def add(row: int, parent: Position | None, used_on: tuple[str, ...]) -> None:
        index, key = len(positions), parts.keys[row] or ""
        part = ids[parts.uses[key][0]]  # its first spelling
        inside = parts.below.get(key, [])
        children = _child_indices(parts, index, inside) if inside else ()
        if parent is None:
            position = _wra(index, part, children, figures[row])
        else:
            position = _child(index, part, children, figures[row], parent, used_on)
        position.__class__ = Position
        positions.append(position)
        rows.append(row)
        if inside:
            path = (*used_on, part)
            for child in inside:
                add(child, position, path)

    for row in parts.below.get(None, ()):
        add(row, None, ())
    _divide_stock(table, positions, rows)
    reasons = {rows[index]: reason for index, reason in overloaded(positions).items()}
    for row, reason in reasons.items():
        table.fault(row, "lead_days", reason)
    return positions, rows


def _child_indices(parts: PartsList, index: int, child_rows: list[int]) -> tuple[int, ...]:
    """In preorder, each child comes after everything inside the child before it."""
    indices, following = [], index + 1
    for row in child_rows:
        indices.append(following)
        following += 1 + parts.sizes.get(parts.keys[row], 0)
    return tuple(indices)


def _wra(index: int, part: str, children: tuple[int, ...], row: _Figures) -> Any:
    return _Draft(
        index=index,
        part=part,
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
    )


def _child(
    index: int, part: str, children: tuple[int, ...], row: _Figures, parent: Position, used_on: tuple[str, ...]
) -> Any:
    draft = _Draft(
        index=index,
        part=part,
        name=row.name or "",
        used_on=used_on,
        parent=parent.index,
        wra=parent.wra,
        children=children,
        price=row.price,
        rate=parent.rate,
        rf=row.rf,
        share=parent.share * (1 - parent.scrap) * row.rf,
    )
    draft.lead_days = row.process_days if row.lead_days is None else row.lead_days
    draft.stock = row.stock or 0
    draft.quantity = row.quantity or 1
    draft.step = row.step or draft.quantity
    draft.batch = row.batch or 1
    draft.max_stock = row.max_stock
    if children:
        draft.process_days = row.process_days
        draft.scrap = row.scrap or 0.0
    return draft


def _divide_stock(table: InputTable, positions: list[Position], rows: list[int]) -> None:
    """A row's stock is divided among its positions by their demand."""
    places = defaultdict(list)
    for position, row in zip(positions, rows, strict=True):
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
    table.caution(sorted(over), "stock", "is above max_stock. The stock is kept, and none will be added.")
