"""Encloses the derived coefficients for a given law (rule SERIES). Empty cells are left out."""

from functools import cache, lru_cache, reduce
from typing import NamedTuple

from gmpy2 import lcm, mpfr

from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr
from exactent.estimators.estimator import Estimator
from exactent.laws.law import Law
from exactent.series.derivation import MAX_ORDER, PowerSum, check_order, derive
from exactent.series.power_sums import SUMS_BITS
from exactent.series.power_sums import LawSums as LawSums
from exactent.series.power_sums import law_sums as law_sums

# Long series are slow to derive and to enclose. Their orders and precisions are rounded up, so that the caches serve.
SHARED_ORDERS = (10, 20, 40, 100)
SHARED_BITS = 512


class _Signed(NamedTuple):
    """A coefficient as (added - subtracted) / denominator. A term is a whole factor and the place of a product."""

    added: list[tuple[mpfr, int]]
    subtracted: list[tuple[mpfr, int]]
    denominator: int


@cache
def _signed_coefficients(quantity: str, order: int) -> tuple[list[_Signed], list[tuple[PowerSum, ...]]]:
    """The coefficients in terms of the sums' sizes, and the products of those that occur."""
    derived = derive(quantity, order)
    products = list({names: None for monomials in derived for _, names in monomials})
    places = {names: (place, sum(i for _, i in names) % 2) for place, names in enumerate(products)}
    coefficients = []
    for monomials in derived:
        signed = _Signed([], [], lcm(1, *(factor.denominator for factor, _ in monomials)))
        for factor, names in monomials:
            whole, (place, negative) = (factor * signed.denominator).numerator, places[names]
            (signed.added if (whole < 0) == negative else signed.subtracted).append((exact_mpfr(abs(whole)), place))
        coefficients.append(signed)
    return coefficients, products


@lru_cache(maxsize=32)
def enclose_coefficients(
    law: Law, quantity: str, order: int, bits: int, estimator: Estimator | None = None, parity: int | None = None
) -> tuple[Interval, ...]:
    """The coefficients of n^0 to n^-order, in nats, by default the plug-in's.

    For a law of two cells, the variance of a term with (-1)^x needs the `parity` of n, which is 0 or 1.
    """
    if estimator is not None and not estimator.is_plug_in:
        from exactent.series.estimator_values import enclose_estimator_coefficients  # needs sympy

        order = check_order(quantity, order, estimator)
        return enclose_estimator_coefficients(estimator, law, quantity, order, bits, parity)
    if law.support == 1:
        return (Interval.of(0, bits + 16),) * (order + 1)
    # Past the mean, no cumulant changes when a constant is added to ln p. Centred, a uniform law's logs are 0.
    sums = law_sums(law, bits, centred=quantity != "mean")
    coefficients, products = _signed_coefficients(quantity, order)
    needed = sorted({name for names in products for name in names})  # in this order, each is one step from the last
    sizes = {name: abs(sums[name]) for name in needed}
    (down, up), zero, one = directed_contexts(sums.bits), exact_mpfr(0), exact_mpfr(1)
    least = [reduce(down.mul, [sizes[name].lower for name in names] or [one]) for names in products]
    most = [reduce(up.mul, [sizes[name].upper for name in names] or [one]) for names in products]

    def total(terms: list[tuple[mpfr, int]]) -> Interval:
        lower = upper = zero
        for whole, place in terms:
            lower, upper = down.fma(whole, least[place], lower), up.fma(whole, most[place], upper)
        return Interval(lower, upper, sums.bits)

    return tuple((total(signed.added) - total(signed.subtracted)) / signed.denominator for signed in coefficients)


def enclose_partial_sum(
    law: Law, n: int, quantity: str, order: int, bits: int, estimator: Estimator | None = None
) -> Interval:
    """The series through n^-order, by default the plug-in's."""
    last, bits = order, bits + -bits % SUMS_BITS
    if estimator is None or estimator.is_plug_in:
        if order > SHARED_ORDERS[0]:
            last = min(next(x for x in SHARED_ORDERS if x >= order), MAX_ORDER[quantity])
            bits += -bits % SHARED_BITS
        coefficients = enclose_coefficients(law, quantity, last, bits)
    else:
        coefficients = enclose_coefficients(law, quantity, last, bits, estimator, n % 2 if law.support == 2 else None)
    (down, up), size = directed_contexts(coefficients[0].bits), exact_mpfr(n)
    lower = upper = exact_mpfr(0)
    for term in coefficients[order::-1]:  # Horner's rule, in which each step is increasing
        lower, upper = down.add(term.lower, down.div(lower, size)), up.add(term.upper, up.div(upper, size))
    return Interval(lower, upper, coefficients[0].bits)
