"""The `tallpole` command. Each module in `commands/` adds its own, and imports its work only when run."""

import pkgutil
from importlib import import_module

from tallpole.cli import commands
from tallpole.cli.shell import app

for _module in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_module.name}")


def main() -> None:
    app(prog_name="tallpole")
