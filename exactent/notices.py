"""Notices: the warnings that a result carries in its attribute `notices`, a tuple of sentences without repeats."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain

_receivers: ContextVar[tuple[Callable[[str], None], ...]] = ContextVar("exactent_notices", default=())


def merge_notices(*groups: Iterable[str]) -> tuple[str, ...]:
    """The notices of all groups, in their order and without repeats."""
    return tuple(dict.fromkeys(chain(*groups)))


def report_notice(notice: str) -> None:
    """Report a notice from a step that has no result to carry it, such as reading a sample size."""
    for receive in _receivers.get():
        receive(notice)


@contextmanager
def receiving_notices(receive: Callable[[str], None]) -> Iterator[None]:
    """Pass the notices that are reported inside the block to `receive` too."""
    token = _receivers.set((*_receivers.get(), receive))
    try:
        yield
    finally:
        _receivers.reset(token)
