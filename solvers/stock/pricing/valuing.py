"""What one assembly's plan costs, and how long it waits."""

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.stock.propagation import WaitArrays, update, wait_of


@kernel
def cost_and_wait(
    arrays: WaitArrays, options: Array, first: Array, root: int, levels: Array, otherwise: Array
) -> tuple[float, float]:
    """Propagate waits up the assembly at position `root`. `first` and `levels` start with the assembly itself.

    Each position takes whichever of `levels` and `otherwise` waits less, and `levels` is changed to match.
    """
    cost = 0.0
    for k in range(len(levels) - 1, -1, -1):  # parts stand after their assembly
        at = root + k
        own = arrays.state[at]
        own.sets = options[first[k] + levels[k]].sets
        update(arrays, at)
        other = options[first[k] + otherwise[k]].sets
        if other != own.sets and wait_of(arrays.code, arrays.nodes[at], own.awp, other) <= own.wait:
            levels[k], own.sets = otherwise[k], other
            update(arrays, at)
        cost += options[first[k] + levels[k]].cost
    return cost, arrays.state[root].wait
