"""A position is a WRA, an SRA or a bought part, and that decides which columns of the parts table count for it."""

from typing import NamedTuple

from tallpole.instances.records import Position

WRA, SRA, BOUGHT = "a WRA", "an SRA", "a bought part"
CHILD = (SRA, BOUGHT)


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
}


def role(position: Position) -> str:
    if position.parent is None:
        return WRA
    return SRA if position.children else BOUGHT
