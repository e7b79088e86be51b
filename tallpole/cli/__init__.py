"""The `tallpole` command. Each module in `commands/` adds its own, and imports its work only when run."""

import gc
import pkgutil
from importlib import import_module

from tallpole.cli import commands
from tallpole.cli.shell import app, expedite_app, stock_app

for _module in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_module.name}")

# The help lists each problem's main job first, whichever module it came from.
_FIRST = ["solve", "compare", "evaluate", "curve"]
for _group in (stock_app, expedite_app):
    _group.registered_commands.sort(key=lambda entry: [*_FIRST, entry.name].index(entry.name))


def main() -> None:
    gc.set_threshold(100_000)  # at the usual 700, searching for cycles takes a tenth or more of a run
    try:
        app(prog_name="tallpole")
    finally:
        gc.freeze()  # searching the libraries for cycles on the way out takes up to half a second
