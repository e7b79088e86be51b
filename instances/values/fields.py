"""What one column may hold."""

from dataclasses import dataclass
from typing import Literal

from tallpole.instances import limits

Kind = Literal[
    "text", "place", "level", "flag", "any",
    "money", "rate", "share", "variation", "days", "count", "number", "day", "date",
]  # fmt: skip


@dataclass(frozen=True)
class Field:
    """A column. `noun` names one value in messages. `aliases` are other headers for it.

    An alias that ends in ? yields to any other, and one that ends in * counts only with a unit beside it.
    `hints` are headers too doubtful to read, which get a warning.
    """

    name: str
    kind: Kind
    noun: str
    aliases: str = ""
    low: float = 0
    high: float = limits.MONEY
    required: bool = False
    hints: str = ""
    exact: bool = False  # taken only by its very name, since exports use the like for something else

    @property
    def is_text(self) -> bool:
        return self.kind in ("text", "place", "level")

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
