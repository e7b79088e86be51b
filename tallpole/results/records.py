"""Rows of a result."""

from typing import Any


class Record(dict[str, Any]):
    """A row as the JSON has it. `row["stock"]` and `row.stock` both work."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(key) from None
