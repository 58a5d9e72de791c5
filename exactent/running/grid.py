"""A grid of laws and sample sizes. Its points run independently, and may be stored as they finish."""

import hashlib
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from operator import methodcaller
from typing import Any, Protocol

from exactent.errors import LimitError
from exactent.laws.law import Law, law_identity, rough_law, sample_size, weights_of
from exactent.laws.sizes import parse_sizes
from exactent.progress import report_estimate
from exactent.running.tasks import run_tasks

MAX_POINTS = 200_000

_NAMED_FAILURES = 3  # the most points that are listed for one cause

# The cost model. It is used only to warn of long computations.
_POINT_SECONDS = 0.003
_CELL_SECONDS = 2e-5  # for each distinct probability
_MEASURED_FROM_SECONDS = 3  # earlier timings would mostly measure the filling of caches
_CHEAPER = "ask for fewer laws or sizes, or for more jobs"


class GridPoint(Protocol):
    """All the work for one law and n. It must be picklable, and its rows must be serializable as JSON."""

    @property
    def law(self) -> Law: ...

    @property
    def n(self) -> int: ...

    def key(self) -> str: ...

    def rows(self) -> list[dict[str, Any]]: ...


def grid_pairs(laws: Sequence[Law], n: Any) -> list[tuple[Law, int]]:
    """Each law with each of the sizes `n`, which default to the total of its counts."""
    n = list(n) if isinstance(n, Iterable) and iter(n) is n else n  # an iterator is reused for every law
    pairs: list[tuple[Law, int]] = []
    for law in laws:
        pairs += [(law, size) for size in ([sample_size(law, None)] if n is None else parse_sizes(n, law.k))]
        if len(pairs) > MAX_POINTS:
            raise LimitError(f"a grid is limited to {MAX_POINTS:,} pairs of a law and an n")
    return pairs


def point_key(law: Law, n: int, *settings: Any) -> str:
    """The key of a point's rows in a journal. Settings enter by their repr. Stored files depend on this key."""
    return hashlib.sha256(ascii(((law.name, law.k, n, *settings), law_identity(law))).encode()).hexdigest()


def failure_texts(failures: Iterable[dict[str, Any]]) -> list[str]:
    """One sentence for each cause of failure, however many points it affected."""
    by_cause: dict[str, list[str]] = {}
    for failure in failures:
        by_cause.setdefault(failure["error"], []).append(f"{failure['law']}, n = {failure['n']}")
    texts = []
    for cause, points in by_cause.items():
        named = (
            "; ".join(points) if len(points) <= _NAMED_FAILURES else f"{points[0]} and {len(points) - 1} more points"
        )
        texts.append(f"Failed at {named}: {cause}")
    return texts


def point_seconds(law: Law) -> float:
    """The approximate time to compute and process the mean and the variance at one n."""
    return _POINT_SECONDS + _CELL_SECONDS * len(weights_of(rough_law(law))[0])


class PointGrid:
    """The points of a grid, and what is known of each so far."""

    def __init__(self, points: Sequence[GridPoint], seconds: Callable[[Any], float] | None = None) -> None:
        """`seconds` estimates a point's cost. The default is `point_seconds`."""
        self.points, self._seconds = points, seconds or (lambda point: point_seconds(point.law))
        self.finished: dict[int, list[dict[str, Any]]] = {}
        self._errors: dict[int, str] = {}

    def run(self, jobs: int, executor: Executor | None, on_finish: Callable[[int], None] = lambda index: None) -> None:
        """Compute the points that are not finished, calling `on_finish` with the index of each."""
        remaining = [index for index in range(len(self.points)) if index not in self.finished]
        tasks = [self.points[index] for index in remaining]
        costs = list(map(self._seconds, tasks))
        total, done, start = sum(costs), 0.0, time.monotonic()
        if executor is None:
            report_estimate(total / jobs, _CHEAPER)
        with closing(run_tasks(methodcaller("rows"), tasks, jobs, executor)) as outcomes:
            for position, rows, error in outcomes:
                if error is None:
                    self.finished[remaining[position]] = rows
                    on_finish(remaining[position])
                else:
                    self._errors[remaining[position]] = error
                start, done = start if done else time.monotonic(), done + costs[position]
                if (elapsed := time.monotonic() - start) > _MEASURED_FROM_SECONDS:
                    report_estimate(elapsed * (total - done) / done, _CHEAPER)

    def rows(self) -> list[dict[str, Any]]:
        """The rows of the finished points, in the grid's order."""
        return [row for index in sorted(self.finished) for row in self.finished[index]]

    def failures(self) -> list[dict[str, Any]]:
        """The "law", "n" and "error" of each point that gave no rows."""
        failed = [(self.points[index], error) for index, error in sorted(self._errors.items())]
        return [{"law": point.law.name, "n": point.n, "error": error} for point, error in failed]
