"""The permutation test of two entropies: pool the observations, and divide them between the samples at random.

Counts are permuted one observation at a time. Series are permuted in blocks of consecutive patterns, which keep their
dependence. The statistic is studentised, so that it varies about alike whether or not the two distributions are equal.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from exactent.inference.resampling import NullSampler, Resampled, Resampling, resampled_p_value
from exactent.inference.two_samples.samples import ObservedSample, paired_counts
from exactent.ordinal.patterns import Patterns, seen_symbols
from exactent.ordinal.symbols import DROPPED, places_of

MAX_TOTAL = 10**12  # past this, rounding hides the differences between permutations
MAX_BLOCK_COUNTS = 5 * 10**7  # blocks times the patterns seen
PILOT = 199  # permutations that tell whether the two samples are dominated by the same categories

_BATCH = 2**17  # counts at a time
_HYPERGEOMETRIC_TOTAL = 10**9  # NumPy's limit
_TABULATED = 2**14  # with fewer observations than this, functions of a count are looked up
_SHORTEST_BLOCK, _OVERLAPS_PER_BLOCK = 50, 10
_FEWEST_BLOCKS, _USUAL_BLOCKS, _MOST_BLOCKS = 10, 400, 1000  # of the shorter series, of both, and of the longer
_SECONDS_PER_DRAW, _SECONDS_PER_CELL, _SECONDS_PER_PRODUCT = 1e-7, 3e-8, 2e-10
_SHORT_SERIES = "a series is too short for blocks that are much longer than a window, so the p-value is rough"


class PermutationResult(NamedTuple):
    """`by_rank` says that the categories were matched by the order of their counts, and not by name or position."""

    resampled: Resampled
    by_rank: bool
    notices: tuple[str, ...]


@lru_cache(maxsize=1)
def _count_functions() -> tuple[Any, Any]:
    """x ln x and x ln^2 x."""
    counts = np.arange(_TABULATED)
    logs = np.log(np.maximum(counts, 1))
    return counts * logs, counts * logs**2


class _Pool:
    """Two samples, as rows of counts. The first `first` rows are x's; for a series each row is a block.

    A permutation is given by what x gets: its counts, or for series a 1 for each of its blocks.
    """

    def __init__(self, rows: Any, first: int, in_blocks: bool) -> None:
        self.rows, self.first, self.in_blocks = rows, first, in_blocks
        self.total, self.own = rows.sum(axis=0), rows[:first].sum(axis=0)
        self.is_tabulated = not in_blocks and self.total.sum() < _TABULATED
        self.batch = max(_BATCH // max(rows.shape), 64 if in_blocks else 1)

    def observed(self) -> Any:
        return (np.arange(len(self.rows)) < self.first).astype(float)[None] if self.in_blocks else self.own[None]

    def permute(self, rng: np.random.Generator, count: int) -> Any:
        if self.in_blocks:
            return rng.permuted(np.repeat(self.observed(), count, axis=0), axis=1)
        n, total = int(self.own.sum()), int(self.total.sum())
        if total >= _HYPERGEOMETRIC_TOTAL:  # each observation is assigned by itself, so the sizes vary a little
            return rng.binomial(self.total, n / total, (count, len(self.total)))
        method: Any = "count" if total < 10 * len(self.total) else "marginals"
        return rng.multivariate_hypergeometric(self.total, n, count, method=method)

    def _counts(self, permutations: Any) -> Any:
        return permutations @ self.rows if self.in_blocks else permutations

    def statistic(self, permutations: Any) -> Any:
        """The difference of the entropies, each less its first-order bias, over its standard error."""
        counts = self._counts(permutations)
        entropy_x, variance_x = self._side(counts, permutations)
        entropy_y, variance_y = self._side(self.total - counts, 1 - permutations if self.in_blocks else None)
        return (entropy_x - entropy_y) / np.sqrt(variance_x + variance_y)

    def _side(self, counts: Any, blocks: Any) -> tuple[Any, Any]:
        """The bias-adjusted entropy and its variance, from the mean and the squared deviations of ln(count)."""
        n, seen = np.maximum(counts.sum(axis=1), 1.0), np.count_nonzero(counts, axis=1)
        if self.is_tabulated:
            first, second = (table.take(counts).sum(axis=1) for table in _count_functions())
            mean = first / n
            squares = second - first * mean
        else:
            logs = np.log(np.maximum(counts, 1))
            mean = np.einsum("ij,ij->i", counts, logs) / n
            logs -= mean[:, None]
            weights, deviations = (blocks, logs @ self.rows.T) if self.in_blocks else (counts, logs)
            squares = np.einsum("ij,ij,ij->i", weights, deviations, deviations)
        return np.log(n) - mean + (seen - 1) / (2 * n), (squares + np.maximum(seen - 1, 1) / 2) / n**2

    def differs_in_categories(self, rng: np.random.Generator) -> bool:
        """Whether Pearson's statistic of homogeneity exceeds that of every permutation of a pilot run."""
        expected, weights = self.total * (self.own.sum() / self.total.sum()), 1 / self.total

        def pearson(permutations: Any) -> float:
            return float((np.square(self._counts(permutations) - expected) @ weights).max())

        sizes = (min(self.batch, PILOT - done) for done in range(0, PILOT, self.batch))
        observed = pearson(self.observed())
        return all(pearson(self.permute(rng, size)) * (1 + 1e-9) < observed for size in sizes)

    def matched_by_rank(self) -> "_Pool":
        """With x's commonest category taken for y's commonest, and so on. Neither entropy changes."""
        parts = self.rows[: self.first], self.rows[self.first :]
        rows = np.concatenate([part[:, np.argsort(part.sum(axis=0), kind="stable")] for part in parts])
        return _Pool(rows[:, rows.any(axis=0)], self.first, self.in_blocks)


class _Blocks(NamedTuple):
    length: int
    counts: tuple[int, int]
    overlap: int


def _plan_blocks(x: Patterns, y: Patterns) -> _Blocks:
    """All of one length, since the bias depends on n, and long beside the overlap where the shorter series allows."""
    overlap, shorter = max((s.dimension - 1) * s.delay // s.stride for s in (x, y)), min(x.n, y.n)
    wanted = max(_SHORTEST_BLOCK, _OVERLAPS_PER_BLOCK * overlap, (x.n + y.n) // _USUAL_BLOCKS)
    length = max(shorter // max(shorter // wanted, _FEWEST_BLOCKS), 1)
    return _Blocks(length, (min(x.n // length, _MOST_BLOCKS), min(y.n // length, _MOST_BLOCKS)), overlap)


def _pool_blocks(x: Patterns, y: Patterns) -> _Pool:
    """What fills no block is left out. A series far longer than the other gives blocks that are evenly spaced."""
    plan, seen, rows = _plan_blocks(x, y), np.union1d(seen_symbols(x), seen_symbols(y)), []
    for patterns, count in zip((x, y), plan.counts, strict=True):
        kept = patterns.symbols[patterns.symbols != DROPPED] if patterns.dropped else patterns.symbols
        starts = np.arange(count) * (patterns.n // plan.length) // count * plan.length
        rows += [np.bincount(places_of(kept[i : i + plan.length], seen), minlength=len(seen)) for i in starts]
    counts = np.array(rows, dtype=float)
    return _Pool(counts[:, counts.any(axis=0)], plan.counts[0], True)


def _shape(x: ObservedSample, y: ObservedSample) -> tuple[int, int]:
    """The number of blocks, and at most how many cells are filled."""
    blocks = sum(_plan_blocks(x.patterns, y.patterns).counts) if x.patterns and y.patterns else 0
    return blocks, min(x.estimate.seen + y.estimate.seen, max(x.law.k, y.law.k))


def obstacle(x: ObservedSample, y: ObservedSample) -> str | None:
    """Why the two cannot be permuted, if so."""
    if x.patterns and y.patterns and x.patterns.dimension != y.patterns.dimension:
        return "patterns of different dimensions cannot be pooled for a permutation test"
    if x.estimate.n + y.estimate.n > MAX_TOTAL:
        return "the permutation test is limited to 1e12 observations"
    blocks, cells = _shape(x, y)
    if blocks * cells > MAX_BLOCK_COUNTS:
        return f"the permutation test is limited to {MAX_BLOCK_COUNTS // blocks:,} distinct patterns at these lengths"
    return None


def seconds_per_permutation(x: ObservedSample, y: ObservedSample) -> float:
    blocks, cells = _shape(x, y)
    return cells * (_SECONDS_PER_CELL + (blocks * _SECONDS_PER_PRODUCT if blocks else _SECONDS_PER_DRAW))


def permutation_seconds(seconds_each: float, resampling: Resampling) -> float:
    """Of a whole test that does not end early."""
    return (PILOT + resampling.most(seconds_each)) * seconds_each


def permutation_test(
    x: ObservedSample, y: ObservedSample, alternative: str, resampling: Resampling
) -> PermutationResult:
    """If the samples are dominated by different categories, the pooled sample is more even than either, and its
    permutations underestimate the variance. Matching the categories by rank keeps the shape. It is done only for such
    samples, since it makes two samples of one even distribution look uneven.
    """
    rng = resampling.generator()
    notices: tuple[str, ...] = ()
    if x.patterns and y.patterns:
        pool, plan = _pool_blocks(x.patterns, y.patterns), _plan_blocks(x.patterns, y.patterns)
        if plan.length < 2 * plan.overlap:
            notices = (_SHORT_SERIES,)
    else:
        pool = _Pool(paired_counts(x, y), 1, False)
    if by_rank := pool.differs_in_categories(rng):
        pool = pool.matched_by_rank()
    null = NullSampler(
        lambda count: pool.statistic(pool.permute(rng, count)), pool.batch, seconds_per_permutation(x, y)
    )
    result = resampled_p_value(float(pool.statistic(pool.observed())[0]), null, alternative, resampling)
    return PermutationResult(result, by_rank or not (x.has_order and y.has_order), notices)
