"""The enclosures that claims are judged against."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactent.accuracy.references import reference_values
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numbers import MAX_EXPONENT, MAX_NUMBER_LENGTH
from exactent.estimators.records import PLUG_IN, parse_estimator
from exactent.exact.entropy import enclose_value
from exactent.exact.quantities import MomentProblem
from exactent.verification.claims import ENTROPY, Claim

_LEAST_EXPONENT = -2 * (MAX_EXPONENT + MAX_NUMBER_LENGTH)  # far below every number that can be read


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


def _unscaled(value: Interval, exponent: int) -> Interval:
    if not exponent or value.is_zero():
        return value
    if (abs(value).log10() + exponent).upper < _LEAST_EXPONENT:  # a value with an exponent excludes 0
        raise BelowRange(f"the true value is not 0, but below 1e{_LEAST_EXPONENT} in size")
    return value * Interval.of(mpq(10) ** exponent, value.bits)
