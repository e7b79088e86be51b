"""The curve of an SRA's shelf, whose repairs wait for parts and can overtake each other.

A repair takes T: `process_days` and a wait for parts, or for a scrapped unit `lead_days`. A demand whose shelf is h
demands ahead waits past w when X + I − Y > h, where X counts the earlier repairs still out at w, I is 1 if its own is,
and Y counts the later ones already back. A part's shortage holds up many repairs together, so X is taken as negative
binomial, as in VARI-METRIC. The curve is then scaled to the mean that Little's law gives, E(X(0) − h)⁺ / μ.
"""

from typing import NamedTuple

from tallpole.formulas.compiled import Array, Record, inlined, inner
from tallpole.formulas.store.cannibalisation import fill_cannibalised
from tallpole.formulas.store.counts import fill_backorders, fill_tails
from tallpole.formulas.store.network import NONE, Network
from tallpole.formulas.store.tables import CurveTables

_NEGLIGIBLE = 1e-15
LEAST_CLEAR = 1e-15  # stands for a chance of 0, so that a product can be divided by any of its factors


class RepairSpace(NamedTuple):
    """Scratch arrays."""

    out: Array  # at each edge w, the mean days that a repair is still out after w
    awaiting: Array  # and the part of that which is due to its parts
    earlier: Array  # tails of X
    later: Array  # tails of Y


class Pipeline(NamedTuple):
    """The SRAs in repair or on order at any moment."""

    mean: float
    excess: float  # of the variance over the mean, from the shortages of parts
    doubt: float  # the square of the coefficient of variation of the mean itself


@inner
def repair_pipeline(network: Network, shelf: Record, curves: Array, clear: Array, awp: float) -> Pipeline:
    """`clear` is the chance that a repair of this SRA has all its parts, in each cell, and `awp` its mean wait."""
    assembly = network.assemblies[shelf.assembly]
    excess = 0.0
    for place in range(assembly.first_part, assembly.end_part):
        use = network.uses[network.parts[place]]
        curve = curves[use.channel]
        wait = square = alone = 0.0
        for cell in range(len(clear)):
            if curve[cell] == 0:
                break
            area = curve[cell] * network.widths[cell]
            wait += area
            square += area * (network.edges[cell] + network.edges[cell + 1])
            alone += area * clear[cell] / max(1 - use.rf * curve[cell], LEAST_CLEAR)
        # By the distributional form of Little's law, backorders' variance passes their mean by μ²·Var(wait).
        if wait > 0:
            excess += (use.demand * alone / wait) ** 2 * max(0.0, square - wait * wait)
    scrapped = shelf.demand * shelf.scrap * shelf.lead
    mean = shelf.demand * (1 - shelf.scrap) * (shelf.process + awp) + scrapped
    doubt = shelf.demand_cv**2
    if mean > 0:
        doubt += (1 + doubt) * (scrapped * shelf.lead_cv / mean) ** 2
    return Pipeline(mean, excess, doubt)


@inner
def pipeline_spread(pipeline: Pipeline) -> float:
    """The variance over the mean, less 1."""
    return pipeline.excess / pipeline.mean + pipeline.doubt * pipeline.mean if pipeline.mean > 0 else 0.0


@inner
def mean_backorders(tables: CurveTables, mixture: Record, mean: float, backorders: Array) -> float:
    """E(X − h)⁺ over a mixture of h. `backorders` has it for h from 0, as far as is needed."""
    total = 0.0
    for k in range(mixture.count):
        back = mixture.first + k
        total += tables.chances[mixture.start + k] * (mean - back if back < 0 else backorders[back])
    return total


@inner
def fill_sra_curves(
    network: Network,
    tables: CurveTables,
    shelf: Record,
    level: int,
    pipeline: Pipeline,
    held: Array,
    curves: Array,
    space: RepairSpace,
) -> None:
    """Set an SRA's curves. `held` is the curve of its repairs' wait for parts."""
    _fill_days_out(network, shelf, held, space)
    for channel in range(shelf.first_channel, shelf.end_channel):
        layout, source = tables.layout[channel], network.channels[channel].source
        if source != NONE:
            matrix, knots = tables.matrices[layout.matrix], tables.knots[layout.matrix]
            fill_cannibalised(matrix, knots, network.widths, curves[source], curves[channel], space.out)
            continue
        mixture, curve = tables.mixtures[layout.first_mixture + level], curves[channel]
        _fill_shape(network, tables, shelf, mixture, pipeline, curve, space)
        quickest = tables.curves[layout.start + level * layout.cells : layout.start + (level + 1) * layout.cells]
        if shelf.demand > 0 and mixture.count:
            size = max(1, mixture.first + mixture.count)
            fill_backorders(pipeline.mean, pipeline_spread(pipeline), _NEGLIGIBLE**1.5, space.earlier, size)
            _scale(
                network.widths,
                curve,
                quickest,
                mean_backorders(tables, mixture, pipeline.mean, space.earlier) / shelf.demand,
            )
        for cell in range(len(quickest)):
            curve[cell] = max(curve[cell], quickest[cell])


@inlined
def _fill_days_out(network: Network, shelf: Record, held: Array, space: RepairSpace) -> None:
    edges = network.edges
    cell, beyond = len(held), 0.0  # the area of `held` from the start of that cell on
    for edge in range(len(edges) - 1, -1, -1):
        waited = max(0.0, edges[edge] - shelf.process)
        while cell > 0 and edges[cell - 1] >= waited:
            cell -= 1
            beyond += held[cell] * network.widths[cell]
        for_parts = beyond + held[cell - 1] * (edges[cell] - waited) if cell > 0 else beyond
        in_repair, on_order = max(0.0, shelf.process - edges[edge]), max(0.0, shelf.lead - edges[edge])
        space.awaiting[edge] = for_parts
        space.out[edge] = (1 - shelf.scrap) * (in_repair + for_parts) + shelf.scrap * on_order


@inlined
def _fill_shape(
    network: Network,
    tables: CurveTables,
    shelf: Record,
    mixture: Record,
    pipeline: Pipeline,
    curve: Array,
    space: RepairSpace,
) -> None:
    """P(X + I − Y > h) at the middle of each cell."""
    busy = shelf.demand * (1 + shelf.demand_cv**2)  # the mean rate as a demand finds it
    doubt = pipeline.doubt / (1 + pipeline.doubt)
    for cell in range(len(curve)):
        if cell > 0 and curve[cell - 1] <= _NEGLIGIBLE * curve[0]:
            curve[cell] = 0.0
            continue
        days_out = (space.out[cell] + space.out[cell + 1]) / 2
        days_back = (network.edges[cell] + network.edges[cell + 1]) / 2 - (space.out[0] - days_out)
        own_out = min(1.0, (space.out[cell] - space.out[cell + 1]) / network.widths[cell])
        # X's excess variance shrinks in step with the repairs that still await parts.
        still_awaiting = (space.awaiting[cell] + space.awaiting[cell + 1]) / 2 / max(space.awaiting[0], 1e-300)
        still_out = Pipeline(busy * days_out, pipeline.excess * still_awaiting, doubt)
        earlier = _fill_padded(still_out.mean, pipeline_spread(still_out), space.earlier, len(space.earlier) - 1)
        most_back = max(1, min(earlier - mixture.first + 1, len(space.later) - 2))  # with more, no demand waits
        later = min(most_back, _fill_padded(busy * max(0.0, days_back), 0.0, space.later, most_back + 1))
        curve[cell] = 0.0
        for k in range(mixture.count):
            past = _chance_past(space, earlier, later, mixture.first + k, own_out)
            curve[cell] += tables.chances[mixture.start + k] * past


@inlined
def _fill_padded(mean: float, spread: float, tails: Array, size: int) -> int:
    """`fill_tails`, with a 0 after the last."""
    used, _ = fill_tails(mean, spread, _NEGLIGIBLE, tails, size)
    tails[used] = 0.0
    return used


@inlined
def _chance_past(space: RepairSpace, earlier: int, later: int, ahead: int, own_out: float) -> float:
    """P(X + I − Y > `ahead`), where X is below `earlier`, and only a Y below `later` counts."""
    chance = 0.0
    for back in range(min(later, earlier - ahead)):
        needed = ahead + back  # earlier repairs still out, if its own is
        with_own, without_own = space.earlier[max(0, needed)], space.earlier[max(0, needed + 1)]
        chance += (space.later[back] - space.later[back + 1]) * (without_own + own_out * (with_own - without_own))
    return chance


@inlined
def _scale(widths: Array, curve: Array, least: Array, mean_wait: float) -> None:
    """Scale a curve to this area, while it stays between `least` and 1."""
    factor = 1.0
    for _ in range(12):
        pinned = free = 0.0
        for cell in range(len(curve)):
            lowest = least[cell] if cell < len(least) else 0.0
            if factor * curve[cell] >= 1:
                pinned += widths[cell]
            elif factor * curve[cell] < lowest:
                pinned += lowest * widths[cell]
            else:
                free += curve[cell] * widths[cell]
        if abs(pinned + factor * free - mean_wait) <= 1e-13 * mean_wait:
            break
        if free > 0:
            factor = min(max((mean_wait - pinned) / free, factor / 2), factor * 2)
        else:
            factor *= 1.1 if pinned < mean_wait else 0.9
    for cell in range(len(curve)):
        curve[cell] = min(1.0, factor * curve[cell])
