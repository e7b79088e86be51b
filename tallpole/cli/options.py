"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

DepotArgument = Annotated[
    str, Argument(metavar="DEPOT", help="A parts table, a folder of tables, a workbook, or example:NAME.")
]
Assume = Annotated[
    str,
    Option(metavar="U|SU|NU|palm", help="What is uncertain: everything, the parts needed, nothing; or Palm's store."),
]
Budget = Annotated[float | None, Option(help="The most to spend.")]
Method = Annotated[str, Option(metavar="NAME", help="exact, hull, greedy or greedy-fill.")]
Overshoot = Annotated[bool, Option("--overshoot", help="Greedy: stop once the budget is passed, as Hodges prints it.")]
Gap = Annotated[float, Option(help="Exact: the relative gap to prove.")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Exact: the time to spend.")]
Threads = Annotated[int | None, Option(help="Cores to use. The answer is the same on any number.", show_default="all")]
Points = Annotated[int, Option(help="The most points on each curve.")]
Plan = Annotated[
    Path | None, Option(metavar="FILE", help="A plan as --out wrote it. Without it, things as they stand.")
]
Seed = Annotated[int, Option(help="The random seed.")]
WriteModel = Annotated[Path | None, Option(metavar="FILE", help="Save the knapsack as an .lp or .mps file.")]
