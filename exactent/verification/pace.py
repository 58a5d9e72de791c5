"""Announces long work from the pace of its steps, where nothing tells their cost beforehand."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from exactent.progress import report_estimate

T = TypeVar("T")

_TRUSTED_SECONDS = 2


def paced(steps: Iterable[T], total: int, cheaper: str) -> Iterator[T]:
    """The steps. The first is left out of the pace, since it pays for imports."""
    start = 0.0
    for timed, step in enumerate(steps):
        yield step
        if not timed:
            start = time.monotonic()
        elif (elapsed := time.monotonic() - start) >= _TRUSTED_SECONDS:
            report_estimate(elapsed / timed * (total - timed - 1), cheaper)
