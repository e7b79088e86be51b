"""Blocks as HTML: one self-contained page, or a fragment for a notebook. Users' text is always escaped."""

import base64
import hashlib
import re
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from tallpole.reports.blocks import Block, Chart, Described, Table
from tallpole.reports.characters import printable
from tallpole.reports.pictures import NARROW, WIDE, picture

if TYPE_CHECKING:
    from jinja2 import Environment

_TEMPLATES = Path(__file__).parent / "templates"
_MOST_ROWS, _MOST_BRIEF_ROWS = 100_000, 2_000  # a browser labours beyond these; the workbook has every row
_GROUP_ID = re.compile(r'(?<=<g) id="[^"]*"')  # the same in every chart, and never referred to
_SVG_START = re.compile(r'.*?<svg [^>]*(viewBox="[^"]*")[^>]*>\s*(<defs>\s*<style.*?</defs>)?', re.DOTALL)


def write_page(report: Described, path: Path) -> None:
    style, script = ((_TEMPLATES / name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
    blocks = [
        block.head(_MOST_BRIEF_ROWS if block.brief else _MOST_ROWS) if isinstance(block, Table) else block
        for block in report._document()
    ]
    page = _templates().get_template("page.html")
    text = page.render(
        title=report._title(),
        origin=report._origin(),
        blocks=blocks,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    path.write_text(text, encoding="utf-8", newline="\n")


def fragment(blocks: Sequence[Block]) -> str:
    """With no script and next to no style, so that it takes the notebook's own theme."""
    return _templates().get_template("fragment.html").render(blocks=blocks)


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    templates = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"text": printable, "svg": _svg, "rows": _rows, "kind": lambda block: type(block).__name__}
    templates.filters["styled"] = format
    return templates


def _svg(chart: Chart) -> str:
    """Drawn twice, since a wide chart's text is too small to read on a phone. The style sheet shows one."""
    label, drawings = escape(printable(chart.title)), []
    for name, width in (("wide", WIDE), ("narrow", NARROW)):
        drawing = picture(chart, "svg", titled=False, width=width).decode()
        start = _SVG_START.match(drawing)
        assert start
        body = _GROUP_ID.sub("", drawing[start.end() :])
        drawings.append(f'<svg class="{name}" {start[1]} role="img" aria-label="{label}">{body}')
    return "".join(drawings)


def _rows(table: Table) -> Iterator[str]:
    """Each row's cells, escaped. A number carries its full value, to be sorted by. A template would be far slower."""
    for row, texts in zip(table.rows, table.cells(), strict=True):
        yield "".join(
            f'<td data-n="{value:.10g}">{escape(text)}</td>'
            if isinstance(value, int | float)
            else f"<td>{escape(printable(text))}</td>"
            for value, text in zip(row, texts, strict=True)
        )
