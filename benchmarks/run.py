"""Run the benchmarks, and rewrite their tables in docs/benchmarks.md: `python -m benchmarks.run`."""

import argparse
import re
import tempfile
from pathlib import Path

from benchmarks import commands, contests, hard, joins, limits
from benchmarks.protocol import ROOT, command

PAGE = ROOT / "docs" / "benchmarks.md"
SECTIONS = {
    section.__name__: section
    for section in (
        commands.stocking,
        hard.hard,
        commands.store,
        limits.limits,
        joins.joins,
        commands.ratios,
        commands.expediting,
        contests.knapsacks,
        contests.direct,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS), help="the sections to run")
    parser.add_argument(
        "--data", type=Path, default=ROOT.parent / "shared" / "data", help="public data, if you have it"
    )
    given = parser.parse_args()
    command("stock", "compare", "example:radar", "--budget", 1000)  # compiles, if need be
    for name in given.only:
        with tempfile.TemporaryDirectory() as scratch:
            text = SECTIONS[name](Path(scratch), given.data.resolve())
        print(text, end="\n\n", flush=True)
        before, _, after = re.split(rf"(?s)(<!-- {name} -->.*?<!-- end -->)", PAGE.read_text(encoding="utf-8"))
        PAGE.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- end -->{after}", encoding="utf-8")


if __name__ == "__main__":
    main()
