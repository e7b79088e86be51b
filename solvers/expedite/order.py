"""The order in which lists of labels are joined. It changes the work, never the answer."""

from collections import Counter
from collections.abc import Mapping
from typing import TypeVar

from tallpole.formulas.expedite.availability import members

Key = TypeVar("Key")


def in_order(actions: Mapping[Key, int], gains: Mapping[Key, float], outside: int = 0) -> list[Key]:
    """Lists that share bundles go first and together, so that few bundles are undecided at once.

    Otherwise the greatest possible gain goes first, since the bound on what is left is then soon tight. The bundles
    that reach `outside` these lists stay undecided to the end, so lists that hold only those go last.
    """
    waiting = sorted(actions, key=lambda key: ((actions[key] & outside).bit_count(), -gains[key]))
    homes = Counter(place for key in waiting for place in members(actions[key] & ~outside))
    shared = sum(1 << place for place, count in homes.items() if count > 1)
    linked = [key for key in waiting if actions[key] & shared]
    order, undecided = [], 0
    while linked:
        closing = sum(1 << place for place in members(undecided & shared) if homes[place] == 1)
        near = [key for key in linked if actions[key] & undecided & shared] or linked
        after = {key: (undecided | actions[key] & (shared | outside)) & ~(actions[key] & closing) for key in near}
        key, undecided = min(after.items(), key=lambda item: item[1].bit_count())
        homes.subtract(members(actions[key]))
        linked.remove(key)
        order.append(key)
    return order + [key for key in waiting if not actions[key] & shared]
