"""The lines of summary.csv: means with intervals, overall and by factor."""

from collections.abc import Sequence
from statistics import median

from tallpole.instances.generator import Row
from tallpole.results.study import ALL, estimate, split

_NOISE = 1e-6  # a smaller loss counts as none


def summarise(rows: Sequence[Row], factors: Sequence[str]) -> list[Row]:
    """A line for each method over all runs, and then at each level of each factor. Failed runs are left out."""
    good = [row for row in rows if row["loss"] is not None]
    slices = [(ALL, None, good)]
    slices += [(factor, level, part) for factor in factors for level, part in split(good, factor).items()]
    return [
        {"factor": factor, "level": level, "method": method} | _line(own)
        for factor, level, part in slices
        for method, own in split(part, "method").items()
    ]


def _line(rows: Sequence[Row]) -> Row:
    line: Row = {"runs": len(rows), "runs_with_loss": sum(row["loss"] > _NOISE for row in rows)}
    for measure in ("loss", "excess"):
        values = [row[measure] for row in rows if row[measure] is not None]
        names = (measure, f"{measure}_high", f"{measure}_interval_low", f"{measure}_interval_high")
        line |= zip(names, estimate(rows, measure), strict=True)
        line |= {f"{measure}_median": median(values) if values else None, f"{measure}_max": max(values, default=None)}
    for part in ("loss_unspent", "loss_picks"):  # weighted as the loss is, so that they add up to it
        line[part] = estimate(({**row, f"{part}_high": None} for row in rows), part).mean
    return line | {"seconds_median": median(row["seconds"] for row in rows)}
