import itertools
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tallpole import InputError
from tallpole.solvers import KnapsackResult, solve_knapsack
from tallpole.solvers.knapsack import choice
from tallpole.solvers.knapsack.highs import HighsSolver

CLASSES = [[(0, 0), (6, 7)], [(0, 0), (5, 5)], [(0, 0), (5, 5)]]


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


@pytest.mark.parametrize("gap", [0.01, 0.1, 0.3, 1, 5])
def test_a_finished_search_is_within_the_gap_of_the_choice_that_it_returns(gap):
    draw = random.Random(0)
    for _ in range(25):
        classes = [[(0, 0), (draw.randint(1, 30), draw.randint(1, 30) ** 2)] for _ in range(5)]
        budget = draw.randint(5, 60)
        found = solve_knapsack(classes, budget, gap=gap)
        assert isinstance(found, KnapsackResult)
        assert found.status == "optimal"
        assert solve_knapsack(classes, budget).value <= found.bound <= found.value * (1 + gap)


@pytest.mark.parametrize("gap", [0, 0.1])
def test_a_faulty_bound_is_reported_and_proves_nothing(gap, monkeypatch):
    merge = choice.merge

    def faulty(*args, **options):
        merged = merge(*args, **options)
        return replace(merged, bound=merged.value + 1e-3)

    monkeypatch.setattr(choice, "merge", faulty)
    with pytest.warns(RuntimeWarning, match="fault in tallpole"):
        found = solve_knapsack(CLASSES, 10, gap=gap)
    assert (found.value, found.bound, found.status) == (10, 17, "bounded")


def test_checking_and_a_short_solve_do_not_load_pyomo():
    code = f"import sys, tallpole.solvers as s; s.solve_knapsack({CLASSES}, 10, time_limit=1)"
    assert python(code + "; print('pyomo' in sys.modules)").stdout == "False\n"


GUEST = f"""
import os, sys, threading
from tallpole.solvers import solve_knapsack

streams = sys.stdout, sys.stderr
sys.stdout = sys.stderr = None
assert solve_knapsack({CLASSES}, 10).value == 10
assert "highspy" in sys.modules and sys.stdout is None and sys.stderr is None
sys.stdout, sys.stderr = streams

done, count = threading.Event(), 0

def talk():
    global count
    while not done.wait(0.0002):
        print(count, flush=True)
        os.write(2, b"%d\\n" % count)
        count += 1

talker = threading.Thread(target=talk)
talker.start()
for _ in range(30):
    solve_knapsack({CLASSES}, 10)
done.set()
talker.join()
print(count)
"""


def test_a_solve_needs_no_streams_and_leaves_other_threads_output_alone():
    ran = python(GUEST)
    assert ran.returncode == 0, ran.stderr
    *lines, count = ran.stdout.splitlines()
    assert int(count) > 0
    assert lines == ran.stderr.splitlines() == [str(k) for k in range(int(count))]


def many_classes(seed):
    draw = random.Random(seed)
    return [[(0, 0)] + [(draw.randint(1, 9999) / 100, draw.random()) for _ in range(4)] for _ in range(12)]


@pytest.mark.parametrize("solver", ["highs", "scip", "scip_direct", "merge"])
def test_each_solver_picks_the_optimum_in_silence(solver, capfd):
    if "scip" in solver:
        pytest.importorskip("pyscipopt")
    found = solve_knapsack(many_classes(2), 150.5, solver=solver.upper())
    assert (found.status, found.picked_by) == ("optimal", solver)
    assert found.choice == solve_knapsack(many_classes(2), 150.5, solver="merge").choice
    assert capfd.readouterr() == ("", "")


def test_the_solver_finds_the_optimum_that_a_broken_merge_misses(monkeypatch):
    best, merge = solve_knapsack(many_classes(3), 99), choice.merge

    def buying_nothing(*args, **options):
        return replace(merge(*args, **options), rows=[0] * 12, core=[np.array([0])] * 12)

    monkeypatch.setattr(choice, "merge", buying_nothing)
    assert solve_knapsack(many_classes(3), 99).choice == best.choice


@pytest.mark.parametrize("row", [0, 1])
def test_a_pick_that_is_poor_or_overspends_is_not_the_plan(row, monkeypatch):
    def stubborn(self, model, effort):
        for (_, r), pick in model.pick.items():
            pick.value = int(r == row)
        return True

    monkeypatch.setattr(HighsSolver, "solve", stubborn)
    found = solve_knapsack(CLASSES, 10)
    assert (found.choice, found.status, found.picked_by) == ([0, 1, 1], "optimal", "merge")


def test_of_equal_choices_the_solver_picks_the_cheapest():
    for classes in itertools.permutations([[(0, 0), (cost, 5)] for cost in (7, 8, 9)]):
        found = solve_knapsack(classes, 10)
        assert (found.cost, found.picked_by) == (7, "highs")


@pytest.mark.parametrize(("solver", "message"), [("nosuch", "knows no"), ("baron", "not installed"), (3, "a name")])
def test_a_solver_that_cannot_run_is_refused(solver, message, capfd):
    with pytest.raises(InputError, match=message):
        solve_knapsack(CLASSES, 10, solver=solver)
    assert capfd.readouterr().out == ""


def test_merge_loads_no_pyomo_and_highs_no_scipy_stats():
    code = f"""
import sys, scipy, tallpole.solvers as s
print(s.solve_knapsack({CLASSES}, 10, solver="merge").picked_by, "pyomo" in sys.modules)
print(s.solve_knapsack({CLASSES}, 10).picked_by, "scipy.stats" in sys.modules, sys.modules["scipy"] is scipy)
"""
    assert python(code).stdout == "merge False\nhighs False True\n"
