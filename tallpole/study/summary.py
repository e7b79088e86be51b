"""Means with intervals, overall and by factor."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, median, stdev
from typing import Any, NamedTuple

from tallpole.instances.generator import Row

ALL = "all"
_NOISE = 1e-6  # a smaller loss counts as none


class Mean(NamedTuple):
    """The mean lies from `mean` to `mean_high`, which differ where optima are only bounded. Its 95% interval runs
    from `low` to `high`. None is unknown."""

    mean: float | None = None
    mean_high: float | None = None
    low: float | None = None
    high: float | None = None


def estimate(rows: Iterable[Row], measure: str) -> Mean:
    """Runs that share a seed, or a depot of the user's, are not independent, so each such group counts once."""
    groups = defaultdict(list)
    for row in rows:
        if row[measure] is not None:
            groups[row.get("depot"), row["seed"]].append(row)
    if not groups:
        return Mean()

    def mean_and_margin(column: str) -> tuple[float | None, float | None]:
        if any(row[column] is None for group in groups.values() for row in group):
            return None, None
        means = [fmean(row[column] for row in group) for group in groups.values()]
        return fmean(means), _margin(means)

    (mean, below), (most, above) = mean_and_margin(measure), mean_and_margin(f"{measure}_high")
    low = None if mean is None or below is None else max(0.0, mean - below)
    high = None if most is None or above is None else min(most + above, 1.0 if measure == "loss" else math.inf)
    return Mean(mean, most, low, high)


def _margin(means: Sequence[float]) -> float | None:
    from scipy.special import stdtrit

    return float(stdtrit(len(means) - 1, 0.975)) * stdev(means) / math.sqrt(len(means)) if len(means) > 1 else None


def split(rows: Iterable[Row], column: str) -> dict[Any, list[Row]]:
    """The rows by their value in a column, in order of first appearance."""
    parts = defaultdict(list)
    for row in rows:
        parts[row[column]].append(row)
    return dict(parts)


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


def in_words(low: float | None, high: float | None) -> str:
    """A share that is known only to lie in a range.

    >>> in_words(0.0123, 0.012301), in_words(0.01, 0.02), in_words(0.01, None)
    ('1.23%', '1.00% to 2.00%', '1.00% or more')
    """
    if low is None:
        return ""
    if high is None:
        return f"{low:.2%} or more"
    return f"{low:.2%}" if high - low < 5e-5 else f"{low:.2%} to {high:.2%}"
