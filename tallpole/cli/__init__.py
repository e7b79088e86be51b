"""The `tallpole` command. Each module in `commands/` adds its own, and imports its work only when run."""

import gc
import pkgutil
from importlib import import_module

from tallpole.cli import commands
from tallpole.cli.shell import app

for _module in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_module.name}")


def main() -> None:
    gc.set_threshold(100_000, 100)  # at the usual 700 and 10, searching for cycles takes a tenth or more of a run
    try:
        app(prog_name="tallpole")
    finally:
        gc.freeze()  # searching the libraries for cycles on the way out takes up to half a second
