"""Progress reports: a long computation tells a listener, if there is one, its expected time and its progress."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Listener(Protocol):
    def advance(self, stage: str, done: int, total: int) -> None: ...

    def expect(self, seconds: float, cheaper: str) -> None: ...


_listener: ContextVar[Listener | None] = ContextVar("exactent_progress", default=None)


def report_progress(stage: str, done: int, total: int) -> None:
    """Say that `done` of the `total` steps of `stage` are finished."""
    if (listener := _listener.get()) is not None:
        listener.advance(stage, done, total)


def report_estimate(seconds: float, cheaper: str) -> None:
    """Say, before it starts, about how long some work takes. `cheaper` is advice, such as "ask for fewer digits"."""
    if (listener := _listener.get()) is not None:
        listener.expect(seconds, cheaper)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send the reports made inside the block to `listener`; None silences them."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
