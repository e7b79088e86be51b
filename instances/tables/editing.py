"""A depot's positions with some of their figures changed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.indenture import overloaded, with_stock
from tallpole.instances.reading.schemas import PARTS
from tallpole.instances.records import Position
from tallpole.instances.tables.roles import APPLIES, clash, role
from tallpole.instances.values.cells import shown

Edits = Mapping[int, Mapping[str, float | None]]


def objection(position: Position, column: str, value: Any) -> str | None:
    """Why a position cannot take this value, if it cannot."""
    if column not in APPLIES:
        return f"found the column {shown(column)}, but those that can change are {', '.join(APPLIES)}."
    if role(position) not in APPLIES[column].roles:
        return f"{shown(position.part)} is {role(position)}, but {column} is for {' or '.join(APPLIES[column].roles)}."
    if column == "cannibalise":
        if len(position.used_on) > 1:
            return f"{shown(position.part)} is inside an SRA, but cannibalise is for a WRA's own parts."
        return None if value in (True, False) else f"found {shown(value)}, but it must be True or False."
    if value is None and column in ("max_stock", "max_awp_days"):
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        return f"found {shown(value)}, but {PARTS[column].noun} must be a number."
    number: Any = value
    reason = PARTS[column].objection(number)
    return reason and f"found {shown(value)}, but {reason}"


def subtree(positions: Sequence[Position], index: int) -> range:
    last = positions[index]
    while last.children:
        last = positions[last.children[-1]]
    return range(index, last.index + 1)


def handed_down(positions: Sequence[Position], edits: Edits) -> Edits:
    """The edits, checked, with a WRA's `cannibalise` moved to those of its parts that have no such edit."""
    _check(positions, edits)
    moved = {index: dict(columns) for index, columns in edits.items()}
    for index, columns in edits.items():
        if "cannibalise" in columns and positions[index].parent is None:
            marked = moved[index].pop("cannibalise")
            for child in positions[index].children:
                moved.setdefault(child, {}).setdefault("cannibalise", marked)
    return moved


def edited(
    original: Sequence[Position], edits: Edits, lead_is_blank: Callable[[Position], bool]
) -> tuple[Position, ...]:
    """The edits come from `handed_down`. `lead_is_blank` says whether an SRA's lead time follows its process time."""
    positions = list(original)
    for index, columns in edits.items():
        old = positions[index]
        new = {name: _typed(name, value) for name, value in columns.items()}
        if "process_days" in new and lead_is_blank(old):
            new.setdefault("lead_days", new["process_days"])
        if "quantity" in new and old.step == old.quantity:
            new.setdefault("step", new["quantity"])
        place = positions[index] = with_stock(replace(old, **new), new.get("stock", old.stock))
        if "batch" in new and "unordered" not in new:  # a smaller batch sends the demands that fill it
            place = positions[index] = replace(place, unordered=place.unordered % place.batch)
        if found := clash(place.min_stock, place.max_stock, place.unordered, place.batch):
            raise InputError(f"{place.part}.{found[0]}: {found[1]}")
    for wra in sorted({positions[index].wra for index in edits}):
        tree = subtree(positions, wra)
        _pass_demand_down(positions, tree)
        if faults := overloaded(positions[tree.start : tree.stop]):
            raise InputError(f"After the change, {fault}" for fault in faults.values())
    return tuple(positions)


def _typed(column: str, value: float | None) -> Any:
    if value is None:
        return None
    if PARTS[column].kind == "flag":
        return bool(value)
    return int(value) if PARTS[column].kind == "count" else float(value)


def _pass_demand_down(positions: list[Position], tree: range) -> None:
    """Work out each position's share and rate again from its parent's."""
    for index in tree[1:]:
        position = positions[index]
        parent = positions[position.parent or 0]
        share = parent.share * (1 - parent.scrap) * position.rf
        if share != position.share or parent.rate != position.rate:
            positions[index] = replace(position, share=share, rate=parent.rate)


def _check(positions: Sequence[Position], edits: Edits) -> None:
    if not isinstance(edits, Mapping) or not all(isinstance(columns, Mapping) for columns in edits.values()):
        raise InputError(f"edits: found {shown(edits)}, but edits must be {{position index: {{column: value}}}}.")
    faults = []
    for index, columns in edits.items():
        if not isinstance(index, Integral) or not 0 <= index < len(positions):
            faults.append(f"edits: found position {shown(index)}, but they run from 0 to {len(positions) - 1:,}.")
            continue
        for column, value in columns.items():
            if reason := objection(positions[index], column, value):
                faults.append(f"{positions[index].part}.{column}: {reason}")
    if faults:
        raise InputError(faults)
