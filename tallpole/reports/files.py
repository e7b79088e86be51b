"""Writing files: whole or not at all, never over an input, and with the permissions that a user expects."""

import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tallpole.instances.errors import InputError
from tallpole.reports.blocks import Described
from tallpole.reports.formats import WRITERS

_ANYONE_WRITES = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def write_report(report: Described, path: Path) -> None:
    check_target(path, report._inputs())
    with whole_file(path) as scratch:
        WRITERS[path.suffix.lower()](report, scratch)


def check_target(path: Path, inputs: Iterable[Path] = (), endings: Iterable[str] = WRITERS) -> None:
    """Refuse a file that cannot or must not be written. Call it before long work, too."""
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: cannot write this kind of file. End its name with one of {', '.join(endings)}.")
    with _explaining_errors(path):
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: is an input of this run, and would be overwritten. Choose another name.")
        if not _is_stream(_existing(path)):
            with _scratch_beside(path) as scratch:
                scratch.touch()  # only the file system knows which names it takes, and from whom


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A scratch path of the same name, which becomes `path` only once it is complete.

    A symbolic link is followed. A file that is replaced keeps its permissions. A pipe or device is sent the bytes.
    """
    with _explaining_errors(path):
        old = _existing(path)
        if _is_stream(old):
            with tempfile.TemporaryDirectory() as folder:  # its owner-only access does not follow a copy
                scratch = Path(folder, path.name)
                yield scratch
                with scratch.open("rb") as source, path.open("wb") as stream:
                    shutil.copyfileobj(source, stream)
            return
        with _scratch_beside(path) as scratch:
            if old:
                scratch.touch(0o600)  # the old file may be private
            yield scratch
            destination = os.path.realpath(path)
            if old:
                _copy_permissions(destination, old, scratch)
            os.replace(scratch, destination)


@contextmanager
def _explaining_errors(path: Path) -> Iterator[None]:
    if "\0" in str(path):
        raise InputError(f"{str(path)!r}: cannot be written: a file's name cannot hold a null character.")
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error
    except UnicodeEncodeError as error:
        raise InputError(f"{path}: cannot be written: {error.object[:60]!a} is not valid Unicode.") from error


def _existing(path: Path) -> os.stat_result | None:
    """What is at `path` now, if anything. It must be something that we may write."""
    try:
        found = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    if stat.S_ISDIR(found.st_mode):
        raise InputError(f"{path}: is a folder. Name a file.")
    if not (stat.S_ISREG(found.st_mode) or _is_stream(found)):
        raise InputError(f"{path}: is a socket or a disk. Name a file.")
    # A rename needs no leave from the file that it replaces, so the system would not refuse this for us.
    if not (found.st_mode & _ANYONE_WRITES and os.access(path, os.W_OK)):
        raise InputError(f"{path}: is read-only. Make it writable, or choose another name.")
    return found


def _is_stream(found: os.stat_result | None) -> bool:
    return found is not None and (stat.S_ISFIFO(found.st_mode) or stat.S_ISCHR(found.st_mode))


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    """A path in a new folder beside the file that `path` leads to, since a rename cannot cross file systems."""
    parent = Path(os.path.realpath(path)).parent if path.is_symlink() else path.parent
    if not parent.is_dir():
        raise InputError(f"{path}: the folder {parent} does not exist.")
    folder = parent / f".tallpole-{os.urandom(6).hex()}"
    folder.mkdir()  # not mkdtemp: on Windows, a file keeps that folder's owner-only access when it is moved out
    try:
        yield folder / path.name
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _copy_permissions(source: str, old: os.stat_result, scratch: Path) -> None:
    """As far as this user and this file system allow."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(scratch, -1, old.st_gid)  # any member may set the group
            os.chown(scratch, old.st_uid, -1)
    with suppress(OSError):
        shutil.copystat(source, scratch)  # the mode, and on Linux any access list
    with suppress(OSError):
        os.utime(scratch)  # that copied the old times too
