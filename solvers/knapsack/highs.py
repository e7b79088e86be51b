"""Pyomo models, solved by HiGHS.

Pyomo's own interface to HiGHS takes over the whole process's output during a solve, so that other threads lose lines,
and it raises where `sys.stdout` is None. So the model's rows are handed to a silent HiGHS here.
"""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np

from tallpole.models.linear import LinearForm
from tallpole.solvers.knapsack.milp import Effort

OPTIONS = {"mip_feasibility_tolerance": 1e-9, "presolve": "on"}
_MILP = {
    "mip_rel_gap": 0.0,
    "threads": 1,
    "mip_allow_restart": False,  # it adds a quarter to the time, and finds no better plans
    "mip_heuristic_run_feasibility_jump": False,  # a knapsack's feasible plans are easy to find
}
_LP = {"threads": 1, "presolve": "off", "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


class HighsSolver:
    name = "highs"

    def solve(self, model: Any, effort: Effort) -> bool:
        stops = {
            "time_limit": min(effort.seconds, 1e6),
            "mip_abs_gap": float(min(effort.gap, 1e15)),
            "mip_max_nodes": effort.nodes,
        }
        return _run(LinearForm(model), OPTIONS | _MILP | stops) is not None


def duals(model: Any) -> dict[Any, float] | None:
    """Solve a linear program. Returns each constraint's dual, or None if HiGHS finds no solution."""
    form = LinearForm(model)
    solution = _run(form, _LP)
    if solution is None:
        return None
    return {row.constraint: dual for row, dual in zip(form.rows, solution.row_dual, strict=True)}


def _run(form: LinearForm, options: Mapping[str, Any]) -> Any:
    """The best solution found, if any. Its values go into the model's variables."""
    solver: Any = highspy.Highs()
    solver.silent()
    for name, setting in options.items():
        solver.setOptionValue(name, setting)
    count = len(form.variables)
    solver.addVars(count, *np.array(form.bounds).reshape(-1, 2).T.copy())
    whole = np.flatnonzero([variable.is_integer() for variable in form.variables]).astype(np.int32)
    if len(whole):
        solver.changeColsIntegrality(len(whole), whole, np.full(len(whole), highspy.HighsVarType.kInteger))
    for row in form.rows:
        solver.addRow(row.least, row.most, len(row.terms.columns), *row.terms)
    solver.changeColsCost(len(form.objective.columns), *form.objective)
    # HiGHS fixes its number of threads for each thread that calls it, so a new one leaves the caller's choice alone.
    with ThreadPoolExecutor(1) as apart:
        apart.submit(solver.run).result()
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    solution = solver.getSolution()
    form.load(solution.col_value)
    return solution
