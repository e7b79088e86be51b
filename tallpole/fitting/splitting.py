"""A history cut in two at a date: a parts table from what was known then, and the jobs that came after."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from tallpole.fitting.counts import Counts
from tallpole.fitting.given import Given
from tallpole.fitting.rows import fitted_rows
from tallpole.instances.errors import InputError, InputWarning
from tallpole.instances.records import Usage
from tallpole.instances.values.cells import Bad, some_shown
from tallpole.instances.values.dates import DateReader
from tallpole.results.records import Record

_BEYOND_CHANCE = 2.0  # standard errors


class SplitHistory:
    """The later jobs are those inducted on or after `split`, which is the middle of the history unless it is given."""

    def __init__(self, usages: Sequence[Usage], given: Given, split: object, dates: str | None) -> None:
        first, last = min(usage.inducted for usage in usages), max(usage.inducted for usage in usages)
        self.split = first + timedelta(((last - first).days + 1) // 2) if split is None else _day(split, dates)
        earlier = [_as_known(usage, self.split) for usage in usages if usage.inducted < self.split]
        self.later_usages = [usage for usage in usages if usage.inducted >= self.split]
        if len({usage.inducted for usage in earlier}) < 2 or not self.later_usages:
            raise InputError(
                f"split: is {self.split}, but a backtest needs jobs on two days before it, and one on or after it. "
                f"The history runs from {first} to {last}."
            )
        self._given = given
        self.earlier = Counts(earlier, given, last_day=self.split - timedelta(1))
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # no plan rests on these counts
            self.later = Counts(self.later_usages, given, first_day=self.split)

    def parts(self) -> list[Record]:
        """The table fitted on the earlier jobs. What only the later jobs use has a row with no demand."""
        rows = fitted_rows(self.earlier, self._given, self.later)
        lacking = {name: [row.part for row in rows if name in row.missing] for row in rows for name in row.missing}
        if lacking:
            raise InputError(
                f"parts: needs a {name} for {some_shown(list(dict.fromkeys(parts)))}, since the history gives none."
                for name, parts in lacking.items()
            )
        return rows

    def new_parts(self) -> list[Record]:
        """The parts that only the later jobs used, the commonest first."""
        return sorted((row for row in self._changes() if not row.earlier), key=lambda row: -row.later)

    def grown_parts(self) -> list[Record]:
        """The parts that became more common than chance explains, by how many times."""
        ratio = self.later.days / self.earlier.days
        grown = [
            row
            for row in self._changes()
            if row.earlier
            and row.later - ratio * row.earlier > _BEYOND_CHANCE * math.sqrt(ratio * (row.earlier + row.later))
        ]
        return sorted(grown, key=lambda row: -row.growth)

    def _changes(self) -> list[Record]:
        spelling, rows = self.later.spelling | self._given.spelling, []
        for part in sorted(self.later.halves):
            earlier, later = self.earlier.demands(part), self.later.demands(part)
            growth = later / self.later.days / (earlier / self.earlier.days) if earlier else None
            rows.append(Record(part=spelling[part], earlier=earlier, later=later, growth=growth))
        return rows


def _as_known(usage: Usage, split: date) -> Usage:
    """An order or a receipt from `split` on had not happened yet."""
    if usage.ordered and usage.ordered >= split:
        return replace(usage, ordered=None, received=None)
    return replace(usage, received=None) if usage.received and usage.received >= split else usage


def _day(given: object, order: str | None) -> date:
    if isinstance(given, date):
        return date(given.year, given.month, given.day)
    found = DateReader([given.strip()], order).read(given.strip()) if isinstance(given, str) else None
    if found is None or isinstance(found, Bad):
        raise InputError(f"split: found {given!r}, but it must be a date, such as 2026-03-31.")
    return found
