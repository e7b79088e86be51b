"""A depot's positions with some of their figures changed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.indenture import overloaded, with_stock
from tallpole.instances.reading.schemas import PARTS
from tallpole.instances.records import Position
from tallpole.instances.tables.roles import APPLIES, role
from tallpole.instances.values.cells import shown

Edits = Mapping[int, Mapping[str, float | None]]


def objection(position: Position, column: str, value: Any) -> str | None:
    """Why a position cannot take this value, if it cannot."""
    if column not in APPLIES:
        return f"found the column {shown(column)}, but those that can change are {', '.join(APPLIES)}."
    if role(position) not in APPLIES[column].roles:
        return f"{shown(position.part)} is {role(position)}, but {column} is for {' or '.join(APPLIES[column].roles)}."
    if value is None and column == "max_stock":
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


def edited(
    original: Sequence[Position], edits: Edits, lead_is_blank: Callable[[Position], bool]
) -> tuple[Position, ...]:
    """`lead_is_blank` says whether an SRA's lead time follows its process time."""
    _check(original, edits)
    positions = list(original)
    for index, columns in edits.items():
        old = positions[index]
        new = {name: _typed(name, value) for name, value in columns.items()}
        if "process_days" in new and lead_is_blank(old):
            new.setdefault("lead_days", new["process_days"])
        if "quantity" in new and old.step == old.quantity:
            new.setdefault("step", new["quantity"])
        positions[index] = with_stock(replace(old, **new), new.get("stock", old.stock))
    for wra in sorted({positions[index].wra for index in edits}):
        tree = subtree(positions, wra)
        _pass_demand_down(positions, tree)
        if faults := overloaded(positions[tree.start : tree.stop]):
            raise InputError(f"After the change, {fault}" for fault in faults.values())
    return tuple(positions)


def _typed(column: str, value: float | None) -> Any:
    if value is None:
        return None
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
