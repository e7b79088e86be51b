import random
import subprocess
import sys
from dataclasses import replace

import pytest

from tallpole.solvers import KnapsackResult, solve_knapsack
from tallpole.solvers.knapsack import choice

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
