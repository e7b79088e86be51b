"""Blocks as terminal text. Users' text is shown, never interpreted."""

import io
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from tallpole.reports.blocks import Block, Facts, Table
from tallpole.reports.characters import can_encode, encodable, escaped, printable

_ASCII_RULES = box.Box(str(box.SIMPLE_HEAD).replace("─", "-"), ascii=True)


def render(blocks: Sequence[Block], width: int = 110, encoding: str = "utf-8") -> str:
    """The text holds only characters that `encoding` has."""
    page = io.StringIO()
    console = Console(file=page, width=width, color_system=None, force_jupyter=False, legacy_windows=False)
    for block in blocks:
        if isinstance(block, str):
            console.print(_words(block, encoding))
        elif isinstance(block, Facts):
            if block.title:
                console.print(_words(block.title, encoding))
            console.print(_facts(block, encoding))
        elif isinstance(block, Table):
            console.print(_words(block.title, encoding))
            console.print(_grid(block, encoding))
            if block.omitted:
                console.print(Text(f"... and {block.omitted:,} more; --out writes them all."))
        else:
            continue
        console.print()
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines()).strip("\n")


def _words(text: str, encoding: str) -> Text:
    return Text(encodable(printable(text), encoding))


def _facts(facts: Facts, encoding: str) -> Grid:
    grid = Grid(box=None, show_header=False, padding=(0, 0, 0, 2))
    grid.add_column(overflow="fold")  # a long id or path is folded, not cut short
    grid.add_column(overflow="fold")
    for label, value in facts.items:
        grid.add_row(_words(label, encoding), _words(value, encoding))
    return grid


def _grid(table: Table, encoding: str) -> Grid:
    rules = box.SIMPLE_HEAD if can_encode(str(box.SIMPLE_HEAD), encoding) else _ASCII_RULES
    grid = Grid(box=rules, show_edge=False, collapse_padding=True)
    for column in table.columns:
        grid.add_column(_words(column.heading, encoding), justify="right" if column.style else "left", overflow="fold")
    for row in table.cells():
        # Cells hold ids, which a plain sign could turn into another id.
        grid.add_row(*(Text(escaped(printable(cell), encoding)) for cell in row))
    return grid
