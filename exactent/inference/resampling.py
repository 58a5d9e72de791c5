"""What the permutation tests share: their options, and the p-value of a statistic among its resamples."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from exactent.errors import require_whole
from exactent.laws.sizes import SizeLike, parse_size
from exactent.progress import report_progress

DEFAULT_RESAMPLES = 9999
DEFAULT_SEED = 0
MAX_RESAMPLES = 10**8
FEWEST_RESAMPLES = 199
TIE = 1e-9  # statistics that differ by less are equal but for rounding

_AFFORDED = ((DEFAULT_RESAMPLES, 6), (999, 30))  # resamples, and the seconds that they may take
_SETTLED = 0.05  # by default, resampling ends once the p-value of the whole run is sure to exceed this


class Resampling(NamedTuple):
    """`resamples` is None for the default, which may end early.

    Under the max-T correction each test has a `stream` of random numbers of its own, and keeps its statistics.
    """

    resamples: int | None
    seed: int
    stream: int | None = None

    def most(self, seconds_each: float) -> int:
        """The default is smaller where a resample is slow. Its cost is worked out, never timed, so results repeat."""
        if self.resamples:
            return self.resamples
        return next((count for count, seconds in _AFFORDED if count * seconds_each <= seconds), FEWEST_RESAMPLES)

    def generator(self) -> np.random.Generator:
        key = () if self.stream is None else (self.stream,)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


class NullSampler(NamedTuple):
    """`draw(count)` gives the statistics of `count` new resamples, for any count up to `batch`."""

    draw: Callable[[int], Any]
    batch: int
    seconds_each: float


class Resampled(NamedTuple):
    """`is_bound` says that no resample was as extreme as the sample, so that the p-value is only an upper bound.

    `statistics` holds the observed statistic and then those of the resamples, or is None where they were not kept.
    """

    log10_pvalue: float
    is_bound: bool
    resamples: int
    statistics: Any = None


def check_resampling(resamples: SizeLike | None, seed: int | None) -> Resampling:
    what = "the number of resamples"
    count = None if resamples is None else require_whole(what, parse_size(resamples, what), 1, MAX_RESAMPLES)
    return Resampling(count, DEFAULT_SEED if seed is None else require_whole("the seed", seed, 0, 2**128))


def resampled_p_value(observed: float, null: NullSampler, alternative: str, resampling: Resampling) -> Resampled:
    """The sample counts as one of its resamples, which makes the level exact. Two sides double the smaller tail.

    Ending early changes no verdict at a level of 5% or less.
    """
    resamples, sides = resampling.most(null.seconds_each), sides_of(alternative)
    enough = _SETTLED * (resamples + 1) / sides if resampling.resamples is None else math.inf
    tie, kept = TIE * max(abs(observed), 1), [np.array([observed])]
    done = below = above = extreme = 0
    while done < resamples and extreme < enough:
        report_progress("resamples", done, resamples)
        values = null.draw(min(null.batch, max(resamples // 20, 100), resamples - done))
        if resampling.stream is not None:
            kept.append(values)
        done += len(values)
        below += int(np.count_nonzero(values <= observed + tie))
        above += int(np.count_nonzero(values >= observed - tie))
        extreme = {"less": below, "greater": above}.get(alternative, min(below, above))
    statistics = None if resampling.stream is None else np.concatenate(kept)
    return Resampled(math.log10(min(sides * (extreme + 1) / (done + 1), 1)), extreme == 0, done, statistics)


def sides_of(alternative: str) -> int:
    return 2 if alternative == "two-sided" else 1
