"""Opening the file that a user names."""

import os
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from tallpole.instances import limits
from tallpole.instances.errors import InputError
from tallpole.instances.files.workbooks import Workbook
from tallpole.instances.values.cells import fold, shown

EXAMPLES = Path(__file__).parent.parent / "examples"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx without one, or as CSV",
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
        names = sorted(folder.parent.name for folder in EXAMPLES.glob("*/parts.csv"))
        name = fold(text.removeprefix("example:"))
        if name not in names:
            raise InputError(f"{text}: there is no such example. There are {', '.join(names)}.")
        return EXAMPLES / name
    if not text or "\0" in text:
        raise InputError(f"found {shown(text)}, but a file's name is needed.")
    return Path(os.path.expanduser(text))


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
    return Workbook(path.name, data) if data.startswith(b"PK\x03\x04") else Contents(path.name, data)
