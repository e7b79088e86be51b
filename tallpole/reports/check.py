"""What `check` found, in words."""

from pathlib import Path

from tallpole.reports.blocks import Block, Column, Facts, Table, counted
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
    """A sound depot, and how it was read."""

    def _summary(self) -> list[Block]:
        figures = self.to_dict()
        caveat = f", but see the {counted(len(self.warnings), 'warning')}" if self.warnings else ""
        kinds = [
            counted(figures[key], noun) for key, noun in (("wras", "WRA"), ("sras", "SRA"), ("bought", "bought part"))
        ]
        facts = [
            ("Positions", f"{figures['positions']:,}: {', '.join(kinds)}"),
            ("Common items", f"{figures['common_items']:,}"),
            ("Levels below a WRA", f"{figures['depth']:,}"),
            ("Stock in hand", f"{counted(figures['stock_units'], 'unit')}, worth {figures['stock_value']:,.2f}"),
        ]
        if self.depot.week:
            facts.append(("The week", f"{counted(figures['jobs'], 'job')}, {counted(figures['actions'], 'action')}"))
        facts.append(("Stocking", "ready" if figures["can_stock"] else "needs a rate for each WRA"))
        facts.append(("Expediting", "ready" if figures["can_expedite"] else "needs a schedule table"))
        blocks: list[Block] = [f"{self.depot.name} has no faults{caveat}.", Facts(facts)]
        for table in self.tables:
            rows = [[column[heading.key] for heading in _COLUMNS[1:]] for column in table["columns"]]
            title = f"{table['table']}: {counted(table['rows'], 'row')} of {table['file']} ({table['form']})"
            blocks.append(Table(title, _COLUMNS[1:], rows))
            if table["unused"]:
                blocks.append(f"Not read: {', '.join(table['unused'])}")
        return blocks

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
