"""What a study found, and the means of its rows."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple

from tallpole.instances.generator import Row
from tallpole.results.records import Record

ALL = "all"  # the factor of a summary line that covers every run
FAILED, TIMEOUT = "failed", "timeout"  # the statuses of a run that gave no result
CAUSES = ("store_loss_rule", "store_loss_model", "store_loss_dummy")  # the parts of `store_loss`


@dataclass(frozen=True, kw_only=True)
class StudyOutline:
    """What was studied, and how far the study has come."""

    name: str
    problem: str
    methods: tuple[str, ...]
    subject: str  # the method that the headline and the worst cases are about
    factors: tuple[str, ...]  # all that the study's file sets
    varied: tuple[str, ...]  # those with more than one level
    columns: tuple[str, ...]
    synthetic: bool
    runs: int
    statuses: Counter[str]  # the finished runs, by the status of their exact solve
    releases: tuple[str, ...]  # of tallpole, that did the runs
    sources: tuple[Path, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class StudyData:
    """`rows` is results.csv, and `summary` is summary.csv. After the study's factors, each of `rows` holds:

    - `seed`, `budget`, `method` and `run`: what was run. `size` counts its places to stock, or its actions.
    - `cost`, `baseline`, `value`, `bound`, `status` and `seconds`, as `solve` gives them. `status` may also be `failed`
      or `timeout`, with a `message`.
    - `loss`, and its parts `loss_unspent` and `loss_picks`. `split_proved` says if both optima behind those are proved.
    - `excess`, in stocking. It is blank where only the optimum's pipeline is 0.
    - `loss_high` and `excess_high`: the most that each can be, by the proved bound.
    - With `causes`, on the `exact` row: the four plans' pipelines in a store, as `store_greedy`, `store_exact`,
      `store_apart` and `store_best`; and `store_loss`, with its three parts. A part is negative where two errors had
      offset each other.

    An interval in `summary` is a 95% t interval over the means of the seeds, or of the user's depots. It runs from
    below the mean of `loss` to above the mean of `loss_high`.

    `worst` holds the largest losses of the user's rule, or else the greedy one, each on another depot. Their `saved`
    is where that depot is. `causes` is causes.csv, and is empty unless the study measures them.
    """

    folder: Path
    interrupted: bool
    rows: list[Record]
    summary: list[Record]
    worst: list[Record]
    causes: list[Record]
    _outline: StudyOutline

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        statuses = self._outline.statuses
        return {
            "problem": self._outline.problem,
            "folder": str(self.folder),
            "runs": self._outline.runs,
            "finished": statuses.total(),
            **{status: statuses[status] for status in ("optimal", "bounded", FAILED, TIMEOUT)},
            "summary": self.summary,
            "worst": self.worst,
            "causes": self.causes,
        }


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

    mean, below = mean_and_margin(measure)
    most, above = mean_and_margin(f"{measure}_high")
    low = None if mean is None or below is None else max(0.0, mean - below)
    ceiling = 1.0 if measure == "loss" else math.inf
    high = None if most is None or above is None else min(most + above, ceiling)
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
