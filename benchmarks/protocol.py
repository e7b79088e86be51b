"""How everything is timed: one process at a time, from start to exit, with its peak memory."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
CASES = ROOT / "benchmarks" / "cases"

# A child's peak memory starts at its parent's, so a small process starts each one.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss, status, file=sys.stderr)
"""


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    result: Any  # the JSON that it printed, if any
    errors: str


def python(*words: object, runs: int = 1, env: dict[str, str] | None = None) -> Timing:
    """Run Python, and return the run with the median time."""
    timings = []
    for _ in range(runs):
        done = subprocess.run(
            [sys.executable, "-c", _LAUNCHER, *map(str, words)],
            capture_output=True,
            text=True,
            cwd=ROOT,
            env=os.environ | (env or {}),
        )
        said, _, last = done.stderr.rstrip().rpartition("\n")
        seconds, kilobytes, status = map(float, last.split())
        if status:
            raise RuntimeError(f"{words} failed:\n{said}")
        result = json.loads(done.stdout) if done.stdout.startswith(("{", "[")) else None
        timings.append(Timing(seconds, kilobytes / 1024, result, said))
    return median(timings)


def median(timings: list[Timing]) -> Timing:
    return sorted(timings, key=lambda timing: timing.seconds)[len(timings) // 2]


def command(*words: object, runs: int = 1, env: dict[str, str] | None = None) -> Timing:
    """Run a tallpole command with `--json`. A plan's JSON gains `phases`, the seconds in each."""
    return python("-m", "benchmarks.phases", *words, "--json", runs=runs, env=env)


def table(header: str, rows: list[list[object]]) -> str:
    lines = [header.split(" | "), ["---"] * (header.count(" | ") + 1), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
