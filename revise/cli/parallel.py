"""`--jobs` and `--scheduler`."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from revise.cli.options import positive_count
from revise.errors import InputError, Notice, missing_extra

_CONNECT_SECONDS = 10  # a mistyped address should fail soon


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where to run (the results are the same)")
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "-j", "--jobs", metavar="N", type=positive_count, help="in N processes on this machine"
    )
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="on the Dask cluster at tcp://HOST:PORT"
    )


@contextmanager
def executor_for(
    options: argparse.Namespace, *, isolate: bool = False
) -> Iterator[Executor | None]:
    """With `isolate`, even a single job runs in a process of its own, and so may crash alone."""
    if options.scheduler is not None:
        with _connect(options.scheduler) as client:
            options.jobs = sum(client.nthreads().values()) or None  # how many to keep busy
            yield client.get_executor(pure=False)
    elif (options.jobs or 1) > 1 or isolate:
        from revise.parallel.pool import LocalPool

        with LocalPool(options.jobs or 1) as pool:
            yield pool
    else:
        yield None


def _connect(address: str) -> Any:
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://HOST:PORT")
    try:
        import distributed
    except ImportError:
        raise missing_extra("distributed", "dask") from None
    client: Any = distributed.Client
    try:
        connected = client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask reports a bad address through many unrelated types.
        raise InputError(f"cannot reach a Dask scheduler at '{address}': {error}") from None
    if not connected.nthreads():
        warnings.warn("the cluster has no workers yet; waiting for one", Notice, stacklevel=1)
    return connected
