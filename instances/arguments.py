"""Checks on the options that users pass."""

import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real

from tallpole.instances.errors import InputError


def number(name: str, value: object, *, least: float = 0.0, infinite: bool = False) -> float:
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        found = float(value)
        if found >= least and (infinite or math.isfinite(found)):
            return found
    raise InputError(f"{name}: found {value!r}, but it is a{'' if infinite else ' finite'} number, {least:g} or more.")


def whole(name: str, value: object, *, least: int = 0) -> int:
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer() and float(value) >= least:
        return int(value)  # type: ignore[call-overload,no-any-return]
    raise InputError(f"{name}: found {value!r}, but it is a whole number, {least} or more.")


def one_of(name: str, value: object, allowed: Sequence[str]) -> str:
    """The allowed spelling of a value, whatever its case."""
    for spelling in allowed:
        if isinstance(value, str) and value.strip().lower().replace("_", "-") == spelling.lower():
            return spelling
    raise InputError(f"{name}: found {value!r}, but it is one of {', '.join(allowed)}.")
