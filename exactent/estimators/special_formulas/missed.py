"""Quantities that come only from cells that a sample misses, and so fall like exp(-n p) (rule MISSED).

As differences they would cost n p bits, so they have formulas of their own.
"""

from collections.abc import Callable

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, floor_scaled, log_of
from exactent.arithmetic.scaled import Scaled
from exactent.arithmetic.special import lerch, lerch_bits, log_miss
from exactent.errors import LimitError
from exactent.laws.law import Law, weights_of

_LEAST_EXPONENT = -9 * 10**17  # a Decimal's exponents end near -1e18


def _over_missed(law: Law, n: int, goal: int, factor: Callable[[Interval], Interval], most: mpq) -> Scaled:
    """The sum over cells of (1 - p)^n factor(odds of p), for a factor between 0 and `most`."""
    (cells, weight_sum), left = weights_of(law), law.support
    bits = lerch_bits(n, goal) + law.support.bit_length()
    log_ten, whole, total = log_of(10, bits), Interval.of(weight_sum, bits), Interval.of(0, bits)
    exponent = int(floor_scaled((log_miss(mpq(cells[0][0]) / weight_sum, n, bits) / log_ten).upper, 0))
    if exponent < _LEAST_EXPONENT:
        raise LimitError(f"a result is near 1e{exponent}, which is too small to write; n up to 1e18 always serves")
    for weight, count in cells:
        odds = Interval.of(weight, bits) / (weight_sum - weight if left == count else whole - weight)
        missed = (odds.log1p() * -n - log_ten * exponent).exp()
        rest = missed * (left * most)
        if (rest * 2**goal).upper < total.lower:
            return Scaled(total + rest.hull(0), exponent)
        total, left = total + missed * factor(odds) * count, left - count
    return Scaled(total, exponent)


def expected_missed(law: Law, n: int, bits: int) -> Scaled:
    """The expected number of positive cells that are not seen: the bias of richness, but for its sign."""
    return _over_missed(law, n, bits, lambda odds: Interval.of(1, bits), mpq(1))


def zhang_shortfall(law: Law, n: int, bits: int) -> Scaled:
    """The bias of zhang, but for its sign."""
    return _over_missed(law, n, bits, lambda odds: lerch(odds, n, bits) / (1 + 1 / odds), mpq(1, n))


def richness_variance(missed: Scaled) -> Scaled:
    """From the expected number of missed cells. Its relative width is that number."""
    return Scaled(missed.interval * (1 - missed.at(0)).hull(1), missed.exponent)
