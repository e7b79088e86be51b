"""Each group's options: its undominated sets of actions, with their factors of eq. 5.1.3 (Hodges 1993)."""

import numpy as np

from tallpole.formulas.expedite.availability import product_of_others
from tallpole.formulas.expedite.chances import Bought, Repaired
from tallpole.solvers.expedite.action_set import ActionGroup, ActionSet
from tallpole.solvers.expedite.dominance import DominanceFilter
from tallpole.solvers.expedite.labels import Extremes, Labels, PassLimits
from tallpole.solvers.expedite.sra_options import SraOptions
from tallpole.solvers.expedite.supply_states import supply_states


def list_options(
    actions: ActionSet, limits: PassLimits, complete: dict[ActionGroup, Labels]
) -> dict[ActionGroup, Labels]:
    """The options of every group. `complete` keeps the lists that needed no stand-in, for the next pass."""
    if not actions.groups:
        return {}
    sources = [_source(actions, group, limits) for group in actions.groups]
    extremes = [source.extremes() for source in sources]
    # A group's factor is worth the product of all the others.
    lows = actions.untouched * product_of_others(np.array([each.low for each in extremes]))
    highs = actions.untouched * product_of_others(np.array([each.high for each in extremes]))
    options = {}
    for group, source, low, high in zip(actions.groups, sources, lows, highs, strict=True):
        if group in complete:
            options[group] = complete[group]
            continue
        options[group] = source.options(DominanceFilter(limits, group.actions & actions.spanning, Extremes(low, high)))
        if options[group].real.all():
            complete[group] = options[group]
    return options


class _BoughtOptions:
    """A group of one site: a bought part, or (with `part` None) one that makes no job late."""

    def __init__(self, actions: ActionSet, site: int, part: Bought | None, limits: PassLimits) -> None:
        self._states = supply_states(actions, site, limits)
        self._factors = np.ones((len(self._states.supplies), actions.wra.live))
        for row, supply in enumerate(self._states.supplies):
            if part is not None and supply is not None:
                self._factors[row] = part.factor(supply)

    def extremes(self) -> Extremes:
        return self._states.extremes(self._factors)

    def options(self, keep: DominanceFilter) -> Labels:
        return keep.apply(self._states.labels(self._factors))


def _source(actions: ActionSet, group: ActionGroup, limits: PassLimits) -> _BoughtOptions | SraOptions:
    part = None if group.child is None else actions.wra.children[group.child]
    if isinstance(part, Repaired):
        return SraOptions(actions, part, limits)
    return _BoughtOptions(actions, group.sites[0], part, limits)
