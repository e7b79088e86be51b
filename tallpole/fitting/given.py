"""What `--parts` supplies: a price list, a whole parts table, or anything between."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from tallpole.instances.errors import warn
from tallpole.instances.values.cells import fold, some_shown

Row = dict[str, Any]
Use = tuple[str | None, str]  # the folded ids of a row's parent, None for a WRA, and of its part

_OF_THE_PART = ("name", "price", "lead_days", "process_days", "demand_cv", "lead_cv")  # wherever it is used


class Given:
    """The rows by use, without their blanks."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows: dict[Use, Row] = {}
        self.spelling: dict[str, str] = {}
        self.below: dict[str, list[str]] = defaultdict(list)
        self._of_part: dict[str, Row] = defaultdict(dict)
        self.currency: str | None = None  # of every price
        conflicting = []
        for row in rows:
            cells = {name: value for name, value in row.items() if value is not None}
            part, parent = cells.pop("part"), cells.pop("parent", None)
            self.currency = cells.pop("currency", self.currency)
            use = parent and fold(parent), fold(part)
            self.spelling.setdefault(use[1], part)
            if parent and use not in self.rows:
                self.spelling.setdefault(use[0], parent)
                self.below[use[0]].append(use[1])
            earlier = self.rows.get(use, {})
            if any(earlier.get(name, value) != value for name, value in cells.items()):
                conflicting.append(part)
            self.rows[use] = cells | earlier
            for name in _OF_THE_PART:
                if name in cells:
                    self._of_part[use[1]].setdefault(name, cells[name])
        self.children = {part for parts in self.below.values() for part in parts}
        if conflicting:
            ids = some_shown(conflicting)
            warn(f"The parts table repeats these parts with different figures, and the first is used: {ids}.")

    def parts_of(self, assembly: str) -> list[str]:
        return self.below.get(assembly, [])

    def may_be_wra(self, part: str) -> bool:
        return (None, part) in self.rows or part not in self.children

    def cells(self, use: Use) -> Row:
        """A row's own cells, over those that the part's other rows lend it."""
        return self._of_part.get(use[1], {}) | self.rows.get(use, {})
