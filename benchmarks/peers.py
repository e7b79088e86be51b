"""One solver on one problem, in a process of its own: `python -m benchmarks.peers SOLVER FILE SECONDS GAP`.

FILE is an LP file, or a knapsack as JSON for `merge`, `default` and `cpsat`. Only the solve is timed.
"""

import json
import sys
import time
from pathlib import Path


def highs(path, seconds, gap):
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(path)
    solver.setOptionValue("time_limit", seconds)
    solver.setOptionValue("mip_rel_gap", gap)
    return solver.run, lambda: (solver.getInfo().objective_function_value, solver.getInfo().mip_dual_bound)


def scip(path, seconds, gap):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParams({"limits/time": seconds, "limits/gap": gap})
    return model.optimize, lambda: (model.getPrimalbound(), model.getDualbound())


def cpsat(path, seconds, gap):
    from ortools.sat.python import cp_model

    classes, budget = json.loads(Path(path).read_text())
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    picks = [[(model.new_bool_var(""), *row) for row in rows] for rows in classes]
    for rows in picks:
        model.add_exactly_one(pick for pick, _, _ in rows)
    model.add(sum(cost * pick for rows in picks for pick, cost, _ in rows) <= budget)
    model.maximize(sum(value * pick for rows in picks for pick, _, value in rows))
    solver.parameters.max_time_in_seconds, solver.parameters.relative_gap_limit = seconds, gap
    return lambda: solver.solve(model), lambda: (solver.objective_value, solver.best_objective_bound)


def default(path, seconds, gap, **options):
    from tallpole.solvers import solve_knapsack

    classes, budget = json.loads(Path(path).read_text())
    found = [solve_knapsack([[(0, 0)]], 0, **options)]  # does the imports
    return (
        lambda: found.append(solve_knapsack(classes, budget, gap=gap, time_limit=seconds, **options)),
        lambda: (found[-1].value, found[-1].bound),
    )


def merge(path, seconds, gap):
    return default(path, seconds, gap, solver="merge")


if __name__ == "__main__":
    name, file, limit, wanted = sys.argv[1:]
    solvers = {solver.__name__: solver for solver in (highs, scip, cpsat, default, merge)}
    solve, outcome = solvers[name](file, float(limit), float(wanted))
    start = time.perf_counter()
    solve()
    taken = time.perf_counter() - start
    print(json.dumps(dict(zip(("seconds", "value", "bound"), (taken, *outcome()), strict=True))))
