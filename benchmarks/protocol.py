"""How everything is timed: one process at a time, from start to exit, with its peak memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
CASES = ROOT / "benchmarks" / "cases"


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
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                [sys.executable, *map(str, words)], stdout=out, stderr=errors, cwd=ROOT, env=os.environ | (env or {})
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - start, status
            out.seek(0)
            errors.seek(0)
            printed, said = out.read(), errors.read()
        if status:
            raise RuntimeError(f"{words} failed:\n{said}")
        timings.append(Timing(seconds, usage.ru_maxrss / 1024, json.loads(printed or "null"), said))
    return sorted(timings, key=lambda timing: timing.seconds)[runs // 2]


def command(*words: object, runs: int = 1, env: dict[str, str] | None = None) -> Timing:
    """Run a tallpole command with `--json`. A plan's JSON gains `phases`, the seconds in each."""
    return python("-m", "benchmarks.phases", *words, "--json", runs=runs, env=env)


def table(header: str, rows: list[list[object]]) -> str:
    lines = [header.split(" | "), ["---"] * (header.count(" | ") + 1), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def target(what: str, measured: str, wanted: str, met: bool) -> list[object]:
    return [what, measured, wanted, "yes" if met else "**no**"]
