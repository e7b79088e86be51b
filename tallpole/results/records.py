"""Rows of a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


class Record(dict[str, Any]):
    """A row as the JSON has it. `row["stock"]` and `row.stock` both work."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(key) from None


@dataclass(frozen=True)
class ColumnTable:
    """A long table, by column. Its JSON is that of a list of records, but none need be made."""

    columns: Mapping[str, Sequence[Any]]
