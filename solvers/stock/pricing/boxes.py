"""Boxes of stock levels on one assembly, and their priced problems at any depth.

A parent sees each SRA through a cover that flatters it. The cover is refined only where the parent picks from it: by
proving a higher floor, or by splitting the SRA's box where the pick is a mix of two real plans.
"""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.solvers.stock.pricing.assembly import Assembly, SearchContext
from tallpole.solvers.stock.pricing.envelope import ROUNDING, Envelope, Plan
from tallpole.solvers.stock.pricing.sra_boxes import Region, nearest
from tallpole.solvers.stock.pricing.sra_relaxation import best_real, cover
from tallpole.solvers.stock.pricing.sra_tangents import solve_assembly

_NEIGHBOURS = (-9, -5, -3, -2, 1, 2, 4, 8)  # places on the hull, from an edge's dearer end


class Box(Envelope):
    """The plans of one assembly with levels from `low` to `high`."""

    def __init__(self, assembly: Assembly, low: Array, high: Array, wider: "Box | None" = None) -> None:
        super().__init__(assembly.plan(low.copy()), assembly.plan(high.copy(), low))
        self.assembly, self.low, self.high = assembly, low, high
        self.met: dict[bytes, Plan] = {}  # on the hull or not; shared with the boxes that this one is split into
        self.sras: list[Region] = []
        for k, (sra, span) in enumerate(zip(assembly.sras, assembly.spans, strict=True)):
            box = low[span], high[span]
            self.sras.append(wider.sras[k].within(*box) if wider else Region(*box, [Box(sra, *box)]))
        self._box = np.empty((2, len(assembly.order)), dtype=np.int64)
        self.bought = assembly.offsets + np.array([low[assembly.bought], high[assembly.bought]])
        self._box[:, : len(assembly.bought)] = self.bought
        self._box[:, -1] = assembly.first[0] + low[0], assembly.first[0] + high[0]
        self._picks = np.empty((3, len(assembly.order)), dtype=np.int64)
        if wider:
            self.met = wider.met
            self.inherit(wider)
            for plan in wider.plans:
                if self.holds(plan):
                    self.add(plan)

    def probe(self, price: float, tolerance: float, cutoff: float = math.inf) -> tuple[Plan, Plan] | None:
        """Bring the floor at a price to within `tolerance` of the best plan, or of `cutoff`.

        Where that needs the box to be split, returns two plans to separate. A WRA's box never needs that.
        """
        assembly, context = self.assembly, self.assembly.context
        forest, scale, bought = context.tables.forest, assembly.scale, len(assembly.bought)
        tolerance = max(tolerance, ROUNDING * self.upper(price))
        if assembly.is_wra:
            self._narrow(price)
        while self.lower(price) < min(cutoff, self.upper(price)) - tolerance and not context.halt[0]:
            table = self._options(price / scale)
            floor, stuck, slope = solve_assembly(
                *(forest.assume, forest.nodes, context.tables.options, assembly.at, table[0], table[1]),
                *(assembly.convex, self._box, bought),
                *(price / scale, tolerance / scale / (2 if self.sras else 1.1), min(cutoff, self.upper(price)) / scale),
                *(self._picks, assembly.poles, assembly.order, context.halt),
            )
            self.prove(price, floor * scale)
            picks = self._picks[:, bought:-1].tolist()
            losses = self._realise(table, picks[0], price / scale, max(slope, 1e-100))
            # Money, not days, is the one unit that an assembly and its SRAs share.
            gap = (min(cutoff, self.upper(price)) - floor * scale) / price
            if gap <= tolerance / price:
                break
            if stuck <= floor:
                if pair := self._pair(table, picks[1:], gap):
                    return pair if (pair[0].levels != pair[1].levels).any() else None
                continue
            worst = max(losses, default=0.0)
            enough = max(tolerance / price / 4 / (len(losses) or 1), worst / 16)
            moved = [
                sra.refine(table[:, pick], loss, enough)
                for sra, pick, loss in zip(self.sras, picks[0], losses, strict=True)
                if loss >= min(enough, worst)
            ]
            if not any(moved):
                break
        return None

    def _realise(self, table: Array, picks: list[int], price: float, slope: float) -> list[float]:
        """Keep the real plan nearest to the kernel's best. Returns the money by which each SRA's pick flattered it."""
        assembly, real, losses = self.assembly, [], []
        for child, (sra, pick) in enumerate(zip(self.sras, picks, strict=True), len(assembly.bought)):
            k, loss = best_real(assembly.poles, assembly.order, child, table[0, pick], price / slope, sra.points)
            real.append(sra.plans[k])
            losses.append(loss * slope / price)
        self.keep(self._plan(self._picks[0], real))
        return losses

    def _narrow(self, price: float) -> None:
        """Set `_box` for a WRA's bought parts from its best plans at the prices on either side.

        Stock only grows as the price falls. A plan within a gap g of the best at a price d away still says that much,
        except for changes that cost less than g / d.
        """
        assembly = self.assembly
        box = self._box[:, : len(assembly.bought)]
        box[:] = self.bought
        above, below = bisect_right(self.prices, price), bisect_left(self.prices, price)
        for side, near in enumerate((range(above, min(above + 3, len(self.prices))), range(max(1, below - 3), below))):
            for k in near if side == 0 else reversed(near):
                other = self.prices[k]
                plan = self.best(other)
                slack = (plan.priced(other) * (1 + 1e-14) - self.floors[k]) / abs(other - price)
                steps = np.minimum(slack / assembly.least_step, 1e9).astype(np.int64)
                levels = assembly.offsets + plan.levels[assembly.bought]
                if side == 0:
                    np.maximum(box[0], levels - steps, out=box[0])
                else:
                    np.clip(levels + steps, box[0], box[1], out=box[1])
                if not steps.any():
                    break

    def _options(self, price: float) -> Array:
        """The children's options side by side, with `_box` set to match: rows of cost, wait and, for SRAs, box."""
        assembly = self.assembly
        if not self.sras:
            return assembly.table
        for sra in self.sras:
            sra.gather()
        low, high = self._box[:, : len(assembly.bought)]
        bends, owners = assembly.bends, assembly.bend_owners
        bends = bends[(assembly.dearest >= price) & (bends > low[owners]) & (bends <= high[owners])]
        grid = np.unique(
            np.concatenate([assembly.waits[low], assembly.waits[bends], *(sra.corners[1] for sra in self.sras)])
        )
        start = len(assembly.costs)
        table = assembly.room(start + len(self.sras) * len(grid))
        for child, sra in enumerate(self.sras, len(assembly.bought)):
            self._box[0, child], start = start, cover(grid, sra.corners, table, start)
            self._box[1, child] = start - 1
        return table

    def _pair(self, table: Array, picks: list[list[int]], gap: float) -> tuple[Plan, Plan] | None:
        """Real plans on either side of a node that the kernel left open. None if a cover was sharpened instead."""
        share = gap / (4 * len(self.sras) or 1)
        seen = [[sra.boxes[int(table[2, pick])] for sra, pick in zip(self.sras, side, strict=True)] for side in picks]
        moved = [
            sra.tighten(box, table[0, pick], table[1, pick], share, share)
            for side, boxes in zip(picks, seen, strict=True)
            for sra, pick, box in zip(self.sras, side, boxes, strict=True)
        ]
        if any(moved):
            return None
        plans = []
        for side in (0, 1):
            waits = table[1, picks[side]].tolist()
            real = [nearest(box, wait, side) for box, wait in zip(seen[side], waits, strict=True)]
            plans.append(self._plan(self._picks[1 + side], real))
            self.keep(plans[-1])
        return plans[0], plans[1]

    def _plan(self, picks: Array, sras: list[Plan]) -> Plan:
        assembly = self.assembly
        levels = np.empty(len(self.low), dtype=np.int64)
        levels[0] = picks[-1] - assembly.first[0]
        levels[assembly.bought] = picks[: len(assembly.bought)] - assembly.offsets
        for span, plan in zip(assembly.spans, sras, strict=True):
            levels[span] = plan.levels
        return assembly.plan(levels)

    def narrowed(self, low: Array, high: Array) -> "Box":
        return Box(self.assembly, low, high, self)

    def holds(self, plan: Plan) -> bool:
        return bool(((self.low <= plan.levels) & (plan.levels <= self.high)).all())

    def keep(self, plan: Plan) -> None:
        self.add(plan)
        self.met[plan.levels.tobytes()] = plan

    def split(self, cheaper: Plan, dearer: Plan, fraction: float = 0.5) -> tuple["Box", "Box"]:
        """Two boxes that part two plans, at the position where their spending differs most."""
        assembly = self.assembly
        spend = [assembly.costs[assembly.starts + plan.levels] for plan in (cheaper, dearer)]
        at = int(np.where(cheaper.levels != dearer.levels, abs(spend[1] - spend[0]), -1).argmax())
        a, b = int(cheaper.levels[at]), int(dearer.levels[at])
        middle = max(min(a, b), min(max(a, b) - 1, math.floor(a + fraction * (b - a))))
        high, low = self.high.copy(), self.low.copy()
        high[at], low[at] = middle, middle + 1
        halves = self.narrowed(self.low, high), self.narrowed(low, self.high)
        # Each half starts with the other's plans, moved just inside it, so that its first prices are good guesses.
        place = bisect_left(self.plans, dearer.cost, key=lambda plan: plan.cost)
        near = [place + offset for offset in _NEIGHBOURS if 0 <= place + offset < len(self.plans) - 1]
        for plan in (cheaper, dearer, *(self.plans[k] for k in near)):
            above = int(plan.levels[at] <= middle)
            levels = plan.levels.copy()
            levels[at] = middle + above
            halves[above].keep(assembly.plan(levels))
        return halves


def whole_wra(context: SearchContext, at: int, weight: float) -> Box:
    """Every plan of a WRA."""
    assembly = Assembly(context, at, weight)
    starts = assembly.starts
    high = np.diff(starts, append=len(assembly.costs)) - 1
    # More of a free bought part never does harm.
    free = (assembly.costs[starts + high] == 0) & (context.tables.forest.nodes["count"][at : assembly.end] == 0)
    return Box(assembly, high * free, high)
