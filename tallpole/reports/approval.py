"""What the pages of both problems' plans have alike, for the person who must approve one."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from tallpole.reports.blocks import Chart, Facts, Heading
from tallpole.reports.plots import plot_bars, plot_before_after
from tallpole.simulation.outcomes import Outcome, Simulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIGNATURE = Facts([("Approved by", ""), ("Date", "")], "Approval")
FOR_THE_ANALYST = Heading("For the analyst", "How the plan was found, what is proved, and how it compares with others.")

_MOST_RISKS = 2
_NOTABLE = 0.1  # a simulated figure that is further than this share from its prediction is worth a warning
_UNSEEN = 0.05  # a difference that one decimal place would hide
_RARE = 0.0005  # a share of jobs that would be shown as 0.0%


def main_risks(risks: Mapping[str, str]) -> Facts:
    """The first few that have any words. They come most likely first."""
    return Facts([risk for risk in risks.items() if risk[1]][:_MOST_RISKS], "What could make this wrong")


def misjudgement(simulated: Outcome, predicted: float) -> str | None:
    """What the formulas do to a figure, if they miss it by enough to matter."""
    if abs(simulated.figure - predicted) <= max(_NOTABLE * predicted, simulated.margin, _UNSEEN):
        return None
    return "understate" if simulated.figure > predicted else "overstate"


def made_for(context: Mapping[str, str | float]) -> list[Facts]:
    """`--plan` reads these rows of a workbook, by their labels."""
    rows = [(name, value if isinstance(value, str) else f"{value:.10g}") for name, value in context.items()]
    return [Facts(rows, "Options that the plan was made with")] if rows else []


def waits_chart(simulated: Simulated | None, *, changed: bool) -> list[Chart]:
    if simulated is None:
        return []
    note = "The share of simulated jobs that wait so long for the last of their parts."
    return [Chart("How long jobs wait for parts", partial(_plot_waits, simulated, changed), note)]


def _plot_waits(simulated: Simulated, changed: bool, ax: "Axes") -> "Axes":
    ends = list(simulated.after.shares)
    before, after = (list(outcome.shares.values()) for outcome in (simulated.before, simulated.after))
    seen = [band for band in range(len(ends)) if max(before[band], after[band]) >= _RARE]
    bands = range(max(seen, default=0) + 1)
    labels = [_band_in_words(ends, band) for band in bands]
    before, after = ([100 * shares[band] for band in bands] for shares in (before, after))
    if changed:
        plot_before_after(labels, before, after, "Share of jobs (%)", ax=ax)
    else:
        plot_bars(labels, after, "Share of jobs (%)", ax=ax)
    for bars in ax.containers:
        ax.bar_label(bars, fmt="{:.0f}%", padding=3, fontsize=8)  # type: ignore[arg-type]
    ax.margins(x=0.08)
    return ax


def _band_in_words(ends: list[float], band: int) -> str:
    if band < 2:
        return ("No wait", "Up to 1 day")[band]
    return f"Over {ends[band - 1]:g} days" if band == len(ends) - 1 else f"{ends[band - 1]:g} to {ends[band]:g} days"
