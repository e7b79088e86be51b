"""The order in which lists of labels are joined. It changes the work, never the answer."""

from collections.abc import Mapping
from typing import TypeVar

from tallpole.solvers.expedite.action_set import in_several

Key = TypeVar("Key")


def join_order(actions: Mapping[Key, int], gains: Mapping[Key, float], outside: int = 0) -> list[Key]:
    """Lists that share bundles go first and together, so that few bundles are undecided at once.

    Otherwise the greatest possible gain goes first, since the bound on what is left is then soon tight. The bundles
    that reach `outside` these lists stay undecided to the end, so lists that hold only those go last.
    """
    keys = sorted(actions, key=lambda key: ((actions[key] & outside).bit_count(), -gains[key]))
    shared = in_several(actions.values()) & ~outside
    waiting = [key for key in keys if actions[key] & shared]
    order = []
    undecided = 0
    while waiting:
        # A bundle is decided once the last list that holds it is joined.
        in_one_more = undecided & shared & ~in_several(actions[key] for key in waiting)
        neighbours = [key for key in waiting if actions[key] & undecided & shared]
        undecided_after = {}
        for key in neighbours or waiting:
            opened = actions[key] & (shared | outside)
            decided = actions[key] & in_one_more
            undecided_after[key] = (undecided | opened) & ~decided
        chosen, undecided = min(undecided_after.items(), key=lambda item: item[1].bit_count())
        waiting.remove(chosen)
        order.append(chosen)
    return order + [key for key in keys if not actions[key] & shared]
