"""Splitting a node in two. Every split makes a region smaller, so the search always ends."""

from dataclasses import replace

import numpy as np

from tallpole.solvers.limits.master import Mix
from tallpole.solvers.limits.program import USES, Program
from tallpole.solvers.limits.relaxation import Node

_UNPRICED = 1e-6  # what a limit that has no price counts for, beside the others


def halves(node: Node, program: Program) -> list[Node]:
    """None are left if the node has just one plan."""
    split = (node.mix and _between_mixed_plans(node.mix, program)) or _in_the_middle(node, program)
    if split is None:
        return []
    c, position, level = split
    region, listed = node.regions[c], node.listed[c]
    children = []
    for low, high in ((region.low[position], level), (level + 1, region.high[position])):
        child = replace(node, regions=list(node.regions), listed=list(node.listed))
        child.regions[c] = region.between(position, low, high)
        if listed is not None:
            child.listed[c] = listed.only(child.regions[c].holds(listed.plans))
        children.append(child)
    return children


def _between_mixed_plans(mix: Mix, program: Program) -> tuple[int, int, int] | None:
    """The class and position at which the priced spending of the master's mix is most spread, and its mean level."""
    priced = abs(mix.multipliers) * mix.scales
    weights = (priced + _UNPRICED * (priced[USES].sum() or 1.0)) / mix.scales
    widest, split = -1.0, None
    for c, (table, shares) in enumerate(zip(mix.tables, mix.shares, strict=True)):
        if table.size == 1:
            continue
        figures = program.level_figures[c][program.classes[c].first[:-1] + table.plans]  # by plan, position, measure
        spread = shares @ (abs(figures - np.tensordot(shares, figures, 1)) @ weights)
        lowest, highest = table.plans.min(axis=0), table.plans.max(axis=0)
        position = int(np.where(lowest < highest, spread, -1.0).argmax())
        if spread[position] > widest:
            level = np.clip(shares @ table.plans[:, position], lowest[position], highest[position] - 1)
            widest, split = spread[position], (c, position, int(level))
    return split


def _in_the_middle(node: Node, program: Program) -> tuple[int, int, int] | None:
    """Where the master mixes nothing, the widest range of the class whose bound is loosest, or else is largest."""
    splittable = [c for c, region in enumerate(node.regions) if (region.low < region.high).any()]
    if not splittable:
        return None

    def need(c: int) -> tuple[bool, float, float]:
        if node.mix is None or not node.mix.fits or node.listed[c] is not None:
            return node.listed[c] is None, 0.0, node.regions[c].size
        priced = float(node.mix.tables[c].figures[0] @ node.multipliers)
        return True, priced - node.lower[c], node.regions[c].size

    c = max(splittable, key=need)
    low, high = node.regions[c]
    costs, first = program.prices(c, node.multipliers).costs, program.classes[c].first[:-1]
    spans = abs(costs[first + high] - costs[first + low]) + np.finfo(float).tiny * (high - low)
    position = int(np.where(low < high, spans, -1.0).argmax())
    return c, position, int(low[position] + high[position]) // 2
