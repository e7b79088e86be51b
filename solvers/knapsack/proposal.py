"""A solver's pick from a knapsack, which is scaled on the way so that the solver's tolerances do least harm."""

from collections.abc import Callable, Sequence

import numpy as np

from tallpole.models.knapsack import side_limits_model
from tallpole.models.pyomo_core import pyo
from tallpole.models.scaling import SCALE, row_scale
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.milp import Effort, MilpSolver, picked_rows

ATTEMPTS = 4  # after each, the choice that passed a limit is ruled out


def propose(
    solver: MilpSolver,
    values: Sequence[Array],
    uses: Sequence[Sequence[Array]],
    limits: Sequence[float],
    effort: Effort,
    is_allowed: Callable[[list[int]], bool],
) -> list[int] | None:
    """One row of each class, for the least value within the limits. None if the solver finds none that `is_allowed`.

    `uses` has an array for each resource and class. The solver starts from nothing.
    """
    # Classes with one row are constants. One class stays in any case, so that there is a model.
    free = [c for c, rows in enumerate(values) if len(rows) > 1] or [0]
    losses = [values[c] - values[c].min() for c in free]
    scale = SCALE / float(max(loss.max() for loss in losses) or SCALE)
    resources = [_scaled_resource(use, limit, free) for use, limit in zip(uses, limits, strict=True)]
    model = side_limits_model(
        [(loss.astype(float) * scale).tolist() for loss in losses],
        [weights for weights, _ in resources],
        [room for _, room in resources],
    )
    model.refused = pyo.ConstraintList()
    for _ in range(ATTEMPTS):
        if not solver.solve(model, effort._replace(gap=effort.gap * scale)):
            return None
        picked = picked_rows(model)
        choice = [0] * len(values)
        for c, row in zip(free, picked, strict=True):
            choice[c] = row
        if is_allowed(choice):
            return choice
        # The solver's tolerances let this choice pass a limit.
        model.refused.add(pyo.quicksum(model.pick[place, row] for place, row in enumerate(picked)) <= len(free) - 1)
    return None


def _scaled_resource(use: Sequence[Array], limit: float, free: Sequence[int]) -> tuple[list[list[float]], float]:
    """The free classes' weights and the room for them, counted from each class's lightest row."""
    lightest = [min(rows.tolist()) for rows in use]
    extra = [(use[c] - lightest[c]).astype(float) for c in free]
    room = min(limit - sum(lightest), 2 * sum(rows.max() for rows in extra))
    scale = row_scale(np.concatenate(extra))
    return [(rows * scale).tolist() for rows in extra], float(room * scale)
