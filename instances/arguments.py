"""Checks on the options that users pass."""

import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real

from tallpole.instances.errors import InputError
from tallpole.instances.values.cells import Bad
from tallpole.instances.values.fields import Field
from tallpole.instances.values.numbers import NumberReader


def number(name: str, value: object, *, least: float = 0.0, infinite: bool = False) -> float:
    if not isinstance(value, Real | Decimal) or isinstance(value, bool) or math.isnan(value):
        need = f"a number, {least:g} or more"
    elif float(value) < least:
        need = f"{least:g} or more"
    elif math.isinf(value) and not infinite:
        need = "a finite number"
    else:
        return float(value)
    raise InputError(f"{name}: found {value!r}, but it must be {need}.")


def amount(text: str | float) -> float:
    """A figure from the command line, where a comma before three digits separates thousands.

    >>> amount("25,000"), amount("$1,250.50"), amount("1e6")
    (25000.0, 1250.5, 1000000.0)
    """
    try:
        return float(text)
    except ValueError:
        value = NumberReader(Field("amount", "money", "an amount", high=math.inf), ".").read(text)
    if isinstance(value, Bad):
        raise InputError(f"found {text!r}, but {value.reason}")
    return value


def whole(name: str, value: object, *, least: int = 0) -> int:
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer() and float(value) >= least:
        return int(value)  # type: ignore[call-overload,no-any-return]
    raise InputError(f"{name}: found {value!r}, but it must be a whole number, {least} or more.")


def one_of(name: str, value: object, allowed: Sequence[str]) -> str:
    """The allowed spelling of a value, whatever its case."""
    for spelling in allowed:
        if isinstance(value, str) and value.strip().lower().replace("_", "-") == spelling.lower():
            return spelling
    raise InputError(f"{name}: found {value!r}, but it must be one of {', '.join(allowed)}.")
