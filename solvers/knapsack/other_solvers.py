"""Any other MILP solver that Pyomo knows, through Pyomo's own interface to it."""

import math
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.models.knapsack import side_limits_model
from tallpole.models.quiet import without_pyomo_logs
from tallpole.solvers.knapsack.milp import Effort

# Pyomo has no common names for these. For each family: its relative gap, its absolute gap and its count of nodes.
_STOPS = {
    "scip": ("limits/gap", "limits/absgap", "limits/totalnodes"),
    "highs": ("mip_rel_gap", "mip_abs_gap", "mip_max_nodes"),
    "gurobi": ("MIPGap", "MIPGapAbs", "NodeLimit"),
    "cplex": ("mip_tolerances_mipgap", "mip_tolerances_absmipgap", "mip_limits_nodes"),
    "cbc": ("ratioGap", "allowableGap", "maxNodes"),
    "xpress": ("miprelstop", "mipabsstop", "maxnode"),
}
_MORE_NODES = 20  # the counts are set for HiGHS, which does far more at each node than most


class PyomoSolver:
    """`name` may leave out the interface: `scip` is the program if that is installed, and otherwise `scip_direct`."""

    def __init__(self, name: str) -> None:
        from pyomo.environ import SolverFactory  # registers every solver, and is slow

        self.name, self._factory = name, SolverFactory
        known = [each for each in (name, f"{name}_direct", f"appsi_{name}") if each in SolverFactory]
        if not known:
            raise InputError(f"solver: Pyomo knows no solver {name!r}. Give highs, merge, or a MILP solver like scip.")
        installed = next(filter(self._is_installed, known), None)
        if installed is None:
            raise InputError(f"solver: {name} is not installed. Install it, or give highs or merge.")
        self._interface = installed
        self._stops = next((names for family, names in _STOPS.items() if family in name), ())
        self._require_whole_answers()

    def solve(self, model: Any, effort: Effort) -> bool:
        solver = self._factory(self._interface)
        for option, setting in zip(self._stops, (0.0, effort.gap, _MORE_NODES * effort.nodes), strict=False):
            solver.options[option] = min(setting, 2**30)
        if "scip" in self.name:
            solver.options["numerics/feastol"] = 1e-9  # it is relative, and the default can overspend by many cents
        with without_pyomo_logs():
            results = solver.solve(model, load_solutions=False, timelimit=math.ceil(min(effort.seconds, 1e6)))
            if not len(results.solution) or "infeasible" in str(results.solver.termination_condition).lower():
                return False
            results.solver.status = "ok"  # Pyomo will not load the plan of a solver that a limit stopped
            model.solutions.load_from(results)
        return True

    def _is_installed(self, interface: str) -> bool:
        try:
            with without_pyomo_logs():
                return bool(self._factory(interface).available(exception_flag=False))
        except Exception:  # each interface fails in its own way
            return False

    def _require_whole_answers(self) -> None:
        """Try it on a knapsack whose relaxation has another answer, before any real work depends on it."""
        toy = side_limits_model([[7, 0], [5, 0], [5, 0]], [[[0, 6], [0, 5], [0, 5]]], [10])
        try:
            solved = self.solve(toy, Effort(seconds=10, gap=0.0))
        except Exception as error:
            raise InputError(f"solver: {self.name} failed on a small MILP: {error}") from error
        if not solved or abs(toy.total() - 7) > 1e-3:
            raise InputError(f"solver: {self.name} does not solve mixed-integer programs. Give one that does.")
