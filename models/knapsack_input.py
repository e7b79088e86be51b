"""Checking a user's knapsack. It needs no Pyomo, which is slow to load."""

import math
from collections.abc import Sequence
from typing import Any

from tallpole.instances.errors import InputError

Classes = Sequence[Sequence[tuple[float, float]]]  # for each class, its (cost, value) rows


def checked_classes(classes: Classes, budget: float) -> list[list[tuple[float, float]]]:
    """The classes as lists. Raises `InputError` with every fault in them and in the budget."""
    faults = []
    if not _finite(budget) and budget != math.inf:
        faults.append(f"budget: found {budget!r}, but a number is needed.")
    try:
        listed = [[(cost, value) for cost, value in rows] for rows in classes]
    except (TypeError, ValueError) as error:
        raise InputError("classes: each class is a sequence of (cost, value) rows.") from error
    for c, rows in enumerate(listed):
        if not rows:
            faults.append(f"class {c}: has no rows, but one must be chosen. For 'none', add the row (0, 0).")
        faults += [
            f"class {c}, row {r}: found {row!r}, but cost and value are finite numbers."
            for r, row in enumerate(rows)
            if not all(map(_finite, row))
        ]
    if faults:
        raise InputError(faults)
    return listed


def _finite(number: Any) -> bool:
    try:
        return math.isfinite(number)
    except (TypeError, OverflowError):
        return False
