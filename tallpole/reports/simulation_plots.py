"""The picture of a simulation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tallpole.reports.plots import BLUE, GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_against_prediction(axes: "Axes", points: Sequence[Sequence[float]], what: str) -> None:
    """Each point is a WRA's prediction, its simulated figure, and the two ends of that figure's interval."""
    predicted, simulated, low, high = np.array(points, dtype=float).reshape(-1, 4).T
    top = 1.05 * max(predicted.max(initial=0), high.max(initial=0)) or 1.0
    axes.plot([0, top], [0, top], color=GREY, linestyle="--", linewidth=1, label="as predicted")
    spans = np.abs([simulated - low, high - simulated])
    axes.errorbar(
        predicted,
        simulated,
        spans,
        fmt="o",
        color=BLUE,
        markersize=4,
        clip_on=False,
        label="a WRA, with its 95% interval",
    )
    axes.set(xlim=(0, top), ylim=(0, top), xlabel=f"Predicted {what}", ylabel=f"Simulated {what}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
