"""The options that settle how files are read."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TypedDict


class ReadOptions(TypedDict, total=False):
    """The keywords of every function that reads a table. Each is also an option of the commands."""

    column: Mapping[str, str] | Sequence[str] | None
    decimal: str | None
    dates: str | None
    encoding: str | None
    separator: str | None
    sheet: str | None
    today: date | str | None
