"""Quantities that come only from cells that a sample misses, and so fall like exp(-n p) (rule MISSED).

As differences they would cost n p bits, so they have formulas of their own.
"""

from bisect import bisect_left
from collections.abc import Callable
from operator import itemgetter

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, floor_scaled, log_of
from exactent.arithmetic.scaled import Scaled
from exactent.arithmetic.special import lerch, lerch_bits, log_miss
from exactent.errors import LimitError
from exactent.laws.law import Law, weights_of

_LEAST_EXPONENT = -9 * 10**17  # a Decimal's exponents end near -1e18
# The time of one cell in each sum here, and of the general engine at the least, in that engine's times for one cell.
_MISSED_CELL, _SHORTFALL_CELL, _ENGINE = 5, 100, 5000
_SPARE_BITS = 16  # so that the later cells together add next to nothing to the width
_NATS_PER_DOUBLING = 20  # the general engine's time grows with the square of the digits that cancel


def is_sum_quicker(law: Law, n: int, bits: int, *, for_zhang: bool) -> bool:
    """An estimate of whether a sum here is quicker than a difference. It is not where very many cells matter."""
    cells, total = weights_of(law)
    mattering = bisect_left(cells, cells[0][0] + mpq(bits, n) * total, key=itemgetter(0))
    smallest, largest = (Interval.of(cells[i][0], 53) / total * n for i in (0, mattering - 1))  # expected counts
    cancelled_nats = float(smallest)
    if for_zhang:  # its bias is also small where those cells hold little
        cancelled_nats += max(-float((largest * mattering).log()), 0.0)
    engine = (_ENGINE + len(cells)) * (1 + cancelled_nats / _NATS_PER_DOUBLING) ** 2
    return mattering * (_SHORTFALL_CELL if for_zhang else _MISSED_CELL) < engine


def _over_missed(law: Law, n: int, goal: int, factor: Callable[[Interval, int], Interval], most: mpq) -> Scaled:
    """The sum over cells of (1 - p)^n factor(odds of p, bits wanted), for a factor between 0 and `most`."""
    (cells, weight_sum), left = weights_of(law), law.support
    bits = lerch_bits(n, goal) + law.support.bit_length()
    log_ten, whole, total = log_of(10, bits), Interval.of(weight_sum, bits), Interval.of(0, bits)
    # The smallest cell is missed most often, and sets the power of ten.
    exponent = int(floor_scaled((log_miss(mpq(cells[0][0]) / weight_sum, n, bits) / log_ten).upper, 0))
    if exponent < _LEAST_EXPONENT:
        raise LimitError(f"a result is near 1e{exponent}, which is too small to write; use an n of at most 1e18")
    for weight, count in cells:
        # The largest cell may hold nearly all, so what it leaves is found exactly.
        is_largest = left == count
        odds = Interval.of(weight, bits) / (weight_sum - weight if is_largest else whole - weight)
        missed = (odds.log1p() * -n - log_ten * exponent).exp()
        rest = missed * (left * most)  # a bound on this cell and all larger ones
        if (rest * 2**goal).upper < total.lower:
            return Scaled(total + rest.hull(0), exponent)
        # A cell that adds little needs few bits.
        smaller = int(floor_scaled((total / rest).lower, 0)).bit_length() - _SPARE_BITS
        total, left = total + missed * factor(odds, max(goal - max(smaller, 0), 1)) * count, left - count
    return Scaled(total, exponent)


def expected_missed(law: Law, n: int, bits: int) -> Scaled:
    """The expected number of positive cells that are not seen: the bias of richness, without its sign."""
    return _over_missed(law, n, bits, lambda odds, goal: Interval.of(1, bits), mpq(1))


def zhang_shortfall(law: Law, n: int, bits: int) -> Scaled:
    """The bias of zhang, without its sign."""
    return _over_missed(law, n, bits, lambda odds, goal: lerch(odds, n, goal) / (1 + 1 / odds), mpq(1, n))


def richness_variance(missed: Scaled) -> Scaled:
    """From the expected number of missed cells. Its relative width is that number."""
    return Scaled(missed.interval * (1 - missed.at(0)).hull(1), missed.exponent)
