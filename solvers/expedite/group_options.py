"""Each group's options: its undominated sets of actions, with their factors of eq. 5.1.3 (Hodges 1993)."""

import numpy as np

from tallpole.formulas.expedite.availability import product_of_others
from tallpole.solvers.expedite.action_set import ActionGroup, ActionSet
from tallpole.solvers.expedite.dominance import DominanceFilter, are_few
from tallpole.solvers.expedite.labels import Extremes, Labels, PassLimits
from tallpole.solvers.expedite.part_options import BoughtOptions, PartOptions
from tallpole.solvers.expedite.sra_options import options_of


def list_options(
    actions: ActionSet, limits: PassLimits, complete: dict[ActionGroup, Labels]
) -> dict[ActionGroup, Labels]:
    """The options of every group. `complete` keeps the lists that needed no stand-in, for the next pass."""
    sources = [_source(actions, group, limits) for group in actions.groups]
    options = {}
    for group, source, worth in zip(actions.groups, sources, _worths(actions, sources, limits), strict=True):
        if group in complete:
            options[group] = complete[group]
            continue
        options[group] = source.options(DominanceFilter(limits, group.actions & actions.spanning, worth))
        if options[group].real.all():
            complete[group] = options[group]
    return options


def _worths(actions: ActionSet, sources: list[PartOptions], limits: PassLimits) -> list[Extremes]:
    """A group's factor is worth the product of all the others. If no list is filtered, any true range will do."""
    if all(are_few(source.count, limits) for source in sources):
        return [Extremes(np.zeros_like(actions.untouched), actions.untouched)] * len(sources)
    extremes = [source.extremes() for source in sources]
    lows = actions.untouched * product_of_others(np.array([each.low for each in extremes]))
    highs = actions.untouched * product_of_others(np.array([each.high for each in extremes]))
    return list(map(Extremes, lows, highs))


def _source(actions: ActionSet, group: ActionGroup, limits: PassLimits) -> PartOptions:
    wra = actions.wra
    if group.child is None:
        return BoughtOptions(actions, wra.inductions, group.sites[0], limits)
    return options_of(actions, wra.inductions, wra.children[group.child], limits)
