"""Charts as PNG and SVG, drawn in memory and in one style, whatever the user's own matplotlib settings."""

import io
import threading
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.reports.blocks import Chart, Described
from tallpole.reports.plots import INK, fit_height, literal

WIDE, NARROW = 8.6, 5.2  # inches
_STYLE = {
    "font.size": 9.5,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": "#8793a0",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": "#4d5966",
    "ytick.color": "#4d5966",
    "svg.fonttype": "none",  # text stays text, in any script that the viewer has a font for
}
_WIDER_FONTS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")
_NO_METADATA = {"svg": dict.fromkeys(("Creator", "Date", "Format", "Type")), "png": {"Software": None}}
_drawing = threading.Lock()  # matplotlib's settings are global


def picture(chart: Chart, kind: str, *, titled: bool = True, width: float = WIDE, dpi: int = 160) -> bytes:
    """`kind` is "png" or "svg"."""
    from matplotlib import style
    from matplotlib.figure import Figure

    settings: Any = _STYLE | {"font.family": _fonts() if kind == "png" else ["sans-serif"]}
    settings["svg.hashsalt"] = f"{chart.title} {width}"  # ids repeat from run to run, but not within a page
    with _drawing, style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not support|constrained_layout not"
        )
        figure = Figure(figsize=(width, 3.9), layout="constrained")
        ax = figure.add_subplot()
        chart.draw(ax)
        fit_height(ax, spare=0.3 if titled else 0.0)
        if titled:
            figure.suptitle(literal(chart.title, 90), x=0.01, ha="left", fontweight="bold")
        file = io.BytesIO()
        figure.savefig(file, format=kind, dpi=dpi, metadata=_NO_METADATA[kind])
    return file.getvalue()


@cache
def _fonts() -> list[str]:
    from matplotlib.font_manager import get_font_names

    return ["DejaVu Sans", *sorted(set(_WIDER_FONTS) & set(get_font_names()))]


def write_picture(report: Described, path: Path) -> None:
    chart = report._picture()
    if chart is None:
        raise InputError(f"{path.name}: this result has no plot. Write it as .csv, .json, .xlsx or .html.")
    path.write_bytes(picture(chart, path.suffix.lower()[1:]))
