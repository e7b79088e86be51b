"""The lines of summary.csv: means with intervals, overall and by factor."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from tallpole.instances.generator import Row
from tallpole.results.study import ALL, CAUSES, estimate, split

_NOISE = 1e-6  # a smaller loss counts as none


def summarise(rows: Sequence[Row], factors: Sequence[str]) -> list[Row]:
    """A line for each method over all runs, and then at each level of each factor. Failed runs are left out."""
    good = [row for row in rows if row["loss"] is not None]
    return [
        {"factor": factor, "level": level, "method": method} | _line(own)
        for factor, level, part in _slices(good, factors)
        for method, own in split(part, "method").items()
    ]


def summarise_causes(rows: Sequence[Row], factors: Sequence[str]) -> list[Row]:
    """The report's loss in a real store and its causes: over all runs, and then at each level of each factor."""
    good = [row | {"store_loss_high": row["store_loss"]} for row in rows if row.get("store_loss") is not None]
    lines = []
    for factor, level, part in _slices(good, factors) if good else ():
        loss = estimate(part, "store_loss")
        line = {"factor": factor, "level": level, "runs": len(part), "store_loss": loss.mean}
        line |= {"store_loss_interval_low": loss.low, "store_loss_interval_high": loss.high}
        lines.append(line | {cause: _mean(part, cause) for cause in CAUSES})
    return lines


def _slices(rows: Sequence[Row], factors: Sequence[str]) -> list[tuple[str, Any, Sequence[Row]]]:
    by_level = [(factor, level, part) for factor in factors for level, part in split(rows, factor).items()]
    return [(ALL, None, rows), *by_level]


def _mean(rows: Sequence[Row], part: str) -> float | None:
    """The mean of one part of a loss. It is weighted as the loss is, so that the parts add up to it."""
    return estimate(({**row, f"{part}_high": None} for row in rows), part).mean


def _line(rows: Sequence[Row]) -> Row:
    line: Row = {"runs": len(rows), "runs_with_loss": sum(row["loss"] > _NOISE for row in rows)}
    for measure in ("loss", "excess"):
        values = [row[measure] for row in rows if row[measure] is not None]
        names = (measure, f"{measure}_high", f"{measure}_interval_low", f"{measure}_interval_high")
        line |= zip(names, estimate(rows, measure), strict=True)
        line |= {f"{measure}_median": median(values) if values else None, f"{measure}_max": max(values, default=None)}
    line |= {part: _mean(rows, part) for part in ("loss_unspent", "loss_picks")}
    return line | {"seconds_median": median(row["seconds"] for row in rows)}
