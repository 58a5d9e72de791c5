"""The counts of a series' ordinal patterns, by the definition and by the other rules that code may follow.

`ordinal_patterns` is far faster, but stops at D = 20 and knows the right rules alone.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

Series: TypeAlias = Sequence[Decimal | None]  # None is a gap
Ranks: TypeAlias = Sequence[int | None]

EARLIER, LATER = "earlier", "later"  # which of two equal values ranks lower
SAME_RANK, WINDOW_DROPPED = "same rank", "window dropped"


class Windows(NamedTuple):
    """Windows of `dimension` values, `delay` apart. One starts every `stride` values, save the first and last few."""

    dimension: int
    delay: int
    stride: int = 1
    without_first: int = 0
    without_last: int = 0

    def of(self, ranks: Ranks) -> Iterator[Ranks]:
        span = (self.dimension - 1) * self.delay + 1
        for start in range(self.without_first, len(ranks) - span + 1 - self.without_last, self.stride):
            yield ranks[start : start + span : self.delay]


def ranks_by(series: Series, key: Callable[[Decimal], Any] = lambda value: value) -> list[int | None]:
    """Whole numbers from 0 that compare as the values' keys do. Gaps stay gaps."""
    keys = [None if value is None else key(value) for value in series]
    ranks = {item: rank for rank, item in enumerate(sorted({item for item in keys if item is not None}))}
    return [None if item is None else ranks[item] for item in keys]


def count_patterns(ranks: Ranks, windows: Windows, ties: str) -> list[int]:
    """How often each pattern that occurs does so. A window that holds a gap is dropped."""
    complete = (window for window in windows.of(ranks) if None not in window)
    counts = Counter(_pattern(window, ties) for window in complete)
    return sorted(count for pattern, count in counts.items() if pattern)


def _pattern(window: Any, ties: str) -> tuple[int, ...]:
    """The positions, from that of the lowest value to that of the highest. Python's sort is stable."""
    if ties == SAME_RANK:
        return tuple(map(sorted(window).index, window))
    if ties == WINDOW_DROPPED and len(set(window)) < len(window):
        return ()
    positions = range(len(window))
    return tuple(sorted(reversed(positions) if ties == LATER else positions, key=window.__getitem__))


def has_tie(ranks: Ranks, windows: Windows) -> bool:
    """Whether some complete window holds two equal values."""
    return any(len(set(window)) < len(window) for window in windows.of(ranks) if None not in window)
