"""Boxes of stock levels on one assembly, and their priced problems at any depth.

A parent sees each SRA through a relaxation, which is refined only where the parent picks from it: by proving a higher
lower bound, or by splitting the SRA's box where the pick is a mix of two real plans.
"""

import math
from bisect import bisect_left, bisect_right
from typing import Self

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.solvers.stock.pricing.assembly import Assembly, SearchContext
from tallpole.solvers.stock.pricing.envelope import ROUNDING, Plan, dividing_level
from tallpole.solvers.stock.pricing.sra_boxes import Refinable, SraPartition
from tallpole.solvers.stock.pricing.sra_relaxation import BOX, COST, DAYS, best_real, relax
from tallpole.solvers.stock.pricing.sra_tangents import (
    BEST,
    CHEAPER,
    DEARER,
    HIGH,
    LOW,
    OWN,
    AssemblyTerms,
    solve_assembly,
)

_NEIGHBOURS = (-9, -5, -3, -2, 1, 2, 4, 8)  # places on the hull, from an edge's dearer end


class Box(Refinable):
    """The plans of one assembly with levels from `low` to `high`."""

    def __init__(self, assembly: Assembly, low: Array, high: Array, wider: "Box | None" = None) -> None:
        super().__init__(assembly.plan(low.copy()), assembly.plan(high.copy(), low))
        self.assembly, self.low, self.high = assembly, low, high
        self.owner, self.has_sras = assembly.at, bool(assembly.sras)
        self.met: dict[bytes, Plan] = {}  # on the hull or not; shared with the boxes that this one is split into
        self.sras: list[SraPartition[Box]] = []
        for k, (sra, span) in enumerate(zip(assembly.sras, assembly.spans, strict=True)):
            if wider:
                self.sras.append(wider.sras[k].within(low[span], high[span]))
            else:
                self.sras.append(SraPartition(low[span], high[span], [Box(sra, low[span], high[span])]))
        # The box and the plans as `solve_assembly` takes them: options, where `low` and `high` have levels.
        self.bought = assembly.offsets + np.array([low[assembly.bought], high[assembly.bought]])
        self._box = np.empty((2, len(assembly.order)), dtype=np.int64)
        self._box[:, : len(assembly.bought)] = self.bought
        self._box[:, OWN] = assembly.first[0] + low[0], assembly.first[0] + high[0]
        self._picks = np.empty((3, len(assembly.order)), dtype=np.int64)
        if wider:
            self.met = wider.met
            self.inherit(wider)
            for plan in wider.plans:
                if self.holds(plan):
                    self.add(plan)

    def probe(self, price: float, tolerance: float, cutoff: float = math.inf) -> tuple[Plan, Plan] | None:
        """Bring the lower bound at a price to within `tolerance` of the best plan, or of `cutoff`.

        Where that needs the box to be split, returns two plans to separate. A WRA's box never needs that.
        """
        assembly, scale = self.assembly, self.assembly.scale
        tolerance = max(tolerance, ROUNDING * self.upper(price))
        if assembly.is_wra:
            self._narrow(price)
        while self.lower(price) < min(cutoff, self.upper(price)) - tolerance and not assembly.context.halt[0]:
            table = self._options(price / scale)
            portion = 2 if self.sras else 1.1  # the SRAs' relaxations need some of the tolerance
            terms = AssemblyTerms(price / scale, tolerance / scale / portion, min(cutoff, self.upper(price)) / scale)
            priced, tangents = assembly.context.space(len(assembly.order) - 1, table.shape[1])
            bound, unbranchable, slope = solve_assembly(
                assembly.node, assembly.children(table), self._box, terms, self._picks, priced, tangents
            )
            self.prove(price, bound * scale)
            losses = self._realise(table, price / scale, max(slope, 1e-100))
            # Money, not days, is the one unit that an assembly and its SRAs share.
            gap = (min(cutoff, self.upper(price)) - bound * scale) / price
            if gap <= tolerance / price:
                break
            if unbranchable > bound:
                if not self._refine(table, losses, tolerance / price):
                    break
            elif pair := self._pair(table, gap):
                cheaper, dearer = pair
                return pair if (cheaper.levels != dearer.levels).any() else None
        return None

    def _sra_picks(self, row: int) -> list[int]:
        """Each SRA's option in one of the kernel's plans."""
        return self._picks[row, len(self.assembly.bought) : OWN].tolist()  # type: ignore[no-any-return]

    def _realise(self, table: Array, price: float, slope: float) -> list[float]:
        """Keep the real plan nearest to the kernel's best. Returns what each SRA's real plan loses, in money."""
        assembly, real, losses = self.assembly, [], []
        for child, (sra, pick) in enumerate(zip(self.sras, self._sra_picks(BEST), strict=True), len(assembly.bought)):
            k, loss = best_real(assembly.poles, assembly.order, child, table[COST, pick], price / slope, sra.points)
            real.append(sra.plans[k])
            losses.append(loss * slope / price)
        self.keep(self._plan(self._picks[BEST], real))
        return losses

    def _refine(self, table: Array, losses: list[float], tolerance: float) -> bool:
        """Refine the relaxations of the SRAs that lose most. Returns whether any changed. `tolerance` is in money."""
        worst = max(losses, default=0.0)
        enough = max(tolerance / 4 / (len(losses) or 1), worst / 16)
        changed = [
            sra.refine(table[:, pick], loss, enough)
            for sra, pick, loss in zip(self.sras, self._sra_picks(BEST), losses, strict=True)
            if loss >= min(enough, worst)
        ]
        return any(changed)

    def _narrow(self, price: float) -> None:
        """Set `_box` for a WRA's bought parts from its best plans at the prices on either side.

        Stock only grows as the price falls. A plan within a gap g of the best at a price d away still says that much,
        except for changes that cost less than g / d.
        """
        box = self._box[:, : len(self.assembly.bought)]
        box[:] = self.bought
        above, below = bisect_right(self.prices, price), bisect_left(self.prices, price)
        for k in range(above, min(above + 3, len(self.prices))):
            options, slack = self._best_at(k, price)
            np.maximum(box[LOW], options - slack, out=box[LOW])
            if not slack.any():
                break
        for k in reversed(range(max(1, below - 3), below)):
            options, slack = self._best_at(k, price)
            np.clip(options + slack, box[LOW], box[HIGH], out=box[HIGH])
            if not slack.any():
                break

    def _best_at(self, k: int, price: float) -> tuple[Array, Array]:
        """The bought parts' options in the best plan at the k-th known price, and the steps that g / d pays for."""
        assembly, other = self.assembly, self.prices[k]
        plan = self.best(other)
        money = (plan.priced(other) * (1 + 1e-14) - self.bounds[k]) / abs(other - price)
        steps = np.minimum(money / assembly.least_step, 1e9).astype(np.int64)
        return assembly.offsets + plan.levels[assembly.bought], steps

    def _options(self, price: float) -> Array:
        """The children's options side by side, with `_box` set to match: rows of cost, wait and, for SRAs, box."""
        assembly = self.assembly
        if not self.sras:
            return assembly.table
        for sra in self.sras:
            sra.gather()
        low, high = self._box[:, : len(assembly.bought)]
        bends, owners = assembly.bends, assembly.bend_owners
        bends = bends[(assembly.highest_prices >= price) & (bends > low[owners]) & (bends <= high[owners])]
        grid = np.concatenate([assembly.waits[low], assembly.waits[bends], *[sra.corners[DAYS] for sra in self.sras]])
        grid.sort()
        start = len(assembly.costs)
        table = assembly.room(start + len(self.sras) * len(grid))
        for child, sra in enumerate(self.sras, len(assembly.bought)):
            end = relax(grid, sra.corners, table, start)
            self._box[LOW, child], self._box[HIGH, child] = start, end - 1
            start = end
        return table

    def _pair(self, table: Array, gap: float) -> tuple[Plan, Plan] | None:
        """Real plans on either side of what the kernel could not branch on. None if a relaxation was tightened."""
        share = gap / (4 * len(self.sras) or 1)
        picked: dict[int, list[tuple[SraPartition[Box], Box, int]]] = {}
        for side in (CHEAPER, DEARER):
            picks = zip(self.sras, self._sra_picks(side), strict=True)
            picked[side] = [(sra, sra.boxes[int(table[BOX, pick])], pick) for sra, pick in picks]
        tightened = [
            sra.tighten(box, table[COST, pick], table[DAYS, pick], share, share)
            for sra, box, pick in picked[CHEAPER] + picked[DEARER]
        ]
        if any(tightened):
            return None
        plans = []
        for side in (CHEAPER, DEARER):
            real = [box.nearest(table[DAYS, pick], dearer=side == DEARER) for _, box, pick in picked[side]]
            plans.append(self._plan(self._picks[side], real))
            self.keep(plans[-1])
        return plans[0], plans[1]

    def _plan(self, picks: Array, sras: list[Plan]) -> Plan:
        assembly = self.assembly
        levels = np.empty(len(self.low), dtype=np.int64)
        levels[0] = picks[OWN] - assembly.first[0]
        levels[assembly.bought] = picks[: len(assembly.bought)] - assembly.offsets
        for span, plan in zip(assembly.spans, sras, strict=True):
            levels[span] = plan.levels
        return assembly.plan(levels)

    def plan(self, levels: Array) -> Plan:
        return self.assembly.plan(levels)

    def added(self, plan: Plan) -> Array:
        return self.assembly.context.tables.options["added"][self.assembly.first + plan.levels]  # type: ignore[no-any-return]

    def narrowed(self, low: Array, high: Array) -> Self:
        return type(self)(self.assembly, low, high, self)

    def holds(self, plan: Plan) -> bool:
        return bool(((self.low <= plan.levels) & (plan.levels <= self.high)).all())

    def keep(self, plan: Plan) -> None:
        self.add(plan)
        self.met[plan.levels.tobytes()] = plan

    def split(self, cheaper: Plan, dearer: Plan, fraction: float = 0.5) -> tuple[Self, Self]:
        """Two boxes that separate two plans, at the position where their spending differs most."""
        assembly = self.assembly
        spend = [assembly.costs[assembly.starts + plan.levels] for plan in (cheaper, dearer)]
        at, middle = dividing_level(cheaper, dearer, spend[1] - spend[0], fraction)
        high, low = self.high.copy(), self.low.copy()
        high[at], low[at] = middle, middle + 1
        lower, upper = self.narrowed(self.low, high), self.narrowed(low, self.high)
        # Each half starts with the other's plans, moved just inside it, so that its first prices are good guesses.
        place = bisect_left(self.plans, dearer.cost, key=lambda plan: plan.cost)
        near = [place + offset for offset in _NEIGHBOURS if 0 <= place + offset < len(self.plans) - 1]
        for plan in (cheaper, dearer, *(self.plans[k] for k in near)):
            levels = plan.levels.copy()
            if levels[at] <= middle:
                levels[at] = middle + 1
                upper.keep(assembly.plan(levels))
            else:
                levels[at] = middle
                lower.keep(assembly.plan(levels))
        return lower, upper


def whole_wra(context: SearchContext, at: int, weight: float) -> Box:
    """Every plan of a WRA."""
    assembly = Assembly(context, at, weight)
    starts = assembly.starts
    high = np.diff(starts, append=len(assembly.costs)) - 1
    # More of a free bought part never does harm.
    free = (assembly.costs[starts + high] == 0) & (context.tables.forest.nodes["count"][at : assembly.end] == 0)
    return Box(assembly, np.where(free, high, 0), high)
