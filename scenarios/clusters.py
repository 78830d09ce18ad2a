"""An existing Dask scheduler, as an executor to use in place of this computer's cores."""

import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from twin.problems import InputError, Problem

_PATIENCE_SECONDS = 5


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """An executor on the scheduler at that address, or None for no address.

    The scheduler gives the work of a worker that dies to another, and the result is the same.
    """
    if address is None:
        yield None
        return
    with _connected(address) as client:
        from distributed import KilledWorker

        _require_workers(client, address)
        try:
            # Not pure: Dask would hash every plant to look for work that it has already done.
            yield client.get_executor(pure=False)
        except KilledWorker:
            cause = f"one piece of work ended several workers of the cluster at {address}"
            raise InputError(Problem(cause, "see their logs; they may lack memory")) from None
        except (CancelledError, OSError, RuntimeError):
            if client.status == "running" and client.scheduler is not None:
                raise
            cause = f"the Dask scheduler at {address} was lost"
            raise InputError(Problem(cause, "start it again, or leave out --cluster")) from None


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        advice = 'install it with pip install "shoptwin[cluster]"'
        raise InputError(Problem("a cluster needs Dask, which is not installed", advice)) from None
    example = "give the address that `dask scheduler` printed, as tcp://HOST:8786"
    if not address.strip():
        raise InputError(Problem("the cluster's address is blank", example))
    try:
        return Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (ValueError, TypeError):
        raise InputError(Problem(f"{address!r} is not a cluster's address", example)) from None
    except (OSError, RuntimeError):
        cause = f"no Dask scheduler answers at {address}"
        raise InputError(Problem(cause, f"{example}, or leave out --cluster")) from None


def _require_workers(client: Any, address: str) -> None:
    """Work sent to a cluster with no workers would wait for ever."""
    try:
        client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
    except TimeoutError:
        advice = f"start one with `dask worker {address}`"
        raise InputError(Problem(f"the cluster at {address} has no workers", advice)) from None
    ours = version("shoptwin")
    advice = (
        f"install shoptwin {ours} on each, under Python {sys.version_info[0]}.{sys.version_info[1]}"
    )
    # The function is Python's own, so a worker can run it without shoptwin.
    for worker, theirs in client.run(version, "shoptwin", on_error="return").items():
        if theirs != ours:
            has = f"shoptwin {theirs}" if isinstance(theirs, str) else "no shoptwin"
            raise InputError(Problem(f"the worker {worker} has {has}", advice))
