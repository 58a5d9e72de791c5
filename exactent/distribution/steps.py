"""Work in several steps, whose progress and time are reported as a whole."""

import statistics
import time
from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import TypeVar

from exactent.progress import listening, report_estimate, report_progress

_TIMED_FROM_SECONDS = 1.5  # earlier timings would mostly measure loading and caching
_FEWEST_FOR_MEDIAN = 5

Item = TypeVar("Item")
Result = TypeVar("Result")


class _Step:
    """Listens to one step, and reports the progress of all steps in place of its own."""

    def __init__(self, stage: str, done: int, total: int) -> None:
        self._outside, self._progress = copy_context(), (stage, done, total)

    def advance(self, stage: str, done: int, total: int) -> None:
        self._outside.run(report_progress, *self._progress)

    def expect(self, seconds: float, cheaper: str) -> None:
        self._outside.run(report_estimate, seconds, cheaper)


def in_steps(
    stage: str, work: Callable[[Item], Result], items: Sequence[Item], cheaper: str, *, shares_work: bool
) -> list[Result]:
    """Apply `work` to each item, and estimate the total time from the steps that are done.

    If the steps share their work, a few are slow and the others quick, so the median time is used for the remaining
    steps.
    """
    if len(items) == 1:
        return [work(items[0])]
    results: list[Result] = []
    times: list[float] = []
    elapsed, next_estimate = 0.0, _TIMED_FROM_SECONDS
    for item in items:
        start = time.monotonic()
        with listening(_Step(stage, len(results), len(items))):
            results.append(work(item))
        times.append(time.monotonic() - start)
        elapsed += times[-1]
        report_progress(stage, len(results), len(items))
        left = len(items) - len(results)
        if left and elapsed >= next_estimate and (not shares_work or len(times) >= _FEWEST_FOR_MEDIAN):
            usual = statistics.median(times) if shares_work else statistics.fmean(times)
            report_estimate(elapsed + usual * left, cheaper)
            next_estimate = 2 * elapsed
    return results
