"""The correction of p-values for the number of tests. Each method bounds the chance of any false rejection.

Holm's multiplies a p-value by up to the number of tests. A permutation p-value cannot go below 1 / (resamples + 1), so
with many tests the product is never small. The step-down max-T correction has no such limit. It puts all statistics on
one scale, and bounds the chance that the largest exceeds a value by the sum of the tests' own chances. That sum is a
count over the resamples of all tests, and its smallest value does not grow with their number.

Each test resamples only its own data. Pooling all samples would be valid only where all of them are alike.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from exactent.errors import require_choice
from exactent.inference.resampling import FEWEST_RESAMPLES, TIE, Resampling, sides_of

CORRECTIONS = ("auto", "holm", "bonferroni", "max-t", "none")
MAX_T = "max-t"

_HOLM_MUST_REACH = 0.02  # "auto" takes Holm's correction where its smallest adjusted p-value is at most this
_AFFORDED = (9999, 999, 399)  # resamples for each test under max-T: the most with which all tests together take ...
_AFFORDED_SECONDS = 12  # ... no longer than this
_KEPT_RANKS = 1000  # of a test's resamples; with more, a count is rounded up by at most 2%
_LEAST_SPREAD = 0.1  # keeps the rare values of a statistic that hardly varies from dominating all other tests
_SMALLEST_P = 1e-300


class Evidence(NamedTuple):
    """One test. Its `score` is on the scale of a standard Normal variable, and is large where the p-value is small.

    `resampled` holds the scores of its resamples at the `_kept_ranks`. It is None unless max-T needs them.
    """

    log10_pvalue: float
    is_bound: bool
    score: float
    resampled: Any = None


class Adjusted(NamedTuple):
    log10_pvalue: float
    is_bound: bool


class Correction(NamedTuple):
    """A method other than "auto", with the resampling that it needs."""

    method: str
    alternative: str
    resampling: Resampling

    def resampling_of(self, test: int) -> Resampling:
        return self.resampling._replace(stream=test) if self.method == MAX_T else self.resampling

    def evidence(self, log10_pvalue: float, is_bound: bool, statistics: Any) -> Evidence:
        """`statistics` are those of `Resampled`, or None."""
        if statistics is None:
            tail = min(max(10**log10_pvalue / sides_of(self.alternative), _SMALLEST_P), 1 - TIE)
            return Evidence(log10_pvalue, is_bound, -NormalDist().inv_cdf(tail))
        # The observed statistic enters the mean and the spread as its resamples do, so all stay exchangeable.
        scores = (statistics - statistics.mean()) / max(statistics.std(), _LEAST_SPREAD)
        if self.alternative == "two-sided":
            scores = np.abs(scores)
        elif self.alternative == "less":
            scores = -scores
        descending = np.sort(scores[1:])[::-1]
        return Evidence(log10_pvalue, is_bound, float(scores[0]), descending[_kept_ranks(len(descending))])

    def adjust(self, tests: Sequence[Evidence]) -> list[Adjusted]:
        """In the order of `tests`."""
        if any(test.resampled is not None for test in tests):
            return self._max_t(tests)
        values = adjusted([test.log10_pvalue for test in tests], "holm" if self.method == MAX_T else self.method)
        return [Adjusted(value, test.is_bound) for value, test in zip(values, tests, strict=True)]

    def _max_t(self, tests: Sequence[Evidence]) -> list[Adjusted]:
        order = sorted(range(len(tests)), key=lambda index: (-tests[index].score, tests[index].log10_pvalue))
        ranked, resamples = [tests[index] for index in order], self.resampling.most(0)
        exceeding = _count_exceeding(ranked, resamples)
        by_formula = sum(test.resampled is None for test in tests)  # of the tests that are left
        results, floor = {}, 0.0
        for index, test, count in zip(order, ranked, exceeding.tolist(), strict=True):
            normal_tail = sides_of(self.alternative) * math.erfc(test.score / math.sqrt(2)) / 2
            chance = (count + 1) / (resamples + 1) + by_formula * normal_tail
            if test.resampled is None:
                by_formula -= 1
            floor = min(max(floor, chance), 1.0)  # a test is rejected only after all those of a higher score
            bonferroni = test.log10_pvalue + math.log10(len(tests))
            if test.resampled is None and bonferroni < -math.log10(resamples + 1):  # below what resamples can resolve
                results[index] = Adjusted(bonferroni, False)
            else:
                results[index] = Adjusted(max(math.log10(floor), test.log10_pvalue), test.is_bound and not count)
        return [results[index] for index in range(len(tests))]


def choose_correction(
    method: str, alternative: str, resampling: Resampling, tests: int, seconds_each: Sequence[float]
) -> Correction:
    """`seconds_each` holds the cost of one resample, for each of the `tests` that resamples."""
    if require_choice("correction", method, CORRECTIONS) == "auto":
        method = "holm"
        if tests > 1 and seconds_each:
            smallest = tests * sides_of(alternative) / (resampling.most(max(seconds_each)) + 1)
            if smallest > _HOLM_MUST_REACH:
                method = MAX_T
    if method == MAX_T and resampling.resamples is None:  # all tests take the same number, and none ends early
        total = sum(seconds_each)
        resamples = next((count for count in _AFFORDED if count * total <= _AFFORDED_SECONDS), FEWEST_RESAMPLES)
        resampling = resampling._replace(resamples=resamples)
    return Correction(method, alternative, resampling)


def adjusted(log10_values: Sequence[float], correction: str) -> list[float]:
    """Holm's or Bonferroni's adjusted p-values, in the same order."""
    count, results, floor = len(log10_values), list(log10_values), -math.inf
    for rank, index in enumerate(sorted(range(count), key=log10_values.__getitem__)):
        factor = {"holm": count - rank, "bonferroni": count, "none": 1}[correction]
        results[index] = floor = max(floor, min(log10_values[index] + math.log10(factor), 0.0))
    return results


@lru_cache(maxsize=4)
def _kept_ranks(resamples: int) -> Any:
    """Ranks from 0, ever further apart. The score at one stands for all those before the next."""
    if resamples <= _KEPT_RANKS:
        return np.arange(resamples)
    return np.unique(np.geomspace(1, resamples, _KEPT_RANKS).astype(np.int64)) - 1


def _count_exceeding(ranked: Sequence[Evidence], resamples: int) -> Any:
    """For each test, in descending order of score: how many resamples of it and of the later tests reach its score."""
    weights = np.diff(_kept_ranks(resamples), append=resamples)
    negated = np.array([-test.score for test in ranked])
    changes = np.zeros(len(ranked) + 1, np.int64)
    for place, test in enumerate(ranked):
        if test.resampled is not None:
            # A resample counts from the first test whose score it reaches, up to its own test.
            firsts = np.searchsorted(negated[: place + 1], -test.resampled - 10 * TIE / _LEAST_SPREAD)
            np.add.at(changes, firsts, weights)
            changes[place + 1] -= resamples
    return changes[:-1].cumsum()
