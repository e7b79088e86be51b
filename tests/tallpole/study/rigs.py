"""Small studies, and stand-ins for a run that misbehave. Workers import this module by name."""

import os
import time
from concurrent.futures import Executor, Future

import tallpole
from tallpole.study.measuring import failed

STOCK = """
problem = "stock"
seeds = 2
assume = ["U", "NU"]
budget_share = [0.1, 1.0]

[generate]
wras = 1
parts = 4
"""
EXPEDITE = """
problem = "expedite"
seeds = 3
budget_share = [0.1, 0.4]

[generate]
wras = 2
parts = 6
actions = [4, 6]
"""


class Inline(Executor):
    """Does each task at once, and counts them."""

    def __init__(self):
        self.tasks = 0

    def submit(self, fn, /, *args, **kwargs):
        self.tasks += 1
        future = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def study(folder, text, **options):
    (folder / "study.toml").write_text(text)
    place = {} if options.keys() & {"workers", "scheduler", "executor"} else {"executor": Inline()}
    return tallpole.study(folder / "study.toml", out=folder / "out", **place, **options)


def values(result):
    return [{name: value for name, value in row.items() if name != "seconds"} for row in result.rows]


def wait_for(condition):
    for _ in range(24_000):
        if condition():
            return
        time.sleep(0.005)
    raise AssertionError("waited two minutes")


def treacherous(run):
    """Run 1 always kills its worker, run 2 does so once, and the rest chatter and finish."""
    marker = os.path.join(os.environ["TALLPOLE_TEST_FOLDER"], "died")
    if run.number == 1 or (run.number == 2 and not os.path.exists(marker)):
        if run.number == 2:
            open(marker, "w").close()
        os._exit(9)
    os.write(1, b"noise\n")
    return failed(run, "finished", "optimal")
