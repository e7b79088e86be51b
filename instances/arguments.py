"""Checks on the options that users pass."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real

from tallpole.instances.errors import InputError, warn
from tallpole.instances.values.cells import Bad, shown
from tallpole.instances.values.fields import Field, Kind
from tallpole.instances.values.numbers import NumberReader, is_ambiguous

_MILLIONS = re.compile(r"(.*\d) ?(?:m|mio|millions?)", re.IGNORECASE)  # in a cell, an m could be a metre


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
    """Money from the command line, typed as in a cell. A comma before three digits separates thousands.

    >>> amount("25,000"), amount("$1,250.50"), amount("250k"), amount("1.5M"), amount("1e6")
    (25000.0, 1250.5, 250000.0, 1500000.0, 1000000.0)
    """
    if isinstance(text, str) and (millions := _MILLIONS.fullmatch(text.strip())):
        return float(Decimal(repr(_typed(millions[1], "money", "an amount"))) * 10**6)
    return _typed(text, "money", "an amount")


def share(text: str | float) -> float:
    """A share, or any other figure that may be typed as a percentage.

    >>> share("5%"), share("0.05"), share("1,200")
    (0.05, 0.05, 1200.0)
    """
    return _typed(text, "number", "a share")


def days(text: str | float) -> float:
    """A time, in days unless it names another unit.

    >>> days("3 weeks"), days("36h"), days("14")
    (21.0, 1.5, 14.0)
    """
    return _typed(text, "days", "a time")


def _typed(text: str | float, kind: Kind, noun: str) -> float:
    """The range is left to `number`, whose message names the option."""
    if not isinstance(text, str):
        return float(text)
    try:
        value: float | Bad = float(text)
    except ValueError:
        value = NumberReader(Field(kind, kind, noun, low=-math.inf, high=math.inf), ".").read(text.strip())
    if isinstance(value, Bad):
        raise InputError(f"found {shown(text)}, but {value.reason}")
    if "." in text and is_ambiguous(text.strip()) and "%" not in text:
        warn(f"{shown(text)} is read as {value:,.10g}. If the point separates thousands, leave it out.")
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
