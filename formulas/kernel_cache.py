"""Where compiled kernels are kept on disk, and when they are stale.

Numba notices a change only in a kernel's own file. But a kernel bakes in the kernels that it calls, the constants that
it reads, the layout of named tuples and its compile flags. So each file's kernels go in a folder named after all that.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache

_HERE = Path(__file__).parent
_CONSTANTS = (int, float, complex, str, bytes, tuple, np.dtype, np.generic)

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
    facts = [repr(_sources[module]), (_HERE / "compiled.py").read_text(encoding="utf-8")]
    for function, flags in _kernels[module]:
        names = _names(function.__code__)
        facts.append(repr(sorted(flags.items())))
        facts += [f"{name} {_described(function.__globals__.get(name), names, module)}" for name in names]
    # A named tuple that arrives as an argument is not among the names that the code reads.
    facts += [repr(value._fields) for value in vars(sys.modules[module]).values() if _is_named_tuple(value)]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:16]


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


class _Locator:
    """Tells Numba a kernel's folder. Its setting CACHE_DIR would do so too, but for the whole process."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file, self._line = function.__code__.co_filename, function.__code__.co_firstlineno
        self._stamp = fingerprint(function.__module__)

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> "_Locator":
        return cls(function)

    def get_cache_path(self) -> str:
        return f"{cache_root()}{os.sep}kernels-{self._stamp}"

    def ensure_cache_path(self) -> None:
        os.makedirs(self.get_cache_path(), exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._stamp

    def get_disambiguator(self) -> str:
        return str(self._line)


class _LocatedFiles(CompileResultCacheImpl):
    _locator_classes = [_Locator]  # type: ignore[list-item]  # noqa: RUF012


class _KernelCache(FunctionCache):
    _impl_class = _LocatedFiles


def disk_cache(function: Callable[..., Any]) -> Any:
    """The cache for a kernel whose module has been imported whole. It keeps nothing if it could go stale."""
    if cache_root() is None or not _sources[function.__module__] or os.environ.get("NUMBA_CACHE_LOCATOR_CLASSES"):
        return NullCache()
    return _KernelCache(function)  # type: ignore[no-untyped-call]
