"""Run the studies in this folder, or resume them, and make the tables and the plot of docs/heuristic-gap.md.

python studies/paper.py [--out FOLDER] [--workers N]
"""

import argparse
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

import tallpole
from tallpole.cli.progress import showing_progress
from tallpole.instances.generator import Row
from tallpole.reports.plots import GREY, INK, ORANGE
from tallpole.study.summary import split, summarise

HERE = Path(__file__).parent
DOCS = HERE.parent / "docs"
# <!-- STUDY: FACTOR FACTOR --> opens a table with a line for each combination of those factors.
TABLE = re.compile(r"(<!-- ([\w-]+): ([\w ]+) -->\n)(?:\|.*\n)*")
SIZES_SHOWN = (1, 10, 100)  # WRAs; the plot has the sizes between them


def lines(rows: Sequence[Row]) -> dict[str, Row]:
    return {line["method"]: line for line in summarise(rows, ())}


def table(rows: Sequence[Row], factors: Sequence[str]) -> str:
    heads = [*(f"`{name}`" for name in factors), "Loss of `greedy`", "Of it, wrong picks"]
    heads += ["Loss of `greedy-fill`", "Loss of `hull`"]
    rows = [row for row in rows if row["wras"] in SIZES_SHOWN]
    text = [heads, ["---"] * len(factors) + ["---:"] * (len(heads) - len(factors))]
    for levels, part in split([row | {"cell": tuple(row[name] for name in factors)} for row in rows], "cell").items():
        by = lines(part)
        greedy = by["greedy"]
        interval = f"{percent(greedy['loss_interval_low'])} to {percent(greedy['loss_interval_high'])}"
        figures = [greedy["loss_picks"], by["greedy-fill"]["loss"], by["hull"]["loss"]]
        names = [level if isinstance(level, str) else f"{level:g}" for level in levels]
        text.append([*names, f"{percent(greedy['loss'])} ({interval})", *map(percent, figures)])
    return "".join(f"| {' | '.join(cells)} |\n" for cells in text)


def percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.{1 if share >= 0.1 else 2}f}"


def plot(found: dict[str, list[Row]]) -> Figure:
    figure = Figure(figsize=(9, 5.6), layout="constrained")
    grid = figure.subplots(2, 2, sharex=True, sharey="row")
    for axes, (name, title) in zip(grid, {"stock": "Stocking", "expedite": "Expediting"}.items(), strict=True):
        rows = [row for row in found[f"{name}-scale"] if row["wras"] > 1]
        for ax, (rf, part) in zip(axes, split(rows, "rf").items(), strict=True):
            sizes = {str(wras): lines(own)["greedy"] for wras, own in split(part, "wras").items()}
            picks, unspent, low, high = (
                [line[f"loss_{key}"] for line in sizes.values()]
                for key in ("picks", "unspent", "interval_low", "interval_high")
            )
            ax.bar(list(sizes), unspent, 0.6, bottom=picks, color=GREY, label="money left unspent")
            ax.bar(list(sizes), picks, 0.6, color=ORANGE, label="wrong picks")
            ax.vlines(list(sizes), low, high, color=INK, linewidth=1, label="95% interval of the total")
            ax.set_title(f"{title}, median replacement factor {rf:g}", loc="left", fontsize=10)
            ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            ax.locator_params(axis="y", steps=[1, 2, 5, 10], nbins=6)
            ax.spines[["top", "right"]].set_visible(False)
            ax.set_axisbelow(True)
            ax.grid(axis="y", alpha=0.25)
    grid[0][0].legend(frameon=False, fontsize=9)
    figure.suptitle("The greedy rule's wrong picks do not go away as the depot grows", fontweight="bold")
    figure.supxlabel("WRAs in the depot (synthetic; mean of 20 seeds)", fontsize=10)
    figure.supylabel("Share of the possible gain that greedy misses", fontsize=10)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=HERE.parent / "build" / "studies")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()

    found = {}
    for file in sorted(HERE.glob("*.toml")):
        with showing_progress():
            result = tallpole.study(file, out=options.out / file.stem, workers=options.workers)
        if result.interrupted:
            raise SystemExit(130)
        found[file.stem] = result.rows
        statuses = Counter(row["status"] for row in result.rows if row["method"] == "exact")
        widest = max((row["loss_high"] - row["loss"] for row in result.rows if row["loss_high"]), default=0)
        print(f"{file.stem}: {dict(statuses)}; widest range of a loss {widest:.1e}", flush=True)

    paper = DOCS / "heuristic-gap.md"
    text = TABLE.sub(lambda m: m[1] + table(found[m[2]], m[3].split()), paper.read_text(encoding="utf-8"))
    paper.write_text(text, encoding="utf-8")
    (DOCS / "images").mkdir(exist_ok=True)
    plot(found).savefig(DOCS / "images" / "heuristic-gap.png", dpi=130)


if __name__ == "__main__":
    main()
