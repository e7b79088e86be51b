"""An SRA as its parent sees it: a table of options that no real plan of the SRA beats.

The SRA's plans lie on or above the edges between its boxes' corners. Along an edge, the parent's AWP bends only where
the SRA's wait passes a sibling's. So it is enough to offer the points of the edges at the siblings' waits.
"""

import math

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.stock.tall_pole import WAIT, raise_pole, shift


@kernel
def cover(grid: Array, corners: Array, table: Array, start: int) -> int:
    """Write the least cost at each wait of a rising grid into `table` from `start`, and return where it ends.

    `corners` and `table` have rows of cost, wait and box. Each box's corners stand together, in falling wait.
    """
    end = start + len(grid)
    for g in range(start, end):
        table[0, g] = math.inf
    g = 0
    for i in range(corners.shape[1]):
        cost, wait, box = corners[0, i], corners[1, i], corners[2, i]
        joined = i > 0 and corners[2, i - 1] == box
        if not joined:
            g = len(grid) - 1
            while grid[g] > wait:
                g -= 1
        slope = (cost - corners[0, i - 1]) / (corners[1, i - 1] - wait) if joined else 0.0
        while g >= 0 and grid[g] >= wait:
            here = cost if grid[g] == wait else max(corners[0, i - 1], cost - slope * (grid[g] - wait))
            if here < table[0, end - 1 - g]:
                table[0, end - 1 - g], table[2, end - 1 - g] = here, box
            g -= 1
    size = start
    for g in range(start, end):
        if table[0, g] < math.inf:
            while size > start and table[0, size - 1] >= table[0, g]:
                size -= 1
            table[0, size], table[1, size], table[2, size] = table[0, g], grid[end - 1 - g], table[2, g]
            size += 1
    return size


@kernel
def best_real(poles: Array, order: Array, child: int, cost: float, price: float, points: Array) -> tuple[int, float]:
    """Replace one child's option, which costs `cost`, by the best of some real `points`. Returns it and the loss."""
    count = len(order) - 1
    raise_pole(poles, order, 0, count)
    best, least = 0, math.inf
    for k in range(points.shape[1]):
        loss = shift(poles, 0, count, child, points[1, k]) + price * (points[0, k] - cost)
        if loss < least:
            best, least = k, loss
    poles[WAIT, child] = points[1, best]
    return best, least
