"""The permutation test of two entropies: pool the observations, and deal them out again.

Counts are dealt one by one. Series are dealt in blocks of consecutive patterns, which keep their dependence. The
statistic is studentised, so that it varies about alike whether or not the two laws are one.
"""

from typing import Any, NamedTuple

import numpy as np

from exactent.inference.resampling import Resampled, Resampling, resampled_p_value
from exactent.inference.two_samples.samples import ObservedSample, paired_counts
from exactent.ordinal.patterns import Patterns, seen_symbols
from exactent.ordinal.symbols import DROPPED, places_of

MAX_TOTAL = 10**12  # past this, rounding hides the differences between deals
MAX_BLOCK_COUNTS = 5 * 10**7  # blocks times the patterns seen

_BATCH = 2**17  # counts at a time
_EXACT_DEALS = 10**9  # NumPy's limit on a hypergeometric total
_SHORTEST_BLOCK, _OVERLAPS_PER_BLOCK = 50, 10
_FEWEST_BLOCKS, _USUAL_BLOCKS, _MOST_BLOCKS = 10, 400, 1000  # of the shorter series, of both, and of the longer
_PILOT = 199  # deals that tell whether the two samples fill the same cells
_SECONDS_PER_DRAW, _SECONDS_PER_CELL, _SECONDS_PER_PRODUCT = 1e-7, 3e-8, 2e-10


class _Pool:
    """Two samples, as rows of counts. The first `first` rows are x's; for a series each row is a block."""

    def __init__(self, rows: Any, first: int, in_blocks: bool) -> None:
        self.rows, self.first, self.in_blocks = rows, first, in_blocks
        self.total, self.own = rows.sum(axis=0), rows[:first].sum(axis=0)
        self.batch = max(_BATCH // max(rows.shape), 64 if in_blocks else 1)

    def observed(self) -> Any:
        return (np.arange(len(self.rows)) < self.first).astype(float)[None] if self.in_blocks else self.own[None]

    def deal(self, rng: np.random.Generator, count: int) -> Any:
        """What x gets in each of `count` deals: a 1 for each of its blocks, or its counts."""
        if self.in_blocks:
            return rng.permuted(np.repeat(self.observed(), count, axis=0), axis=1)
        n, total = int(self.own.sum()), int(self.total.sum())
        if total >= _EXACT_DEALS:  # each observation is dealt by itself, so the sizes vary a little
            return rng.binomial(self.total, n / total, (count, len(self.total)))
        method: Any = "count" if total < 10 * len(self.total) else "marginals"
        return rng.multivariate_hypergeometric(self.total, n, count, method=method)

    def _counts(self, deals: Any) -> Any:
        return deals @ self.rows if self.in_blocks else deals

    def statistic(self, deals: Any) -> Any:
        """The difference of the entropies, each less its first-order bias, over its standard error."""
        counts = self._counts(deals)
        x, y = self._side(counts, deals), self._side(self.total - counts, 1 - deals)
        return (x[0] - y[0]) / np.sqrt(x[1] + y[1])

    def _side(self, counts: Any, members: Any) -> tuple[Any, Any]:
        n, seen = np.maximum(counts.sum(axis=1), 1.0), np.count_nonzero(counts, axis=1)
        logs = np.log(np.maximum(counts, 1))
        mean = np.einsum("ij,ij->i", counts, logs) / n
        logs -= mean[:, None]
        weights, surprise = (members, logs @ self.rows.T) if self.in_blocks else (counts, logs)
        variance = np.einsum("ij,ij,ij->i", weights, surprise, surprise) + np.maximum(seen - 1, 1) / 2
        return np.log(n) - mean + (seen - 1) / (2 * n), variance / n**2

    def fills_other_cells(self, rng: np.random.Generator) -> bool:
        """Whether Pearson's statistic of homogeneity exceeds that of every deal of a pilot."""

        def pearson(deals: Any) -> float:
            expected = self.total * (self.own.sum() / self.total.sum())
            return float(((self._counts(deals) - expected) ** 2 / self.total).sum(axis=1).max())

        sizes = (min(self.batch, _PILOT - done) for done in range(0, _PILOT, self.batch))
        observed = pearson(self.observed())
        return all(pearson(self.deal(rng, size)) * (1 + 1e-9) < observed for size in sizes)

    def paired_by_rank(self) -> "_Pool":
        """With x's commonest cell taken for y's commonest, and so on. Neither entropy changes."""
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


def _seconds_per_deal(x: ObservedSample, y: ObservedSample) -> float:
    blocks, cells = _shape(x, y)
    return cells * (_SECONDS_PER_CELL + (blocks * _SECONDS_PER_PRODUCT if blocks else _SECONDS_PER_DRAW))


def permutation_seconds(x: ObservedSample, y: ObservedSample, resampling: Resampling) -> float:
    each = _seconds_per_deal(x, y)
    return resampling.most(each) * each


def permutation_test(
    x: ObservedSample, y: ObservedSample, alternative: str, resampling: Resampling
) -> tuple[Resampled, bool, tuple[str, ...]]:
    """The p-value, whether the cells were paired by rank, and notices.

    Two laws that favour different cells pool into a more even one, whose deals vary too little. Pairing by rank keeps
    their shape. It is for such laws alone, since it makes two samples of one even law look uneven.
    """
    rng = np.random.default_rng(resampling.seed)
    notices: tuple[str, ...] = ()
    if x.patterns and y.patterns:
        pool, plan = _pool_blocks(x.patterns, y.patterns), _plan_blocks(x.patterns, y.patterns)
        short = "a series is too short for blocks much longer than a window, and the p-value is rough"
        notices = (short,) * (plan.length < 2 * plan.overlap)
    else:
        pool = _Pool(paired_counts(x, y), 1, False)
    if by_rank := pool.fills_other_cells(rng):
        pool = pool.paired_by_rank()
    result = resampled_p_value(
        float(pool.statistic(pool.observed())[0]),
        lambda count: pool.statistic(pool.deal(rng, count)),
        alternative,
        resampling.most(_seconds_per_deal(x, y)),
        batch=pool.batch,
        may_end_early=resampling.resamples is None,
    )
    return result, by_rank or not (x.has_order and y.has_order), notices
