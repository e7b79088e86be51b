"""What `check` found, in words."""

from pathlib import Path
from typing import Any

from tallpole.reports.blocks import Block, Column, Facts, Table, counted
from tallpole.reports.money import MoneyFormat
from tallpole.reports.report import Report
from tallpole.results.check import CheckupData

_COLUMNS = (
    Column("table", "Table"),
    Column("column", "Column"),
    Column("header", "From header"),
    Column("read_as", "Read as"),
    Column("filled", "Filled", ","),
    Column("least", "Least", ",.10g"),
    Column("greatest", "Greatest", ",.10g"),
)


class Checkup(CheckupData, Report):
    """What `tallpole.check` returns."""

    def _summary(self) -> list[Block]:
        figures = self.to_dict()
        caveat = f", but see the {counted(len(self.warnings), 'warning')}" if self.warnings else ""
        kinds = [
            counted(figures[key], noun) for key, noun in (("wras", "WRA"), ("sras", "SRA"), ("bought", "bought part"))
        ]
        worth = MoneyFormat(self.depot.currency).exact(figures["stock_value"])
        facts = [
            ("Positions", f"{figures['positions']:,}: {', '.join(kinds)}"),
            ("Common items", f"{figures['common_items']:,}"),
            ("Levels below a WRA", f"{figures['depth']:,}"),
            ("Stock in hand", f"{counted(figures['stock_units'], 'unit')}, worth {worth}"),
        ]
        if self.depot.week:
            facts.append(("The week", f"{counted(figures['jobs'], 'job')}, {counted(figures['actions'], 'action')}"))
        facts.append(("Stocking", self._stocking()))
        facts.append(("Expediting", "ready" if figures["can_expedite"] else "needs a schedule table"))
        facts += [("Joined", _join_in_words(table)) for table in self.tables if table["matched"] is not None]
        if self.options_file:
            facts.append(("Reading options", f"saved in {self.options_file}"))
        blocks: list[Block] = [f"{self.depot.name} has no faults{caveat}.", Facts(facts)]
        blocks += [f"Under --assume {model}, {reason}" for model, reason in self.refusals.items()]
        for table in self.tables:
            rows = [[column[heading.key] for heading in _COLUMNS[1:]] for column in table["columns"]]
            title = f"{table['table']}: {counted(table['rows'], 'row')} of {table['file']} ({table['form']})"
            blocks.append(Table(title, _COLUMNS[1:], rows))
            blocks += _notes(table)
        return blocks

    def _stocking(self) -> str:
        if not self._has_rates:
            return "needs a rate for each WRA"
        if "U" in self.refusals:
            return "may be refused, as said below"
        if self.needs_fit:
            return "needs tallpole fit first, to estimate rf and rate from the ledger"
        return "ready, except under --assume store" if self.refusals else "ready"

    def _title(self) -> str:
        return "What was read"

    def _data(self) -> Table:
        rows = [
            [table["table"], *(column[heading.key] for heading in _COLUMNS[1:])]
            for table in self.tables
            for column in table["columns"]
        ]
        return Table("Columns", _COLUMNS, rows)

    def _document(self) -> list[Block]:
        return [*self._summary(), *self.warnings]

    def _inputs(self) -> tuple[Path, ...]:
        return self.depot.sources


def _join_in_words(table: dict[str, Any]) -> str:
    rows = table["rows"] + sum(table["left_out"].values())
    other = "the ledger" if table["table"] == "work_orders" else "the bill"
    return f"{table['file']}, as {table['table']}: {table['matched']:,} of {counted(rows, 'row')} matched {other}"


def _notes(table: dict[str, Any]) -> list[str]:
    lists = {
        "Not read": table["unused"],
        "Left out": _with_reasons(table["left_out"]),
        "Added": _with_reasons(table["added"]),
        "Taken, of several rows": table["rows_taken"],
        "Filled by --default": [f"{name} in {counted(count, 'row')}" for name, count in table["defaults"].items()],
    }
    return [f"{title}: {', '.join(items)}" for title, items in lists.items() if items]


def _with_reasons(rows: dict[str, int]) -> list[str]:
    return [f"{counted(count, 'row')} ({why})" for why, count in rows.items()]
