"""The connection to an existing Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from hmsched.model import InputError
from hmsched.model.checks import shown

T = TypeVar("T")

CONNECT_SECONDS = 10


class DaskExecutor(Executor):
    """Dask's own executor never ends a future whose result went down with a worker, if the second run fails."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()

        def pass_on(task: Any) -> None:
            with suppress(InvalidStateError):  # The caller has cancelled it meanwhile.
                try:
                    result = task.result()
                except CancelledError:
                    future.cancel()
                except Exception as error:
                    future.set_exception(error)
                else:
                    future.set_result(result)

        # Were it pure, Dask would answer a second try from its memory.
        task = self._client.submit(fn, *args, pure=False, **kwargs)
        task.add_done_callback(pass_on)
        future.add_done_callback(lambda _: task.release())
        return future


@contextmanager
def dask_client(address: str, notify: Callable[[str], None]) -> Iterator[Any]:
    if not address.strip():  # Given none, Dask would start a cluster or look for one.
        raise InputError("--scheduler: give an address, such as tcp://HOST:8786")
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler: needs Dask; install it with: pip install 'hmsched[dask]'") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False, name="hmsched")
    except Exception as error:
        cause = " ".join(str(error).split())
        raise InputError(f"--scheduler: no Dask scheduler answers at {shown(address)}: {cause}") from None
    # Dask logs a lost scheduler with a traceback. The summary says it in a line.
    log = logging.getLogger("distributed.client")
    log.disabled, before = True, log.disabled
    try:
        with client:
            if not client.nthreads():
                notify("the cluster has no workers yet; waiting for one")
            yield client
    finally:
        log.disabled = before
