"""A position is a WRA, an SRA or a bought part, and that decides which columns of the parts table count for it."""

from typing import NamedTuple

from tallpole.instances.records import Position

WRA, SRA, BOUGHT = "a WRA", "an SRA", "a bought part"
CHILD = (SRA, BOUGHT)
SHARED = ("name", "price", "lead_days", "process_days")  # a blank is taken from another row of the same part


class Scope(NamedTuple):
    """The roles for which a column counts, and the value that says nothing on any other row."""

    roles: tuple[str, ...]
    neutral: float


APPLIES = {
    "price": Scope((WRA, SRA, BOUGHT), 0),
    "rate": Scope((WRA,), 0),
    "rf": Scope(CHILD, 1),
    "lead_days": Scope(CHILD, 0),
    "process_days": Scope((WRA, SRA), 0),
    "stock": Scope(CHILD, 0),
    "quantity": Scope(CHILD, 1),
    "step": Scope(CHILD, 1),
    "batch": Scope(CHILD, 1),
    "max_stock": Scope(CHILD, 0),
    "scrap": Scope((SRA,), 0),
    "ship_days": Scope((WRA,), 0),
    "install_days": Scope((WRA,), 0),
    "demand_cv": Scope(CHILD, 0),
    "lead_cv": Scope(CHILD, 0),
    "cannibalise": Scope((WRA, SRA, BOUGHT), 0),  # on a WRA, it is for all of its parts
    "min_stock": Scope(CHILD, 0),
    "max_awp_days": Scope((WRA,), 0),
    "unordered": Scope(CHILD, 0),
}


def role(position: Position) -> str:
    if position.parent is None:
        return WRA
    return SRA if position.children else BOUGHT


def clash(
    min_stock: int | None, max_stock: int | None, unordered: int | None, batch: int | None
) -> tuple[str, str] | None:
    """The column of a part's row that contradicts another, and how, if one does."""
    if min_stock and max_stock is not None and min_stock > max_stock:
        return "min_stock", f"found {min_stock:,}, but that is above max_stock, {max_stock:,}."
    if unordered and unordered >= (batch or 1):
        return "unordered", f"found {unordered:,}, but it must be below batch, {batch or 1:,}: a full batch is ordered."
    return None
