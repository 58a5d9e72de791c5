"""All the outcomes of a small test of fit, in doubles. They serve the diagnosis, and no verdict rests on them."""

import math
from functools import lru_cache
from itertools import chain, combinations
from typing import Any, NamedTuple

import numpy as np

from exactent.verification.targets.fit.case import FitCase

_MOST_COUNTS = 2_000_000  # in all the outcomes together
TIE = 1e-9  # statistics this close are taken to tie


class ListedTails(NamedTuple):
    """The probabilities, in doubles, of the outcomes whose statistic is above the observed one and equal to it."""

    above: float
    tied: float
    observed: float


def statistics_of(counts: Any, probabilities: Any) -> dict[str, Any]:
    """Of each row of counts. That for "probability" is minus the logarithm of the row's probability."""
    n = int(counts[0].sum())
    means = n * probabilities
    distinct, places = np.unique(counts, return_inverse=True)
    log_factorials = np.array([math.lgamma(x + 1) for x in distinct.tolist()])[places.reshape(counts.shape)]
    return {
        "g": 2 * (counts * np.log(np.maximum(counts, 1) / means)).sum(axis=1),
        "pearson": ((counts - means) ** 2 / means).sum(axis=1),
        "probability": (log_factorials - counts * np.log(probabilities)).sum(axis=1) - math.lgamma(n + 1),
    }


def possible_cells(case: FitCase) -> tuple[Any, Any] | None:
    """The counts as one row, and the probabilities, without the cells of probability 0. None if one has a count."""
    counts, probabilities = np.array([case.counts], float), np.array(case.probabilities)
    possible = probabilities > 0
    return None if counts[0, ~possible].any() else (counts[:, possible], probabilities[possible])


@lru_cache(maxsize=64)
def listed_tails(case: FitCase) -> dict[str, ListedTails]:
    """By each statistic. Empty where there are too many outcomes to list."""
    if (cells := possible_cells(case)) is None:
        return {}
    (counts, probabilities), n = cells, sum(case.counts)
    k = len(probabilities)
    if k == 1 or max(n, k * k) > _MOST_COUNTS or math.comb(n + k - 1, k - 1) * k > _MOST_COUNTS:
        return {}
    # An outcome is a choice of k - 1 separators among n + k - 1 places.
    separators = np.fromiter(chain.from_iterable(combinations(range(n + k - 1), k - 1)), np.int64).reshape(-1, k - 1)
    outcomes = np.diff(separators, axis=1, prepend=-1, append=n + k - 1) - 1
    of_all, of_observed = statistics_of(outcomes, probabilities), statistics_of(counts, probabilities)
    masses, own_mass = np.exp(-of_all["probability"]), math.exp(-of_observed["probability"][0])
    tails = {}
    for name, values in of_all.items():
        excess = (values - of_observed[name][0]) / max(of_observed[name][0], 1)
        tails[name] = ListedTails(masses[excess > TIE].sum(), masses[abs(excess) <= TIE].sum(), own_mass)
    return tails
