"""The proof for a node whose plans are all listed: merge the classes' rows, dropping what a bound or a limit rules out.

It is the knapsack's merge with several weights. Partial choices then rarely dominate others, so it goes depth first.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.limits.best_plan import BestPlan
from tallpole.solvers.limits.program import OBJECTIVE, USES, PlanTable

_AT_ONCE = 100_000  # partial choices
_ROUNDING = 1e-13  # of a priced value


class _Choices(NamedTuple):
    """Choices of a row from each of the first classes."""

    rows: Array
    figures: Array

    def only(self, kept: Array | slice) -> "_Choices":
        return _Choices(self.rows[kept], self.figures[kept])


class ListedMerge:
    """Offers every choice that could beat the best plan. `multipliers` may be any, but the duals prune most."""

    def __init__(self, tables: Sequence[PlanTable], multipliers: Array, best: BestPlan) -> None:
        self._best, self._program, self._multipliers = best, best.program, multipliers
        tables = [table.only(self._undominated(table.figures)) for table in tables]
        self._order = sorted(range(len(tables)), key=lambda c: tables[c].size)
        self._tables = [tables[c].least(multipliers, tables[c].size) for c in self._order]
        self._priced = [table.figures @ multipliers for table in self._tables]
        # For the classes from each one on: their least and greatest figures, and their least priced value.
        self._least = _sums_from([table.figures.min(axis=0) for table in self._tables])
        self._greatest = _sums_from([table.figures.max(axis=0) for table in self._tables])
        self._least_priced = _sums_from([priced[0] for priced in self._priced])
        self._worth = float(multipliers[USES] @ self._program.limits)
        magnitude = multipliers[USES] @ abs(self._program.limits) + sum(abs(priced[0]) for priced in self._priced)
        self._rounding = _ROUNDING * float(magnitude)

    def run(self, effort: float, clock: Clock) -> bool:
        """Returns whether it finished within `effort` partial choices. If so, none beats the best plan."""
        stack = [_Choices(np.zeros((1, 0), dtype=np.int32), np.zeros((1, len(self._multipliers))))]
        while stack:
            if effort < 0 or clock.expired:
                return False
            choices = stack.pop()
            stage = choices.rows.shape[1]
            if stage == len(self._tables):
                effort -= _AT_ONCE / 10 * self._offer(choices)
                continue
            counts = self._rows_worth_trying(choices, stage)
            if counts.sum() > _AT_ONCE and len(counts) > 1:
                half = len(counts) // 2
                stack += [choices.only(slice(half, None)), choices.only(slice(half))]
                continue
            effort -= int(counts.sum())
            longer = self._promising(self._extended(choices, stage, counts), stage + 1)
            if len(longer.rows):
                stack.append(longer)
        return True

    def _rows_worth_trying(self, choices: _Choices, stage: int) -> Array:
        """For each choice, how many of the next class's rows the Lagrangian bound leaves."""
        bounds = choices.figures @ self._multipliers + self._least_priced[stage + 1] - self._worth
        counts: Array = np.searchsorted(self._priced[stage], self._best.to_beat + self._rounding - bounds)
        return counts

    def _extended(self, choices: _Choices, stage: int, counts: Array) -> _Choices:
        earlier = np.repeat(np.arange(len(counts)), counts)
        rows = np.arange(len(earlier)) - np.repeat(np.cumsum(counts) - counts, counts)
        figures = choices.figures[earlier] + self._tables[stage].figures[rows]
        least = figures + self._least[stage + 1]
        fits = (least[:, USES] <= self._program.limits + self._program.rounding).all(axis=1)
        kept = fits & (least[:, OBJECTIVE] < self._best.to_beat)
        return _Choices(np.column_stack((choices.rows[earlier[kept]], rows[kept].astype(np.int32))), figures[kept])

    def _promising(self, choices: _Choices, stage: int) -> _Choices:
        """Those that a sharper bound leaves, best first. It also charges for the room that no later rows can use."""
        unused = (self._program.limits - choices.figures[:, USES] - self._greatest[stage][USES]).clip(min=0)
        bounds = choices.figures @ self._multipliers + self._least_priced[stage] - self._worth
        bounds += unused @ self._multipliers[USES]
        kept = np.flatnonzero(bounds < self._best.to_beat + self._rounding)
        kept = kept[self._undominated(choices.figures[kept])]
        return choices.only(kept[np.argsort(bounds[kept], kind="stable")])

    def _offer(self, choices: _Choices) -> int:
        """Offer whole choices, best first, while they could be better. Returns how many."""
        offered = 0
        for k in np.argsort(choices.figures[:, OBJECTIVE], kind="stable").tolist():
            if choices.figures[k, OBJECTIVE] >= self._best.to_beat:
                break
            by_class = sorted(zip(self._order, self._tables, choices.rows[k].tolist(), strict=True))
            self._best.offer([table.plans[row] for _, table, row in by_class])
            offered += 1
        return offered

    def _undominated(self, figures: Array) -> Array:
        """Of the rows that agree on all limits but the first, those that none beats in that and the objective."""
        if not self._program.floats_compare_exactly or len(figures) < 2:
            return np.arange(len(figures))
        order = np.lexsort(figures.T)
        others = figures[order, 2:]
        groups = np.cumsum(np.append(0, (others[1:] != others[:-1]).any(axis=1)))
        _, ranks = np.unique(figures[order, OBJECTIVE], return_inverse=True)
        keys = ranks - groups * len(figures)  # so that each group starts below all before it
        improves = np.append(True, keys[1:] < np.minimum.accumulate(keys)[:-1])
        kept: Array = order[improves]
        return kept


def _sums_from(figures: Sequence[Array]) -> Array:
    """For each place, and one past the last, the sum from there on."""
    return np.cumsum([0 * figures[0], *reversed(figures)], axis=0)[::-1]
