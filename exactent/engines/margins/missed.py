"""The species that a subsample misses, whose expected number can lie below MPFR's range (rule SUBSAMPLE-MISSED)."""

from exactent.arithmetic.interval import Interval, floor_scaled, log_of
from exactent.arithmetic.scaled import Scaled
from exactent.arithmetic.special import log_factorial
from exactent.engines.margins.table import Margin, lines
from exactent.errors import LimitError

_LEAST_EXPONENT = -9 * 10**17  # a Decimal's exponents end near -1e18


def log_missed(total: int, count: int, depth: int, goal: int) -> Interval:
    """ln of the chance that a subsample misses a species, within about 2^-goal, for count + depth <= total."""
    bits = goal + 2 * total.bit_length() + 8
    top = log_factorial(total - count, bits) + log_factorial(total - depth, bits)
    return top - log_factorial(total - count - depth, bits) - log_factorial(total, bits)


def expected_missed(total: int, counts: Margin, depth: int, goal: int) -> Scaled:
    """The expected number missed, to a relative error of about 2^-goal. Call it only if the rarest can be missed."""
    rarest = log_missed(total, counts[0][0], depth, goal)
    log_ten = log_of(10, rarest.bits)
    exponent = int(floor_scaled((rarest / log_ten).upper, 0))
    if exponent < _LEAST_EXPONENT:
        raise LimitError(f"the variance is near 1e{exponent}, which is too small to write")
    missed, left = Interval.of(0, rarest.bits), lines(counts)
    for count, repeats in counts:
        if count + depth > total:
            break
        chance = (log_missed(total, count, depth, goal) - log_ten * exponent).exp()
        if (chance * (left << goal)).upper < missed.lower:
            return Scaled(missed + (chance * left).hull(0), exponent)
        missed, left = missed + chance * repeats, left - repeats
    return Scaled(missed, exponent)
