"""Multinomial samples that are accurate at any n up to 1e15.

NumPy's binomial sampler multiplies a rounded logarithm by n in its acceptance test, and older versions round 1 - p.
Either error misplaces up to about n / 2^53 of the probability, which is visible at n = 1e15. So NumPy is never called
with so large an n.
"""

from typing import Any

import numpy as np

LARGEST_DIRECT_N = 10**10  # up to this n, NumPy's error is too small for any simulation to detect


def draw_multinomial(rng: np.random.Generator, n: int, p: Any, samples: int) -> Any:
    """One row of counts for each sample. The probabilities `p` must be in ascending order."""
    if n <= LARGEST_DIRECT_N:
        return rng.multinomial(n, p, samples)
    # Split the cells in half repeatedly. A binomial draw divides each group's count between its halves.
    padding = (1 << (len(p) - 1).bit_length()) - len(p)
    masses, counts = np.append(np.zeros(padding), p), np.full((samples, 1), n, np.int64)
    while counts.shape[1] < len(masses):
        first, second = masses.reshape(counts.shape[1], 2, -1).sum(axis=2).T
        share = np.divide(first, first + second, out=np.zeros_like(first), where=first > 0)
        in_first = draw_binomial(rng, counts, np.broadcast_to(share, counts.shape))
        counts = np.stack([in_first, counts - in_first], axis=2).reshape(samples, -1)
    return counts[:, padding:]


def draw_binomial(rng: np.random.Generator, n: Any, p: Any) -> Any:
    """How many of n uniform numbers lie below p, for arrays of one shape.

    Any order statistic of them has a beta distribution, and the others are uniform on either side of it. So only those
    on the same side as p remain to be counted (Devroye 1986, Non-Uniform Random Variate Generation, X.4).
    """
    counts, is_large = np.empty(n.shape, np.int64), n > LARGEST_DIRECT_N
    counts[~is_large] = rng.binomial(n[~is_large], p[~is_large])
    if not is_large.any():
        return counts
    n, is_mirrored = n[is_large], p[is_large] > 0.5
    p = np.where(is_mirrored, 1 - p[is_large], p[is_large])
    rank = (n * p + 4 * np.sqrt(n * p)).astype(np.int64) + 8  # nearly always above p, and near it
    cut = rng.beta(rank, n + 1 - rank)
    is_above = cut > p
    left_to_count = np.where(is_above, rank - 1, n - rank)
    share = np.where(is_above, p / cut, (p - cut) / (1 - cut))
    below = np.where(is_above, 0, rank) + draw_binomial(rng, left_to_count, share)
    counts[is_large] = np.where(is_mirrored, n - below, below)
    return counts
