"""The pieces that a result is described in, whatever it is then written to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Column:
    """`key` heads it in data files and `title` for people. `style` is a format spec; text has none."""

    key: str
    title: str
    style: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of plain values: text, numbers or None. `omitted` counts the rows that a summary leaves out."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    omitted: int = 0

    def head(self, count: int) -> "Table":
        return Table(self.title, self.columns, self.rows[:count], self.omitted + max(0, len(self.rows) - count))

    def cells(self) -> list[list[str]]:
        """The rows as people read them."""
        return [
            [
                "" if value is None else format(value, column.style)
                for value, column in zip(row, self.columns, strict=True)
            ]
            for row in self.rows
        ]


@dataclass(frozen=True)
class Facts:
    """Labelled figures, already in words."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Chart:
    title: str
    draw: Callable[["Axes"], object]


Block = str | Facts | Table | Chart  # a string is a paragraph
