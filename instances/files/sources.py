"""Opening the file that a user names."""

import os
import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from tallpole.instances import limits
from tallpole.instances.errors import InputError
from tallpole.instances.files.workbooks import Workbook, open_workbook
from tallpole.instances.values.cells import fold, shown

EXAMPLES = Path(__file__).parent.parent / "examples"
_ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_OTHER_FORMATS = {
    b"%PDF": "a PDF. Export the table as .xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
}


@dataclass(frozen=True)
class Sheet:
    book: Workbook
    title: str


@dataclass(frozen=True)
class Contents:
    """A file, already read: a pipe can be read only once."""

    name: str
    data: bytes


def source_files(source: object) -> tuple[Path, ...]:
    """The file that a source names, if it names one."""
    return (to_path(source).absolute(),) if isinstance(source, str | PathLike) else ()


def to_path(source: str | PathLike[str]) -> Path:
    text = os.fsdecode(source)
    if text.startswith("example:"):
        names = sorted({file.parent.name for file in EXAMPLES.glob("*/*.csv")})
        name = fold(text.removeprefix("example:"))
        if name not in names:
            raise InputError(f"{text}: there is no such example. There are {', '.join(names)}.")
        return EXAMPLES / name
    if not text or "\0" in text:
        raise InputError(f"found {shown(text)}, but a file's name is needed.")
    return Path(os.path.expanduser(text))


def table_files(folder: Path) -> dict[str, str]:
    """The name of each file in a folder that could be a table, and that name without its ending."""
    try:
        files = sorted(file for file in folder.iterdir() if file.suffix.lower() in _ENDINGS and not file.is_dir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from error
    return {file.name: re.sub(r"(?i)\.csv$", "", file.stem) for file in files if file.name[0] not in ".~"}


def open_file(path: Path) -> Contents | Workbook:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = file.read(size or limits.FILE_BYTES + 1) if size <= limits.FILE_BYTES else b""  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file or folder.") from None
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from error
    if max(size, len(data)) > limits.FILE_BYTES:
        raise InputError(f"{path.name}: is larger than the limit, {limits.FILE_BYTES:,} bytes.")
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{path.name}: is {what}.")
    return open_workbook(path.name, data) or Contents(path.name, data)
