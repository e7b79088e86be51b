"""What `example` listed or copied, in words."""

from tallpole.reports.blocks import Block, Column, Table
from tallpole.reports.report import Report
from tallpole.results.example import EXAMPLES, ExamplesData


class Examples(ExamplesData, Report):
    """What `tallpole.example` returns."""

    def _data(self) -> Table:
        columns = [Column("name", "Name"), Column("description", "What it is")]
        return Table("Examples", columns, [(name, EXAMPLES[name]) for name in self.names])

    def _summary(self) -> list[Block]:
        if self.files:
            return [f"Copied {', '.join(path.name for path in self.files)} to {self.files[0].parent}."]
        return [self._data(), "Use one as example:NAME, or copy it with: tallpole example NAME FOLDER"]
