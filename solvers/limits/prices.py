"""What one more unit of a limit would save: the master's dual, just above the limit.

At the limit itself there can be many duals, as there are at a limit of 0. The greatest is what the last unit saved.
"""

import copy
from dataclasses import replace

from tallpole.solvers.clock import Clock
from tallpole.solvers.limits.best_plan import BestPlan
from tallpole.solvers.limits.relaxation import Node, relax

_RISE = 1e-6  # of the limit's size


def limit_price(root: Node, best: BestPlan, row: int, clock: Clock) -> float:
    """The price of one of the program's rows, given the root as it was relaxed. Without time, it is the root's dual."""
    at_limit = float(root.prices[1 + row])
    if not at_limit or root.mix is None or clock.expired:
        return at_limit
    raised = copy.copy(best)
    program = raised.program = copy.copy(best.program)
    program.limits = program.limits.copy()
    program.limits[row] += _RISE * max(root.mix.scales[1 + row], 100.0)
    node = replace(root, bound=program.dual_bound(root.multipliers, root.lower))
    relax(node, raised, clock, is_root=True)
    return at_limit if clock.expired else float(node.prices[1 + row])
