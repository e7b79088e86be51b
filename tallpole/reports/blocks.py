"""The pieces that a result is described in, whatever it is then written to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Column:
    """`key` heads it in data files and `title` for people. `style` is a format spec; text has none."""

    key: str
    title: str
    style: str = ""
    currency: str | None = None

    @property
    def heading(self) -> str:
        """On a page or a terminal. A workbook has the currency in its cells, so that its headers never vary."""
        return f"{self.title} ({self.currency})" if self.currency else self.title


@dataclass(frozen=True)
class Table:
    """Rows of plain values: text, numbers or None. `omitted` counts the rows that a summary leaves out."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    omitted: int = 0
    note: str = ""  # how to read it, for a page or a workbook
    sheet: str = ""  # its name in a workbook, if not the title up to its first comma
    brief: bool = False  # whether it only supports the finding, so that paper needs just its first rows
    totals: Mapping[str, float] = field(default_factory=dict)  # of some columns, by key, over all the rows

    def head(self, count: int) -> "Table":
        return replace(self, rows=self.rows[:count], omitted=self.omitted + max(0, len(self.rows) - count))

    def without(self, *keys: str) -> "Table":
        kept = [place for place, column in enumerate(self.columns) if column.key not in keys]
        return replace(
            self, columns=[self.columns[k] for k in kept], rows=[[row[k] for k in kept] for row in self.rows]
        )

    def without_blanks(self) -> "Table":
        """Without the columns that hold nothing, such as names where a depot has none."""
        filled = [any(row[place] not in (None, "") for row in self.rows) for place in range(len(self.columns))]
        blank = [column.key for column, used in zip(self.columns, filled, strict=True) if not used]
        return self.without(*blank) if blank and self.rows else self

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
    title: str = ""


@dataclass(frozen=True)
class Amount:
    """A figure that stays a number in a workbook."""

    value: float
    style: str
    unit: str = ""
    currency: str | None = None

    def __str__(self) -> str:
        digits = format(self.value, self.style)
        sign = "-" if digits.startswith("-") else ""
        return f"{sign}{currency_prefix(self.currency)}{digits.removeprefix(sign)}{self.unit}"


def currency_prefix(currency: str | None) -> str:
    """A sign touches its figure, and a code does not."""
    return f"{currency} " if currency and currency[-1].isalpha() else currency or ""


@dataclass(frozen=True)
class Figures:
    """The few numbers that a page shows large: a label, the figure, and a remark on it."""

    items: Sequence[tuple[str, Amount | str, str]]


@dataclass(frozen=True)
class Chart:
    title: str
    draw: Callable[["Axes"], object]
    note: str = ""


@dataclass(frozen=True)
class Heading:
    """It opens a part of a page that is meant for another reader."""

    title: str
    note: str


Block = str | Heading | Facts | Figures | Table | Chart  # a string is a paragraph


class Described(Protocol):
    """What the writers of files ask of a result. `Report` says what each method gives."""

    def _json_content(self) -> dict[str, Any]: ...
    def _data(self) -> Table: ...
    def _document(self) -> list[Block]: ...
    def _picture(self) -> Chart | None: ...
    def _context(self) -> Mapping[str, str | float]: ...
    def _sheets(self) -> list[Table]: ...
    def _title(self) -> str: ...
    def _origin(self) -> str: ...
    def _inputs(self) -> tuple[Path, ...]: ...


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def named(part: str, name: str) -> str:
    """A part in a sentence."""
    return f"{part} ({name})" if name else part
