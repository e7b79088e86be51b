"""HiGHS through Pyomo. Its answer is a proposal: the caller adds it up again, and proves the bound apart."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from pyomo.contrib.solver.solvers.highs import Highs

from tallpole.models.knapsack import choice_model
from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.merge import Array

_MOST_ROWS = 2_000  # presolve ignores the time limit, and HiGHS swallows Ctrl-C, so a solve must be short
_BRIEF = {
    "mip_max_nodes": 25,  # a count, not a time, so that the same input gives the same plan
    # These look for a good plan, which the warm start already is. They would double the time.
    "mip_allow_restart": False,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
_SCALE = 1e6  # objective coefficients near 1e-6 give false optima
_ONE_AT_A_TIME = threading.Lock()  # Pyomo redirects the whole process's output during a solve
OPTIONS = {"mip_feasibility_tolerance": 1e-9, "presolve": "on"}


def propose(
    weights: Sequence[Array],
    values: Sequence[Array],
    capacity: float,
    start: Sequence[int],
    tolerance: float,
    clock: Clock,
) -> list[int] | None:
    """HiGHS's choice of one row per class for the least value, warm-started. None if it gives none."""
    if clock.expired or not values:
        return None
    kept = _nearest_rows(weights, start)
    # Classes with one row left are constants. One class stays in any case, so that there is a model.
    free = [c for c, rows in enumerate(kept) if len(rows) > 1][:_MOST_ROWS] or [0]
    lightest = [weights[c][kept[c] if c in free else [start[c]]].tolist() for c in range(len(kept))]
    room = capacity - sum(min(rows) for rows in lightest)
    losses = [values[c][kept[c]] - values[c][kept[c]].min() for c in free]
    scale = _SCALE / (max(loss.max() for loss in losses) or 1.0)
    model = choice_model(
        [[weight - min(lightest[c]) for weight in lightest[c]] for c in free],
        [(loss * scale).tolist() for loss in losses],
        min(room, sum(max(lightest[c]) - min(lightest[c]) for c in free)),
        maximise=False,
    )
    for (c, r), pick in model.pick.items():
        pick.value = int(kept[free[c]][r] == start[free[c]])
    # HiGHS fixes its number of threads for each thread that calls it, so a new one leaves the caller's choice alone.
    with _ONE_AT_A_TIME, ThreadPoolExecutor(1) as apart:
        results = apart.submit(
            Highs().solve,
            model,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            warmstart_discrete_vars=True,
            time_limit=min(clock.left, 1e6),
            rel_gap=0.0,
            abs_gap=min(tolerance * scale, 1e15),
            solver_options=OPTIONS | _BRIEF,
            threads=1,
        ).result()
    if results.incumbent_objective is None:
        return None
    results.solution_loader.load_vars()
    choice = list(start)
    for place, c in enumerate(free):
        choice[c] = int(kept[c][np.argmax([model.pick[place, r].value or 0 for r in range(len(kept[c]))])])
    return choice


def _nearest_rows(weights: Sequence[Array], start: Sequence[int]) -> list[Array]:
    """All rows, or as many as HiGHS can take of those nearest in weight to the start."""
    each = max(len(weight) for weight in weights)
    while each > 2 and sum(min(each, len(weight)) for weight in weights) > _MOST_ROWS:
        each = each * 3 // 4
    return [
        np.union1d(np.argsort(abs(weight - weight[row]), kind="stable")[:each], [row])
        for weight, row in zip(weights, start, strict=True)
    ]
