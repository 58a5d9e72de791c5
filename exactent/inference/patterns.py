"""The ordinal patterns of a series."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpz

from exactent.errors import InputError, require_choice, require_whole
from exactent.inference import complexity
from exactent.inference.estimate import SERIES_DEFAULT, SERIES_VARIANCES, Estimate, estimate_entropy
from exactent.inference.ordering import comparable
from exactent.inference.symbols import DROPPED, MAX_DIMENSION, encode, pattern_of, tally
from exactent.laws.law import Law, law_of_counts

TIE_RULES = ("earlier", "later")
FULLY_LISTED = 8  # up to this dimension, a histogram lists the patterns that never occur as well

_WINDOWS_PER_PATTERN = 100
_FREQUENT_TIES = 0.1
_LONGEST_STEP = 2**40


@dataclass(frozen=True, repr=False, eq=False)
class Patterns:
    """The patterns of `n` windows, of which `tied` hold a tie; `dropped` more hold a missing value.

    It serves as a law wherever one is taken. `symbols` numbers each window's pattern from 0 to k - 1, or is -1.
    """

    name: str
    dimension: int
    delay: int
    stride: int
    symbols: Any
    tied: int
    _seen: Any
    _counts: Any

    @property
    def k(self) -> int:
        return math.factorial(self.dimension)

    @property
    def n(self) -> int:
        return int(self._counts.sum())

    @property
    def dropped(self) -> int:
        return len(self.symbols) - self.n

    @cached_property
    def law(self) -> Law:
        values, repeats = np.unique(self._counts, return_counts=True)
        cells = [(mpz(0), self.k - len(self._seen)), *zip(map(mpz, values.tolist()), repeats.tolist(), strict=True)]
        return law_of_counts(cells, self.name)

    @cached_property
    def counts(self) -> dict[tuple[int, ...], int]:
        """By pattern: (2, 0, 1) stands for x[2] < x[0] < x[1]."""
        counts = dict.fromkeys(range(self.k if self.dimension <= FULLY_LISTED else 0), 0)
        counts.update(zip(self._seen.tolist(), self._counts.tolist(), strict=True))
        return dict(sorted((pattern_of(symbol, self.dimension), count) for symbol, count in counts.items()))

    @property
    def entropy(self) -> float:
        """In nats."""
        return float(complexity.entropy(*complexity.as_arrays(self.law)))

    @property
    def normalized_entropy(self) -> float:
        return min(self.entropy / math.log(self.k), 1.0)

    @property
    def complexity(self) -> float:
        return float(complexity.complexity(*complexity.as_arrays(self.law), self.k))

    @property
    def notices(self) -> tuple[str, ...]:
        """Warnings of too few windows and of frequent ties."""
        where = f"{self.name}, D = {self.dimension}"
        few = f"{where}: n = {self.n} is below 100 k = {_WINDOWS_PER_PATTERN * self.k}, so the approximations are rough"
        ties = f"{where}: {self.tied / self.n:.0%} of the windows hold a tie, so the tie rule matters"
        return (few,) * (self.n < _WINDOWS_PER_PATTERN * self.k) + (ties,) * (self.tied > _FREQUENT_TIES * self.n)

    def confidence_interval(
        self, confidence: float = 0.95, *, variance: str = SERIES_DEFAULT, mean_correction: bool = False
    ) -> tuple[float, float]:
        """An approximate interval for H / ln k, from the Normal model, cut to [0, 1]."""
        return estimate_patterns(self, variance, mean_correction).unit_interval(confidence)

    @cached_property
    def _autocovariances(self) -> float:
        """What overlapping windows add to the variance: the autocovariances of -ln p(pattern) over the overlap."""
        surprise = -np.log(self._counts / self.n) - self.entropy
        centred = np.where(self.symbols == DROPPED, 0.0, surprise[np.searchsorted(self._seen, self.symbols)])
        lags = min((self.dimension - 1) * self.delay // self.stride, len(centred) - 1)
        running = np.cumsum(centred)
        following = np.concatenate([running[lags:], np.full(lags, running[-1])]) - running
        return 2 * float(centred @ following) / self.n**2

    def __repr__(self) -> str:
        windows = f"{self.n} windows used, {self.dropped} dropped, {self.tied} tied"
        summary = f"{self.name}, D = {self.dimension}: {windows}; H / ln k = {self.normalized_entropy:.6f}"
        return f"<Patterns of {'; '.join([summary, *self.notices])}>"


def estimate_patterns(patterns: Patterns, variance: str, mean_correction: bool) -> Estimate:
    """For H / ln k."""
    serial = patterns._autocovariances if require_choice("variance", variance, SERIES_VARIANCES) == "serial" else 0.0
    return estimate_entropy(patterns.law, variance, mean_correction, serial).normalized(patterns.k)


def check_dimension(dimension: object) -> int:
    return require_whole("the dimension D", dimension, 2, MAX_DIMENSION)


def ordinal_patterns(
    series: Any,
    dimension: int = 3,
    *,
    delay: int = 1,
    stride: int = 1,
    ties: str = "earlier",
    missing: Any = None,
    name: str = "the series",
) -> Patterns:
    """The Bandt-Pompe patterns of windows of `dimension` values, `delay` apart, that start every `stride` values.

    ties: which of two equal values ranks lower, "earlier" or "later".
    missing: a sentinel such as -9999. A window that holds it, NaN or None is dropped.
    """
    dimension, later_lower = check_dimension(dimension), require_choice("tie rule", ties, TIE_RULES) == "later"
    delay, stride = (require_whole(*pair, 1, _LONGEST_STEP) for pair in (("the delay", delay), ("the stride", stride)))
    values, absent = comparable(series, missing)
    span = (dimension - 1) * delay + 1
    if len(values) < span:
        raise InputError(
            f"{name} is too short: it has {len(values)} values, and a window for D = {dimension} spans {span}"
        )
    symbols, tied = encode(values, absent, dimension, delay, stride, later_lower)
    seen, counts = tally(symbols, math.factorial(dimension))
    if not len(seen):
        raise InputError(f"every window of {name} for D = {dimension} holds a missing value")
    return Patterns(name, dimension, delay, stride, symbols, tied, seen, counts)
