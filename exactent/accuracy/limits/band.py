"""Proved bounds on the LRE against n, for the picture of `limits`."""

import math
from typing import NamedTuple

from exactent.accuracy.all_n.claims import LreClaim
from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.accuracy.limits.margins import SPARE_DIGITS, LreMargins
from exactent.accuracy.limits.proving import claim_of
from exactent.accuracy.limits.result import SufficientN
from exactent.accuracy.search import scaled
from exactent.arithmetic.interval import Interval
from exactent.formulas.operations import Operations, Value, as_interval
from exactent.progress import report_progress

_DECADES = 1.5  # shown on each side of the answer
_DECADES_WITHOUT_ANSWER = 7
_PIECES = 8  # from one power of 2 to the next
_POINTS_PER_DECADE = 20
_SPARE_BITS = 24  # the LRE is resolved this far past the target
_POINT_WIDTH = 1e-3  # more than the error of a single n's LRE


class LreBounds(NamedTuple):
    """The LRE lies between `lower` and `upper` at every n from `first` to `last`. Either may be infinite."""

    first: int
    last: int
    lower: float
    upper: float


def lre_band(margins: LreMargins, result: SufficientN) -> list[LreBounds]:
    """Around the answer: for every n where the rules of the proof serve, and otherwise for some single n."""
    if result.n is None:
        first, last = margins.least, min(10**_DECADES_WITHOUT_ANSWER, margins.top)
    else:
        first, last = max(scaled(result.n, -_DECADES), margins.least), scaled(result.last_n or result.n, _DECADES)
    claim, band, n = claim_of(margins), [], first
    if claim is None:
        last = min(last, margins.top)
    while n <= last:
        report_progress("the picture", n.bit_length() - first.bit_length(), last.bit_length() - first.bit_length() + 1)
        if claim is None:
            band.append(_at(margins, n))
            n = max(scaled(n, 1 / _POINTS_PER_DECADE), n + 1)
            continue
        length = max((1 << n.bit_length() - 1) // _PIECES, 1)
        end = n - n % length + length - 1
        band.append(_over(claim, margins, n, end))
        n = end + 1
    return band


def _at(margins: LreMargins, n: int) -> LreBounds:
    margin, target = margins[n], float(margins.target)
    upper = math.inf if margin >= SPARE_DIGITS - 1 else target + margin + _POINT_WIDTH
    return LreBounds(n, n, target + margin - _POINT_WIDTH, upper)


def _over(claim: LreClaim, margins: LreMargins, first: int, last: int) -> LreBounds:
    try:
        if first < last:
            reference, n = claim.enclose_over(first, last, claim.bits + _SPARE_BITS)
            error = _size(Operations(n.bits).subtract(claim.approximation(n, n.bits), reference))
            lre = -(error if margins.law.support == 1 else error / _size(reference)).log10()
            return LreBounds(first, last, float(lre.lower), float(lre.upper))
    except ArithmeticError:
        if last - first > 64:
            return LreBounds(first, last, -math.inf, math.inf)
    points = [_at(margins, n) for n in range(first, last + 1)]
    return LreBounds(first, last, min(point.lower for point in points), max(point.upper for point in points))


def _size(value: Value) -> Interval:
    return abs(value.bounds() if isinstance(value, TaylorModel) else as_interval(value, 64))
