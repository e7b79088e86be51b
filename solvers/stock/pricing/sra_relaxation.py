"""An SRA as its parent sees it: a table of options that no real plan of the SRA beats.

The SRA's plans lie on or above the edges between its boxes' corners. Along an edge, the parent's AWP bends only where
the SRA's wait passes a sibling's. So it is enough to offer the points of the edges at the siblings' waits.
"""

import math

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.stock.tall_pole import WAIT, awp_shift, build_pole

COST, DAYS, BOX = range(3)  # the rows of a table of options or corners: the cost, the wait, and the box it comes from


@kernel
def relax(grid: Array, corners: Array, table: Array, start: int) -> int:
    """Write the least cost at each wait of a sorted grid into `table` from `start`, and return where it ends.

    Each box's corners stand together, in falling wait. The options are written in falling wait too.
    """
    end = start + len(grid)
    for column in range(start, end):
        table[COST, column] = math.inf

    # Walk down the grid along each box's edges, and keep the cheapest.
    point = 0
    for corner in range(corners.shape[1]):
        cost, wait, box = corners[COST, corner], corners[DAYS, corner], corners[BOX, corner]
        if corner > 0 and corners[BOX, corner - 1] == box:
            cheaper = corners[COST, corner - 1]
            slope = (cost - cheaper) / (corners[DAYS, corner - 1] - wait)
        else:
            cheaper, slope = cost, 0.0
            point = len(grid) - 1
            while grid[point] > wait:
                point -= 1
        while point >= 0 and grid[point] >= wait:
            here = cost if grid[point] == wait else max(cheaper, cost - slope * (grid[point] - wait))
            column = end - 1 - point
            if here < table[COST, column]:
                table[COST, column], table[BOX, column] = here, box
            point -= 1

    # Close up, without the waits that no edge reaches or that a shorter one matches in cost.
    kept = start
    for column in range(start, end):
        cost = table[COST, column]
        if cost < math.inf:
            while kept > start and table[COST, kept - 1] >= cost:
                kept -= 1
            table[COST, kept] = cost
            table[DAYS, kept] = grid[end - 1 - column]
            table[BOX, kept] = table[BOX, column]
            kept += 1
    return kept


@kernel
def best_real(poles: Array, order: Array, child: int, cost: float, price: float, points: Array) -> tuple[int, float]:
    """Replace one child's option, which costs `cost`, by the best of some real `points`. Returns it and the loss."""
    count = len(order) - 1
    build_pole(poles, order, 0, count)
    best, least = 0, math.inf
    for k in range(points.shape[1]):
        loss = awp_shift(poles, 0, count, child, points[DAYS, k]) + price * (points[COST, k] - cost)
        if loss < least:
            best, least = k, loss
    poles[WAIT, child] = points[DAYS, best]
    return best, least
