"""One WRA's priced problem under a cap on its days: the least weight × days + cost, among the plans within the cap.

The cap is one more price, on the days. Where the plans that are best at that price lie on either side of the cap, the
box is split between them. A box's value is its days here.
"""

import heapq
import itertools
import math

from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.envelope import Plan, rate_of_return

_MOST_SPLITS = 64


class CappedSearch:
    """`weight` and `tolerance` are in the box's units of cost."""

    def __init__(self, whole: Box, weight: float, cap: float, tolerance: float) -> None:
        self._whole, self._weight, self._cap, self._tolerance = whole, weight, cap, tolerance
        self._free_price = 1 / weight if weight else math.inf  # at which the cap is worth nothing
        self._best = math.inf
        self._found: dict[bytes, Plan] = {}

    def run(self) -> tuple[float, list[Plan]]:
        """A lower bound, and the plans met within the cap, best first."""
        arrival = itertools.count()
        boxes = [(self._bound(self._whole), next(arrival), self._whole)]
        for _ in range(_MOST_SPLITS):
            bound, _, box = boxes[0]
            if bound >= self._best - self._tolerance or bound == math.inf or self._is_halted(box):
                break
            if box.best(self._free_price).value <= self._cap:
                break  # its gap is its own pricing's, and no split at the cap would close it
            heapq.heappop(boxes)
            cheaper, dearer = box.edge(self._cap)
            for half in box.split(cheaper, dearer, (cheaper.value - self._cap) / (cheaper.value - dearer.value)):
                heapq.heappush(boxes, (max(bound, self._bound(half)), next(arrival), half))
        self._note(list(self._whole.met.values()))
        return min(boxes[0][0], self._best), sorted(self._found.values(), key=self._priced)

    def _bound(self, box: Box) -> float:
        """Probe a box at the price where its plans cross the cap, until that price stands."""
        if box.lower(0.0) > self._cap:
            return math.inf
        last_round = None
        while True:
            price = self._free_price
            if box.best(price).value > self._cap:
                price = min(price, rate_of_return(*box.edge(self._cap)))
            if price == math.inf:
                self._note(box.plans[:1])
                return box.plans[0].cost
            # Within the cap, cost ≥ (lower - days) / price, and weight × days + that is least at the cap.
            on_cap = 0.0 if price == self._free_price else (1 / price - self._weight) * self._cap
            bound, gap = box.lower(price) / price - on_cap, (box.upper(price) - box.lower(price)) / price
            self._note(box.plans)
            pruned = self._best < math.inf and bound >= self._best - self._tolerance
            if pruned or gap <= self._tolerance / 2 or (price, gap) == last_round or self._is_halted(box):
                return bound
            last_round = price, gap
            allowed = self._tolerance / 2 if price == self._free_price else max(self._tolerance / 2, gap / 30)
            box.probe(price, 0.9 * allowed * price)

    def _note(self, plans: list[Plan]) -> None:
        for plan in plans:
            if plan.value <= self._cap:
                self._found[plan.levels.tobytes()] = plan
                self._best = min(self._best, self._priced(plan))

    def _priced(self, plan: Plan) -> float:
        return self._weight * plan.value + plan.cost

    @staticmethod
    def _is_halted(box: Box) -> bool:
        return bool(box.pricer.context.halt[0])
