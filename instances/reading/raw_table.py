"""A table's cells by column, between finding its rows and giving them a meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tallpole.instances.reading.headers import LONGEST_HEADER, Claim
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.values.cells import Cell


@dataclass
class RawTable:
    """`columns` go with `header` by index, and `chosen` says which of them each of the table's columns is."""

    table: InputTable
    header: list[Cell]
    columns: list[Sequence[Cell]]
    chosen: dict[str, Claim]
    filtered: set[int] = field(default_factory=set)  # the indices that `--where` has named

    def __getitem__(self, name: str) -> Sequence[Cell]:
        return self.columns[self.chosen[name].index] if name in self.chosen else ("",) * len(self.table)

    def name_of(self, index: int) -> str:
        """A column's header, cut to a length that is quick to match and fit to show."""
        return str(self.header[index])[:LONGEST_HEADER]

    @property
    def unread(self) -> list[int]:
        taken = {claim.index for claim in self.chosen.values()}
        return [index for index, header in enumerate(self.header) if header != "" and index not in taken]

    def leave_out(self, rows: Sequence[int]) -> None:
        if rows:
            gone = set(rows)
            kept = [row for row in range(len(self.table)) if row not in gone]
            self.columns = [[cells[row] for row in kept] for cells in self.columns]
            self.table.keep(kept)
