"""The exact stocking method against brute force on thousands of random depots: `python -m benchmarks.sweep`."""

import argparse
import warnings

from tallpole import InputWarning
from tests.stock_by_hand import disagreements

SIZES = [
    {"wras": 3, "parts": 3, "levels": 3},
    {"wras": 1, "parts": 4, "levels": 5},
    {"wras": 8, "parts": 2, "levels": 4},
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--depots", type=int, default=3000)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    failed = 0
    for seed in range(given.first_seed, given.first_seed + given.depots):
        faults = disagreements(seed, **SIZES[seed % len(SIZES)])
        failed += bool(faults)
        for fault in faults:
            print(fault, flush=True)
    print(f"{given.depots - failed} passed, {failed} failed")
    raise SystemExit(failed > 0)


if __name__ == "__main__":
    main()
