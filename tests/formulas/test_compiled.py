import gc
import json
import os
import subprocess
import sys

import pytest
from numba.core.registry import CPUDispatcher

import tallpole
from tallpole.formulas import compiled, kernel_cache, kernel_workers
from tallpole.solvers.stock.exact import load_kernels


def python(code, folder, **environment):
    """What a script prints in a process of its own."""
    (folder / "script.py").write_text(code)
    done = subprocess.run(
        [sys.executable, "-B", "script.py"], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_kernels_are_kept_elsewhere_when_the_package_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "__pycache__").write_text("a file in the way stops even root, which a read-only folder does not")
    monkeypatch.setattr(kernel_cache, "_HERE", tmp_path)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert kernel_cache.cache_root.__wrapped__() == tmp_path / "home" / "tallpole"

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    assert kernel_cache.cache_root.__wrapped__() is None
    monkeypatch.setattr(kernel_cache, "cache_root", lambda: None)
    assert compiled.kernel(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize("example", ["table-1", "radar"])
def test_no_kernel_is_compiled_twice_or_while_a_clock_runs(example):
    def variants():
        return {kernel: len(kernel.signatures) for kernel in gc.get_objects() if is_ours(kernel) and kernel.signatures}

    def is_ours(thing):
        return issubclass(type(thing), CPUDispatcher) and thing.py_func.__module__.startswith("tallpole.")

    load_kernels(with_sras=example == "radar")
    before = variants()
    for assume in ("NU", "SU", "U", "palm"):
        tallpole.stock.compare(f"example:{example}", budget=500, assume=assume)
        tallpole.stock.solve(f"example:{example}", target_awp=15, assume=assume, gap=1e-3)

    assert variants() == before
    assert max(count for kernel, count in before.items() if kernel.targetoptions.get("nogil")) == 1


ANSWERS = """
import json
import tallpole
from tallpole import stock

depot = tallpole.Depot.from_tables(parts=[
    {"part": "W", "price": 900, "rate": 0.2},
    {"part": "S", "parent": "W", "price": 40, "rf": 0.5, "process_days": 5, "batch": 2, "max_stock": 4},
    {"part": "P", "parent": "S", "price": 10, "rf": 0.5, "lead_days": 30, "max_stock": 4},
    {"part": "Q", "parent": "S", "price": 0, "rf": 0.2, "lead_days": 45, "max_stock": 1},
    {"part": "A", "parent": "W", "price": 7, "rf": 1, "lead_days": 20, "max_stock": 5},
    {"part": "B", "parent": "W", "price": 9, "rf": 1, "lead_days": 20, "max_stock": 5},
])
figures = []
for assume in ("NU", "SU", "U", "palm"):
    for source, budget in ((depot, 150), ("example:table-1", 500)):
        for method in ("exact", "greedy"):
            result = stock.solve(source, budget=budget, assume=assume, method=method)
            assert method == "greedy" or result.status == "optimal"
            figures += [result.pipeline, result.cost, *(row["stock"] for row in result.plan)]
figures += [row["delay_value"] for row in stock.explain(depot).parts]
[change] = stock.what_if(depot, set="P.lead_days=10").changes
figures += [value for value in change.values() if isinstance(value, float)]
print(json.dumps(figures))
"""


def test_kernels_give_the_same_answers_as_plain_python(tmp_path):
    interpreted = json.loads(python(ANSWERS, tmp_path, NUMBA_DISABLE_JIT="1", PYTHONWARNINGS="error::RuntimeWarning"))
    assert interpreted == pytest.approx(json.loads(python(ANSWERS, tmp_path)), rel=1e-9)


def test_a_users_own_numba_code_is_left_alone(tmp_path):
    code = """
import numba
from numba.core import event
from numba.experimental import jitclass

def hooks():
    settings = {name: value for name, value in vars(numba.config).items() if name.isupper()}
    return settings, {kind: list(heard) for kind, heard in event._registered.items() if heard}

before = hooks()
import tallpole.formulas
from tallpole.formulas.compiled import compiling
tallpole.formulas.wait("U", rf=0.5, rate=1, lead_days=9, stock=1)
seconds = compiling.seconds

@jitclass([("n", numba.int64)])
class Counter:
    def __init__(self, n):
        self.n = n

print(Counter(3).n, hooks() == before, compiling.seconds == seconds)
"""
    assert python(code, tmp_path).split() == ["3", "True", "True"]


KERNELS = {
    "figures": "from collections import namedtuple\nNOISE = 1\nSCALE = 2\nPair = namedtuple('Pair', 'a b')\n",
    "callee": "from tallpole.formulas.compiled import inner\nfrom figures import NOISE\n"
    "@inner\ndef noise():\n    return NOISE + 0\n",
    "caller": "import figures\nfrom tallpole.formulas.compiled import kernel\nfrom callee import noise\n"
    "from figures import Pair\n@kernel\ndef total(pair: Pair):\n    return pair.a * figures.SCALE + noise()\n",
}


def test_a_kernel_stays_on_disk_until_a_constant_that_it_bakes_in_changes(tmp_path):
    def run(noise):
        for name, source in KERNELS.items():
            (tmp_path / f"{name}.py").write_text(source.replace("NOISE = 1", f"NOISE = {noise}"))
        code = "from caller import Pair, total\nprint(total(Pair(10, 0)), len(total.stats.cache_hits))"
        return python(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")).split()

    assert [run(1), run(1), run(5)] == [["21", "0"], ["21", "1"], ["25", "0"]]


def test_the_fingerprint_covers_constants_callees_named_tuples_and_flags(tmp_path, monkeypatch):
    def fingerprint(old="", new=""):
        monkeypatch.setattr(kernel_cache, "_sources", {})
        monkeypatch.setattr(kernel_cache, "_kernels", {})
        monkeypatch.setattr(kernel_cache, "fingerprint", uncached)
        for name, source in KERNELS.items():
            path = tmp_path / f"{name}.py"
            path.write_text(source.replace(old, new))
            monkeypatch.setitem(sys.modules, name, module := type(sys)(name))
            exec(compile(path.read_text(), path, "exec"), vars(module))
        return uncached("caller")

    uncached = kernel_cache.fingerprint.__wrapped__
    usual = fingerprint()
    assert fingerprint("SCALE = 2", "SCALE = 2\nUNUSED = 3") == usual
    for old, new in [("NOISE = 1", "NOISE = 2"), ("SCALE = 2", "SCALE = 3"), ("'a b'", "'b a'"), ("+ 0", "+ 1")]:
        assert fingerprint(old, new) != usual
    monkeypatch.setitem(compiled._FLAGS, "fastmath", True)
    assert fingerprint() != usual


AHEAD = """
import sys, time
from caller import Pair, total
from tallpole.formulas import kernel_workers
from tallpole.formulas.compiled import compile_ahead
from twice import twice

def wait_for_a_worker(message):
    print(message)
    for _ in range(3000 if WAITS else 0):
        if not any(kernel_workers.cache_root().glob("*/twice-*")):
            time.sleep(0.02)

WAITS = True
{change}
compile_ahead(lambda: print(total(Pair(10, 0)), twice(1.5)), 2, wait_for_a_worker)
print(total(Pair(10, 0)), twice(1.5), len(total.stats.cache_misses), len(twice.stats.cache_misses))
"""


def compiled_ahead(folder, change=""):
    twice = "from tallpole.formulas.compiled import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    for name, source in (KERNELS | {"twice": twice}).items():
        (folder / f"{name}.py").write_text(source)
    return python(AHEAD.format(change=change), folder, NUMBA_CACHE_DIR=str(folder / "cache")).splitlines()


def test_a_toy_run_inside_another_is_compiled_with_it(tmp_path):
    change = "WAITS, plain = False, total\ndef total(pair): compile_ahead(lambda: plain(pair), 2, print)"
    lines = compiled_ahead(tmp_path, f"{change}\ntotal.stats = plain.stats")
    assert lines[:2] == ["None 3.0", "Compiling kernel 1 of 3"]


def test_a_worker_compiles_for_a_script_without_a_main_guard_and_a_damaged_file_is_compiled_again(tmp_path):
    in_python, progress, *_, last = compiled_ahead(tmp_path)
    assert (in_python, progress) == ("21 3.0", "Compiling kernel 1 of 3")
    assert last in ("21 3.0 0 0", "21 3.0 1 0")  # either process may take `total`
    [file] = tmp_path.glob("cache/*/total-*")
    file.write_bytes(file.read_bytes()[:-9])
    assert compiled_ahead(tmp_path) == ["21 3.0", "21 3.0 1 0"]  # from the stored intermediate code of its callee


@pytest.mark.parametrize("change", ["sys.executable += '-missing'", "kernel_workers._START = 'raise SystemExit'"])
def test_kernels_are_compiled_even_if_no_worker_starts(tmp_path, change):
    assert compiled_ahead(tmp_path, f"WAITS = False; {change}")[-1] == "21 3.0 1 1"


def test_a_frozen_or_embedding_application_is_never_started_again(monkeypatch):
    assert kernel_workers._can_use_workers()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", "/opt/qgis/bin/qgis")
        assert not kernel_workers._can_use_workers()
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert not kernel_workers._can_use_workers()


def test_a_wrong_guess_at_the_types_of_an_inner_call_does_no_harm(tmp_path):
    (tmp_path / "guess.py").write_text(
        "from tallpole.formulas.compiled import inner, kernel\n"
        "@inner\ndef half(x):\n    return x / 2\n"
        "@kernel\ndef outer(n):\n    return half(n**70)\n"  # plain Python's power is beyond all of Numba's types
    )
    code = "from guess import outer\nfrom tallpole.formulas.compiled import compile_ahead\n"
    code += "compile_ahead(lambda: outer(2), 2, len)\nprint(len(outer.signatures), outer(1))"
    assert python(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")).split() == ["1", "0.5"]
