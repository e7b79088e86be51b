"""The order in which a WRA's groups are joined. It changes the work, never the answer."""

from collections import Counter

import numpy as np

from tallpole.formulas.outlook import members
from tallpole.solvers.week.groups import Group, Menu
from tallpole.solvers.week.labels import Labels


def in_order(options: dict[Group, Labels], menu: Menu) -> list[Group]:
    """Groups that share bundles go first and together, so that few bundles are undecided at once.

    Otherwise the greatest possible gain goes first, since the bound on what is left is then soon tight.
    """

    outlook, spanning = menu.outlook, menu.spanning

    def gain(group: Group) -> float:
        if group.child is None:
            return 0.0
        return float((options[group].chances.max(axis=0) / np.maximum(outlook.standing[group.child], 1e-9)).sum())

    waiting = sorted(options, key=gain, reverse=True)
    homes = Counter(place for group in waiting for place in members(group.actions))
    linked = [group for group in waiting if group.actions & spanning]
    order, undecided = [], 0
    while linked:
        closing = sum(1 << place for place in members(undecided) if homes[place] == 1)
        near = [group for group in linked if group.actions & undecided] or linked
        after = {group: (undecided | group.actions & spanning) & ~(group.actions & closing) for group in near}
        group, undecided = min(after.items(), key=lambda item: item[1].bit_count())
        homes.subtract(members(group.actions))
        linked.remove(group)
        order.append(group)
    return order + [group for group in waiting if not group.actions & spanning]
