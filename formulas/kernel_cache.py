"""Where compiled kernels are kept on disk, and when they are stale.

Numba notices a change only in a kernel's own file. But a kernel bakes in the kernels that it calls, the constants that
it reads, the layout of named tuples and its compile flags. So each file's kernels go in a folder named after all that.
"""

import hashlib
import os
import sys
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

from tallpole.formulas.kernel_compiler import packed, unpacked

_HERE = Path(__file__).parent
_CONSTANTS = (int, float, complex, str, bytes, tuple, np.dtype, np.generic)
_COMPILER_FILES = ("compiled.py", "kernel_compiler.py")
_CHECKSUM_BYTES = 32

_sources: dict[str, bytes] = {}  # by module, as it was when imported
_kernels: dict[str, list[tuple[Callable[..., Any], dict[str, Any]]]] = {}  # by module: each function and its flags


def register(function: Callable[..., Any], flags: dict[str, Any]) -> None:
    """Note a kernel while its module is being imported."""
    module, file = function.__module__, Path(function.__code__.co_filename)
    if module not in _sources:
        _sources[module] = file.read_bytes() if file.is_file() else b""
    _kernels.setdefault(module, []).append((function, flags))


@cache
def fingerprint(module: str) -> str:
    """A hash of all that a module's kernels bake in."""
    facts = [repr(_sources[module]), *((_HERE / name).read_text(encoding="utf-8") for name in _COMPILER_FILES)]
    for function, flags in _kernels[module]:
        names = _names(function.__code__)
        facts.append(repr(sorted(flags.items())))
        facts += [f"{name} {_described(function.__globals__.get(name), names, module)}" for name in names]
    # A named tuple that arrives as an argument is not among the names that the code reads.
    facts += [repr(value._fields) for value in vars(sys.modules[module]).values() if _is_named_tuple(value)]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:16]


def called_by(function: Callable[..., Any]) -> set[Callable[..., Any]]:
    """The functions of all the kernels that a kernel calls, at any depth."""
    values = [function.__globals__.get(name) for name in _names(function.__code__)]
    callees = {value.py_func for value in values if isinstance(value, Dispatcher)} - {function}
    return callees.union(*map(called_by, callees))


def _names(code: CodeType) -> list[str]:
    nested = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)]
    return [*code.co_names, *nested]


def _described(value: Any, names: list[str], module: str) -> str:
    """What a kernel of `module` bakes in of a global. `names` holds any attributes that it reads from it."""
    if isinstance(value, _CONSTANTS):
        return repr(value)
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape, value.tobytes()))
    if isinstance(value, ModuleType):
        members = [vars(value).get(name) for name in names]
        return repr([_described(member, names, module) for member in members if not isinstance(member, ModuleType)])
    if _is_named_tuple(value):
        return repr(value._fields)
    if hasattr(value, "py_func") and value.py_func.__module__ != module:
        return fingerprint(value.py_func.__module__)
    return ""


def _is_named_tuple(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields")


@cache
def cache_root() -> Path | None:
    """The first folder that can be written, so that a read-only install compiles only once too."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    for root in (os.environ.get("NUMBA_CACHE_DIR"), _HERE / "__pycache__", Path(home, "tallpole")):
        if root and not str(root).startswith("~"):  # a user without a home keeps the tilde
            try:
                Path(root).mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=root).close()
            except OSError:
                continue
            return Path(root)
    return None


class DiskCache:
    """One kernel's files, in the shape that Numba's dispatcher asks of a cache.

    Each signature has a file of its own, which appears whole or not at all, so processes can compile side by side.
    Numba's own cache numbers its files through an index, where two processes can take the same number.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def cache_path(self) -> Path | None:
        """None if no folder can be written, or if the kernel has no source to tell when it is stale."""
        root, module = cache_root(), self._function.__module__
        return root / f"kernels-{fingerprint(module)}" if root and _sources[module] else None

    def holds(self, signature: Any, context: Any) -> bool:
        file = self._file(signature, context)
        return file is not None and os.path.isfile(file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None if the file is missing or damaged."""
        file = self._file(signature, context)
        try:
            stored = file.read_bytes() if file else b""
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return unpacked(content, context) if hashlib.sha256(content).digest() == checksum else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        file = self._file(signature, compiled.target_context)
        if file is None or compiled.library.has_dynamic_globals:  # which are addresses in this process
            return
        content, draft = packed(compiled), file.with_suffix(f".{uuid.uuid4().hex}")
        with suppress(OSError):  # a full disk costs the next run its time, but must not end this one
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)

    def _file(self, signature: Any, context: Any) -> Path | None:
        if self.cache_path is None:
            return None
        code = self._function.__code__
        versions = numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag
        facts = code.co_firstlineno, [str(kind) for kind in signature], context.codegen().magic_tuple(), versions
        return self.cache_path / f"{code.co_name.strip('<>')}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}"
