"""Where a depot's tables are."""

from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError

EXAMPLES = Path(__file__).parent / "examples"


def locate(source: Any, options: Any) -> tuple[str, dict[str, Any]]:
    text = str(source)
    path = EXAMPLES / text.removeprefix("example:") if text.startswith("example:") else Path(source)
    if not path.exists():
        raise InputError(f"{source}: no such file or folder.")
    if not path.is_dir():
        return path.stem, {"parts": path}
    names = ("parts", "schedule", "supply", "actions")
    return path.name, {name: path / f"{name}.csv" for name in names if (path / f"{name}.csv").exists()}
