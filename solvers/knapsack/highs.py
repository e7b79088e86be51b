"""The Pyomo knapsack, solved by HiGHS. Its answer is a proposal: the caller adds it up, and proves the bound apart.

Pyomo's own interface to HiGHS takes over the whole process's output during a solve, so that other threads lose lines,
and it raises where `sys.stdout` is None. So the model's rows are handed to a silent HiGHS here.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from tallpole.models.knapsack import choice_model
from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array

_MOST_ROWS = 2_000  # presolve ignores the time limit, and HiGHS swallows Ctrl-C, so a solve must be short
_BRIEF = {
    "mip_max_nodes": 25,  # a count, not a time, so that the same input gives the same plan
    "mip_rel_gap": 0.0,
    "threads": 1,
    # These look for a good plan, which the warm start already is. They would double the time.
    "mip_allow_restart": False,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
_SCALE = 1e6  # objective coefficients near 1e-6 give false optima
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
    free_weights = {c: weights[c][kept[c]].tolist() for c in free}
    least_weights = [min(free_weights[c]) if c in free_weights else weights[c].item(row) for c, row in enumerate(start)]

    # Weights and values are counted from each class's least, which keeps the coefficients small.
    extra_weights = [[weight - least_weights[c] for weight in free_weights[c]] for c in free]
    room = min(capacity - sum(least_weights), sum(map(max, extra_weights)))
    losses = [values[c][kept[c]] - values[c][kept[c]].min() for c in free]
    scale = _SCALE / (max(loss.max() for loss in losses) or 1.0)
    model = choice_model(extra_weights, [(loss * scale).tolist() for loss in losses], room, maximise=False)
    for (place, r), pick in model.pick.items():
        c = free[place]
        pick.value = int(kept[c][r] == start[c])

    limits = {"time_limit": min(clock.left, 1e6), "mip_abs_gap": float(min(tolerance * scale, 1e15))}
    # HiGHS fixes its number of threads for each thread that calls it, so a new one leaves the caller's choice alone.
    with ThreadPoolExecutor(1) as apart:
        picks = apart.submit(_solve, model, {**OPTIONS, **_BRIEF, **limits}).result()
    if picks is None:
        return None
    choice = list(start)
    for place, c in enumerate(free):
        taken = np.argmax([picks[place, r] for r in range(len(kept[c]))])
        choice[c] = int(kept[c][taken])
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


def _solve(model: Any, options: Mapping[str, Any]) -> dict[tuple[int, int], float] | None:
    """Minimise a `choice_model`, starting from the values of its picks. Returns theirs in the best solution found."""
    picks = list(model.pick.values())
    columns = np.arange(len(picks), dtype=np.int32)
    column_of = {id(pick): column for column, pick in enumerate(picks)}

    def terms(expression: Any) -> tuple[int, Array, Array]:
        linear = generate_standard_repn(expression, quadratic=False)
        used = np.array([column_of[id(pick)] for pick in linear.linear_vars], dtype=np.int32)
        return len(used), used, np.array(linear.linear_coefs, dtype=float)

    solver: Any = highspy.Highs()
    solver.silent()
    for name, setting in options.items():
        solver.setOptionValue(name, setting)
    solver.addVars(len(picks), np.zeros(len(picks)), np.ones(len(picks)))
    solver.changeColsIntegrality(len(picks), columns, np.full(len(picks), highspy.HighsVarType.kInteger))
    for constraint in model.component_data_objects(pyo.Constraint):
        lower = -highspy.kHighsInf if constraint.lb is None else constraint.lb
        solver.addRow(lower, constraint.ub, *terms(constraint.body))
    solver.changeColsCost(*terms(model.total.expr))
    solver.setSolution(len(picks), columns, np.array([pick.value for pick in picks], dtype=float))
    solver.run()
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return dict(zip(model.pick, solver.getSolution().col_value, strict=True))
