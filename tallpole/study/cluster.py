"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib.metadata import version

from tallpole.instances.errors import InputError, warn

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
        from distributed.comm.addressing import resolve_address
    except ImportError as error:
        raise InputError("scheduler: needs Dask, which comes with tallpole's extra named cluster.") from error
    try:
        resolve_address(address)  # a client that fails on a malformed address hangs as it closes
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: found {address!r}, but no Dask scheduler answers there: {error}") from error
    try:
        found = client.run(version, "tallpole", on_error="return")
        ours = version("tallpole")
        faults = []
        for worker, theirs in found.items():
            if isinstance(theirs, str | ImportError) and theirs != ours:
                has = f"tallpole {theirs}" if isinstance(theirs, str) else "no tallpole"
                faults.append(f"scheduler: the worker {worker} has {has}, but every worker needs tallpole {ours}.")
        if faults:
            raise InputError(faults)
        if not found:
            warn(f"The scheduler at {address} has no workers yet. The study waits for them.")
        yield client.get_executor(pure=False)
    finally:
        client.close()
