"""What `fit` found, in words."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from tallpole.instances.values.cells import some_shown
from tallpole.reports.blocks import Block, Column, Facts, Table, counted
from tallpole.reports.report import Report
from tallpole.results.fit import FEW, FEW_JOBS, FEW_ORDERS, FitData
from tallpole.results.records import Record

_ROWS_SHOWN = 12
_TEXT = ("part", "name", "parent", "missing", "flags", "currency")
_STYLES = {"price": ",.2f", "rate": ".4f", "rf": ".3f", "lead_days": ",.1f", "demand_cv": ".2f", "lead_cv": ".2f"}
_SHOWN = ("part", "parent", "rate", "rf", "quantity", "lead_days", "jobs", "orders", "flags")


class Fit(FitData, Report):
    """What `tallpole.fit` returns. Once no row has anything `missing`, it is a depot."""

    def _summary(self) -> list[Block]:
        wras = sum(row["parent"] is None for row in self.parts)
        lacking: dict[str, dict[str, None]] = defaultdict(dict)
        for row in self.parts:
            for name in row["missing"]:
                lacking[name][row["part"]] = None
        finding = f"Fitted {counted(wras, 'WRA')} and {counted(len(self.parts) - wras, 'use')} of parts from "
        finding += f"{counted(self.jobs, 'job')}, inducted from {self.first_day} to {self.last_day}."
        if lacking:
            finding += " What is missing is left blank: fill it in, or supply it with --parts."
        facts = [(f"Missing {name}", some_shown(list(parts))) for name, parts in lacking.items()]
        flags = Counter(flag for row in self.parts for flag in row["flags"])
        for flag, words in ((FEW_JOBS, "jobs"), (FEW_ORDERS, "orders received")):
            if flags[flag]:
                facts.append((flag.capitalize(), f"{counted(flags[flag], 'row')} with under {FEW} {words}"))
        busiest = sorted(self.parts, key=lambda row: (row["parent"] is not None, -row["jobs"]))
        shown = _table("WRAs, then the parts used most", _SHOWN, busiest).head(_ROWS_SHOWN)
        drift = ("Drift", f"demand rates moved by {self.drift:.0%} beyond chance; demand_cv allows for it")
        return [finding, Facts([*(facts or [("Missing", "nothing")]), *([drift] if self.drift else [])]), shown]

    def _data(self) -> Table:
        """A file keeps the prices' currency, for the pages that are made from it."""
        rows = [Record(**row, currency=self._currency) for row in self.parts] if self._currency else self.parts
        return _table("parts", tuple(rows[0]), rows)

    def _title(self) -> str:
        return "Parts fitted from past jobs"

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources


def _table(title: str, names: tuple[str, ...], rows: list[Record]) -> Table:
    """Titles are the keys, so that a workbook reads back as a parts table."""
    columns = [Column(name, name, "" if name in _TEXT else _STYLES.get(name, ",")) for name in names]
    return Table(title, columns, [[_cell(row[name]) for name in names] for row in rows])


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return "; ".join(value) or None
    return value
