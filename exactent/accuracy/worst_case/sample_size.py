"""The n from which the plug-in's bias is within a limit for every law (rule FALLING-BIAS)."""

import math
from typing import NamedTuple

from gmpy2 import mpq

from exactent.accuracy.worst_case.bounds import GAP, ErrorBounds, bound_error
from exactent.accuracy.worst_case.problem import MAX_N, WorstCaseProblem
from exactent.errors import LimitError
from exactent.estimators.estimator import PLUG_IN, parse_estimator

SLACK = mpq(102, 100)  # the answer is at most this many times the least n

_GAPS = (GAP, GAP / 100, GAP / 10**4)  # to be tried in turn where the bounds hold the limit
_STEP_ASIDE = 1.006  # a try lies this far from the n that is expected, so that its bounds decide
_USUAL_BIAS = 0.58  # the largest bias is near this times (k - 1)/n, for large n


class SampleSize(NamedTuple):
    """The bias is within the limit from `n` on, where it has these `bounds`. At `failing`, unless 0, it is not."""

    n: int
    bounds: ErrorBounds
    failing: int

    def is_tight(self) -> bool:
        return bool(self.n <= SLACK * (self.failing + 1))


def sample_size_for(k: int, limit: mpq) -> SampleSize:
    # ln(1 + c (k - 1)/n) is close to the largest bias at every n, with a c that changes slowly.
    growth = math.expm1(float(min(max(limit, mpq(1, 10**100)), 100)))
    expected = _USUAL_BIAS * (k - 1) / growth
    failing, undecided, found = 0, 0, None
    while found is None or not SampleSize(*found, max(failing, undecided)).is_tight():
        least, most = max(failing, undecided) + 1, MAX_N if found is None else found[0] - 1
        if least > MAX_N:
            raise LimitError(f"so small an error needs an n past the limit of {MAX_N:.0e}".replace("e+", "e"))
        needs_upper_end = found is None or found[0] > expected * _STEP_ASIDE**2 + 1
        n = math.ceil(expected * _STEP_ASIDE) if needs_upper_end else math.floor(expected / _STEP_ASIDE)
        n = min(max(n, least), most)
        bounds = _deciding_bounds(k, n, limit)
        lower, upper = (mpq(*end.as_integer_ratio()) for end in bounds[:2])
        if upper <= limit:
            found = n, bounds
        elif lower > limit:
            failing = n
        else:
            undecided = n
        expected = n * math.expm1(float(upper)) / growth
    return SampleSize(*found, failing)


def _deciding_bounds(k: int, n: int, limit: mpq) -> ErrorBounds:
    for gap in _GAPS:
        bounds = bound_error(WorstCaseProblem(k, n, parse_estimator(PLUG_IN)), gap)
        if not mpq(*bounds.lower.as_integer_ratio()) <= limit < mpq(*bounds.upper.as_integer_ratio()):
            break
    return bounds
