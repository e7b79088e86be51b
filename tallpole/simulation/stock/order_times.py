"""The times that past orders took, and draws for those that a history leaves blank or open."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tallpole.instances.records import Position, Usage
from tallpole.instances.tables.shelves import Shelf
from tallpole.instances.values.cells import fold
from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.past import latest_date


class OrderTimes:
    """What a history says of each part's order times, on whichever WRA."""

    def __init__(self, usages: Sequence[Usage]) -> None:
        self._end: date = latest_date(usages)
        self._orders = defaultdict(list)
        for usage in usages:
            if usage.part and usage.ordered and usage.units != 0:
                self._orders[fold(usage.part)].append(self.of(usage))
        self._pools: dict[str, tuple[Floats, Floats]] = {}

    def of(self, usage: Usage) -> tuple[float, bool]:
        """The days that an order took, or NaN if there was none; and whether it is still open after them."""
        if usage.ordered is None:
            return np.nan, False
        return ((usage.received or self._end) - usage.ordered).days, usage.received is None

    def orders(
        self, part: Position | Shelf, is_sra: bool, usages: Sequence[Usage | None], opened: Sequence[int]
    ) -> "PastOrders":
        """The times of a part's demands. `opened` lists those of an SRA whose own parts the history gives."""
        times = [self.of(usage) if usage else (np.nan, False) for usage in usages]
        days, still_open = np.array(times, dtype=float).T
        repaired = np.isnan(days) & bool(opened)
        repaired[list(opened)] = True
        return PastOrders(
            part=part,
            is_sra=is_sra,
            days=days,
            still_open=np.flatnonzero(still_open),
            repaired=np.flatnonzero(repaired),
            pool=self.pool(fold(part.part)),
        )

    def pool(self, part: str) -> tuple[Floats, Floats]:
        """The days that the part's closed orders took, in order, and the ages of its open ones."""
        if part not in self._pools:
            days, still_open = np.array(self._orders[part], dtype=float).reshape(-1, 2).T
            self._pools[part] = np.sort(days[still_open == 0]), days[still_open == 1]
        return self._pools[part]


@dataclass(frozen=True, kw_only=True)
class PastOrders:
    """The resupply times of one position's or shelf's past demands, in order."""

    part: Position | Shelf
    is_sra: bool
    days: Floats  # order times; NaN where there is none
    still_open: Indices
    repaired: Indices  # the demands whose time is that of a repair here, waiting for parts included
    pool: tuple[Floats, Floats]

    def draw(self, random: np.random.Generator) -> Floats:
        """Every demand's resupply time, leaving out a repair's wait for parts."""
        part, days = self.part, self.days.copy()
        closed, ages = self.pool
        days[self.still_open] = self._outlasting(days[self.still_open], random)
        days[self.repaired] = part.process_days
        blank = np.flatnonzero(np.isnan(days))
        if len(closed):
            # The open orders are the slow ones, so they are drawn from too.
            picks = random.integers(len(closed) + len(ages), size=len(blank))
            drawn = closed[np.minimum(picks, len(closed) - 1)]
            slow = picks >= len(closed)
            drawn[slow] = self._outlasting(ages[picks[slow] - len(closed)], random)
            days[blank] = drawn
        elif self.is_sra:
            scrapped = random.random(len(blank)) < part.scrap
            days[blank] = np.where(scrapped, part.lead_days, part.process_days)
        else:
            days[blank] = part.lead_days
        return days

    def time_range(self) -> float:
        """How far two draws of one demand's time can differ."""
        part, (closed, ages) = self.part, self.pool
        unknown = np.isnan(self.days)
        unknown[self.still_open] = True
        unknown[self.repaired] = False
        if not unknown.any():
            return 0.0
        if len(closed):
            beyond_closed = np.maximum(ages[ages >= closed[-1]], part.lead_days)
            return float(beyond_closed.max(initial=closed[-1]) - closed[0])
        return abs(part.lead_days - part.process_days) if part.scrap else 0.0

    def _outlasting(self, ages: Floats, random: np.random.Generator) -> Floats:
        """For each open order, the time of a closed one that took longer. Failing that, its age or `lead_days`."""
        closed, days = self.pool[0], np.maximum(ages, self.part.lead_days)
        first = np.searchsorted(closed, ages, side="right")
        known = first < len(closed)
        days[known] = closed[random.integers(first[known], len(closed))]
        return days
