"""What one column may hold."""

from dataclasses import dataclass
from typing import Literal

from tallpole.instances import limits

Kind = Literal[
    "text", "place", "level", "flag", "any",
    "money", "rate", "share", "variation", "days", "count", "number", "day", "date",
    "pack", "period", "currency", "status", "movement",
]  # fmt: skip
CODES = ("pack", "period", "currency", "status", "movement")  # kinds that only say what another column means
TIMES = ("days", "rate", "day")  # kinds whose unit is a period


@dataclass(frozen=True)
class Field:
    """A column. `noun` names one value in messages. Lists of headers and words are joined by commas.

    `aliases` are other headers for it. One that ends in ? yields to any other, and one that ends in * counts only with
    a unit beside it. `guesses` are tried in order, and only if nothing else names the column.

    A header that is not read is a rival for the column if it holds one of the `hints` and no word of `unlike`. A hint
    that ends in $ must be the whole header, and * is any header over dates.
    """

    name: str
    kind: Kind
    noun: str
    aliases: str = ""
    low: float = 0
    high: float = limits.MONEY
    required: bool = False
    hints: str = ""
    unlike: str = ""
    guesses: str = ""
    exact: bool = False  # taken only by its very name, since exports use the like for something else
    qualifies: str = ""  # the column whose meaning it changes
    loose: bool = False  # a count that an export may give negative or fractional, for its table to mend

    @property
    def is_text(self) -> bool:
        return self.kind in ("text", "place", "level", *CODES)

    def objection(self, value: float) -> str | None:
        """Why this number cannot stand in this column, if it cannot."""
        if self.kind == "share" and not 0 <= value <= 1:
            hint = f" For {value:g}%, write {value / 100:g} or {value:g}%." if 2 <= value <= 100 else ""
            return f"{self.noun} must lie between 0 and 1.{hint}"
        if value > self.high:
            return f"{self.noun} must be at most {self.high:,}, which is tallpole's limit."
        if self.kind == "count" and not (value >= self.low and value == int(value)):
            return f"{self.noun} must be a whole number, {self.low:,} or more."
        return None if value >= self.low else f"{self.noun} must be {self.low:,} or more."
