"""Blocks as terminal text. Users' text is shown, never interpreted."""

import io
import re
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from tallpole.reports.blocks import Block, Facts, Table

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that a name cannot drive the terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def render(blocks: Sequence[Block], width: int = 110) -> str:
    page = io.StringIO()
    console = Console(file=page, width=width, color_system=None, force_jupyter=False)
    for block in blocks:
        if isinstance(block, str):
            console.print(Text(printable(block)))
        elif isinstance(block, Facts):
            if block.title:
                console.print(Text(printable(block.title)))
            console.print(_facts(block))
        elif isinstance(block, Table):
            console.print(Text(printable(block.title)))
            console.print(_grid(block))
            if block.omitted:
                console.print(Text(f"... and {block.omitted:,} more; --out writes them all."))
        else:
            continue
        console.print()
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines()).strip("\n")


def _facts(facts: Facts) -> Grid:
    grid = Grid(box=None, show_header=False, padding=(0, 0, 0, 2))
    for label, value in facts.items:
        grid.add_row(Text(printable(label)), Text(printable(value)))
    return grid


def _grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    for column in table.columns:
        grid.add_column(Text(printable(column.title)), justify="right" if column.style else "left", overflow="fold")
    for row in table.cells():
        grid.add_row(*(Text(printable(cell)) for cell in row))
    return grid
