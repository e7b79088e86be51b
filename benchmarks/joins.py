"""How the time to join a bill, an item master and a stock list grows with their size.

The tables are copies of the synthetic `fleet-730`, with each part's stock in two warehouses.
"""

import csv
import time
from pathlib import Path

import tallpole
from benchmarks.protocol import CASES, table

COPIES = (1, 10)
OF_A_LINE = ("part", "parent", "rf")
OF_AN_ITEM = ("part", "price", "rate", "lead_days", "process_days")
WAREHOUSES = ("north", "south")


def joins(scratch: Path, data: Path) -> str:
    """The CPU time to read a depot as one table, and as three."""
    tallpole.read("example:table-1")  # so that no import is timed
    rows = []
    for copies in COPIES:
        folder = scratch / str(copies)
        lines = _write_copies(folder, copies)
        whole, joined = _seconds_to_read(folder / "whole.csv"), _seconds_to_read(folder / "joined")
        rows.append([copies, f"{lines:,}", f"{whole:.2f}", f"{joined:.2f}", f"{joined / lines * 1e6:.0f}"])
    return table("Copies of fleet-730 | Rows | One table, s | Three tables, s | Three tables, µs a row", rows)


def _write_copies(folder: Path, copies: int) -> int:
    """Write the depot both as one table and as three, and give its number of rows."""
    with (CASES / "fleet-730.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    rows = [
        line | {"part": f"{line['part']}/{copy}", "parent": line["parent"] and f"{line['parent']}/{copy}"}
        for copy in range(copies)
        for line in lines
    ]
    items = list({row["part"]: row for row in rows}.values())
    stock = [{"part": item["part"], "warehouse": name, "stock": 1} for item in items for name in WAREHOUSES]
    tables = {
        "whole.csv": (list(lines[0]), rows),
        "joined/bom.csv": (OF_A_LINE, [row for row in rows if row["parent"]]),
        "joined/items.csv": (OF_AN_ITEM, items),
        "joined/stock.csv": (("part", "warehouse", "stock"), stock),
    }
    (folder / "joined").mkdir(parents=True)
    for name, (columns, records) in tables.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, columns, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(records)
    return len(rows)


def _seconds_to_read(path: Path) -> float:
    start = time.process_time()
    tallpole.read(path)
    return time.process_time() - start
