"""Options that take a figure. Each is typed as in a cell, and its placeholder in the help says how it is read."""

import re
from collections.abc import Callable
from typing import Any

from typer import BadParameter, Option

from tallpole.instances.arguments import days, share
from tallpole.instances.errors import InputError
from tallpole.instances.values.cells import shown
from tallpole.planning.currency import TypedMoney

_SECONDS_IN = {"s": 1, "m": 60, "h": 3600}
_DURATION = re.compile(r"(.*\d) ?(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?)", re.IGNORECASE)


def _number(text: str | float) -> float:
    try:
        return share(text)
    except InputError:
        raise InputError(f"found {shown(text)}, but it must be a number.") from None


def seconds(text: str | float) -> float:
    """
    >>> seconds("90"), seconds("90s"), seconds("2 min"), seconds("1.5h")
    (90.0, 90.0, 120.0, 5400.0)
    """
    if isinstance(text, str) and (duration := _DURATION.fullmatch(text.strip())):
        return _number(duration[1]) * _SECONDS_IN[duration[2][0].lower()]
    return _number(text)


def count(text: str | float) -> float:
    """A fraction is left for the command to refuse, since it knows the range too."""
    if isinstance(text, str) and text.isdecimal() and len(text) < 100:
        return int(text)  # a float would round a long seed
    value = _number(text)
    return int(value) if value.is_integer() else value


_READERS: dict[str, Callable[[str], float]] = {
    "AMOUNT": TypedMoney.read,
    "VALUE": TypedMoney.read,
    "SHARE": share,
    "DAYS": days,
    "SECONDS": seconds,
    "N": count,
}


def figure(metavar: str, help: str, *, default: str | None = None, panel: str | None = None) -> Any:
    """An option. A placeholder without a reader of its own takes any number."""

    def read(text: str) -> float:
        try:
            return _READERS.get(metavar, _number)(text)
        except InputError as error:
            raise BadParameter(str(error)) from error

    return Option(metavar=metavar, help=help, parser=read, show_default=default or True, rich_help_panel=panel)
