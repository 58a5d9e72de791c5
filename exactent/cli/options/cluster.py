"""A Dask cluster as an executor that notices when its scheduler is gone, and says when it has no worker."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from exactent.cli.display.output import notify
from exactent.errors import InputError, import_extra, quoted

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 30  # a scheduler that is silent for this long counts as gone
_CLOSE_SECONDS = 2


class _Cluster(Executor):
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._name, self._had_workers = f"the Dask scheduler at {quoted(address)}", True

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        try:
            return self._executor.submit(fn, *args, **kwargs)  # type: ignore[no-any-return]
        except Exception:
            self.check_alive()
            raise

    def check_alive(self) -> None:
        """Dask leaves the futures of a dead scheduler pending for ever, or cancels them with no reason."""
        workers = None
        if self._client.status == "running":
            with suppress(Exception):  # a lost connection has many kinds of error
                workers = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
        if workers is None:
            raise BrokenExecutor(f"{self._name} stopped answering")
        if self._had_workers and not workers:
            notify([f"{self._name} has no worker; waiting for one to join (Ctrl-C stops)"])
        self._had_workers = bool(workers)


@contextmanager
def connected(address: str | None) -> Iterator[Executor | None]:
    """The cluster of a --scheduler, if one was given."""
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "dask")
    with ExitStack() as stack:
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable()  # Dask logs a lost connection as tracebacks
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None
        try:
            yield _Cluster(client, address)
        finally:
            with suppress(Exception):
                client.close(timeout=_CLOSE_SECONDS)
