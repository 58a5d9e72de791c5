"""What the tests by resampling share: their options, and the p-value of a statistic among its resamples."""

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

_AFFORDED, _FEWEST = ((DEFAULT_RESAMPLES, 6), (999, 30)), 199  # resamples, and the seconds that they may take
_SETTLED = 0.05  # by default, resampling ends once the p-value of the whole run is sure to exceed this
_TIE = 1e-9  # statistics that differ by less are equal but for rounding


class Resampling(NamedTuple):
    """`resamples` is None for the default, which may end early."""

    resamples: int | None
    seed: int

    def most(self, seconds_each: float) -> int:
        """The default is smaller where a resample is dear. Its cost is worked out, never timed, so results repeat."""
        return self.resamples or next((count for count, most in _AFFORDED if count * seconds_each <= most), _FEWEST)


class Resampled(NamedTuple):
    """`is_bound` says that no resample was as extreme as the sample, so that the p-value is only an upper bound."""

    log10_pvalue: float
    is_bound: bool
    resamples: int


def check_resampling(resamples: SizeLike | None, seed: int | None) -> Resampling:
    what = "the number of resamples"
    count = None if resamples is None else require_whole(what, parse_size(resamples, what), 1, MAX_RESAMPLES)
    return Resampling(count, DEFAULT_SEED if seed is None else require_whole("the seed", seed, 0, 2**128))


def resampled_p_value(
    observed: float, draw: Callable[[int], Any], alternative: str, resamples: int, *, batch: int, may_end_early: bool
) -> Resampled:
    """The sample counts as one of its resamples, which makes the level exact. Two sides double the smaller tail.

    `draw(count)` gives the statistics of at most `batch` new resamples. To end early changes no verdict at 5% or less.
    """
    sides, tie = 1 + (alternative == "two-sided"), _TIE * max(abs(observed), 1)
    enough = _SETTLED * (resamples + 1) / sides
    done = below = above = extreme = 0
    while done < resamples and not (may_end_early and extreme >= enough):
        report_progress("resamples", done, resamples)
        values = draw(min(batch, max(resamples // 20, 100), resamples - done))
        below += int(np.count_nonzero(values <= observed + tie))
        above += int(np.count_nonzero(values >= observed - tie))
        done, extreme = done + len(values), {"less": below, "greater": above}.get(alternative, min(below, above))
    return Resampled(math.log10(min(sides * (extreme + 1) / (done + 1), 1)), extreme == 0, done)
