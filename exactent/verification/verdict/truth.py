"""The enclosures that claims are judged against."""

import math
from collections.abc import Sequence

from gmpy2 import mpq

from exactent.accuracy.references import reference_values
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numbers import MAX_EXPONENT, MAX_NUMBER_LENGTH
from exactent.estimators.records import PLUG_IN, parse_estimator
from exactent.exact.entropy import enclose_value
from exactent.exact.quantities import MomentProblem
from exactent.verification.verdict.claims import ENTROPY, Claim

_LEAST_EXPONENT = -2 * (MAX_EXPONENT + MAX_NUMBER_LENGTH)  # far below every number that can be read
_LEAST_ROUNDING = 1e-15
_LOG_ROUNDING = 3e-16  # times ln n: two or three roundings of a number of that size


class BelowRange(Exception):
    """The true value is proved to lie below every number that a claim can hold, and is not 0."""


def true_values(claim: Claim, quantities: Sequence[str], bits: int) -> list[Interval]:
    """At the claim's law, n, base and estimator, for quantities of the same kind as its own."""
    if claim.is_plug_in_moment:
        return reference_values(claim.law, claim.n, quantities, bits, base=claim.base)
    estimator = claim.estimator or parse_estimator(PLUG_IN)
    if claim.quantity == ENTROPY:
        return [enclose_value(estimator, claim.law, bits, claim.base)]
    values = MomentProblem(estimator, claim.law, claim.n, claim.base).enclose(quantities, bits)
    return [_unscaled(*value) for value in values]


def rounding_of_doubles(claim: Claim) -> mpq:
    """The absolute error that correct code in doubles may leave in an estimator's value, however small that is."""
    if claim.quantity != ENTROPY or claim.estimator is None:
        return mpq(0)
    error, order = max(_LEAST_ROUNDING, _LOG_ROUNDING * math.log(claim.n)), claim.estimator.order
    if 0 < abs(order - 1) < 1:  # the definition divides by 1 - Q
        error /= max(float(abs(order - 1)), 1e-3)
    if claim.estimator.has_unit and claim.base in ("2", "k"):
        error /= math.log(2)
    return mpq(*error.as_integer_ratio())


def _unscaled(value: Interval, exponent: int) -> Interval:
    if not exponent or value.is_zero():
        return value
    if (abs(value).log10() + exponent).upper < _LEAST_EXPONENT:  # a value with an exponent excludes 0
        raise BelowRange(f"the true value is not 0, but below 1e{_LEAST_EXPONENT} in size")
    return value * Interval.of(mpq(10) ** exponent, value.bits)
