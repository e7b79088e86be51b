"""Reading options kept in a file beside the tables, so that the next export needs none."""

import json
import os
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.files.sources import to_path

OPTIONS_FILE = "reading.toml"


def options_file(source: object) -> Path | None:
    """Where the options for a file or folder are kept, whether or not there are any."""
    if not isinstance(source, str | PathLike):
        return None
    path = to_path(source)
    return (path if os.path.isdir(path) else path.parent) / OPTIONS_FILE


def load_options(path: Path) -> dict[str, Any]:
    try:
        saved = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as reading options: {error}.") from error
    return {name.replace("-", "_"): value for name, value in saved.items()}


def options_text(keywords: Mapping[str, Any]) -> str:
    lines = [f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in keywords.items()]
    return "\n".join(["# How tallpole reads the tables in this folder. Options on the command line win.", *lines, ""])
