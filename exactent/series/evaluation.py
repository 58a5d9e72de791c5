"""Encloses the derived coefficients for a given law (rule SERIES). Empty cells are left out."""

from functools import cache, lru_cache, reduce
from typing import NamedTuple

from gmpy2 import lcm, mpfr, mpq

from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr, exact_rational
from exactent.laws.law import Law, is_rational, nearby_law, sample_factor, weights_of
from exactent.series.derivation import MAX_ORDER, PowerSum, derive

# Long series are slow to derive and to enclose. Their orders and precisions are rounded up, so that the caches serve.
SHARED_ORDERS = (10, 20, 40, 100)
SHARED_BITS = 512
_SUMS_BITS = 128


@lru_cache(maxsize=2)
def _logs_below_largest(law: Law, bits: int) -> list[Interval]:
    """ln(largest p / p) for each distinct p."""
    cells = weights_of(law)[0]
    return [Interval.of(mpq(cells[-1][0]) / weight - 1, bits).log1p() for weight, _ in cells]


class LawSums(dict[PowerSum, Interval]):
    """The sums of p^-j (ln p/origin)^i, where the origin is 1, or the largest p if they are `centred`.

    With -ln in the place of ln every term is positive, so each sum is run once rounding down and once rounding up.
    """

    def __init__(self, law: Law, bits: int, *, centred: bool = False) -> None:
        near = nearby_law(law, bits + 32)
        cells, total = weights_of(near)
        self.bits = bits + len(cells).bit_length() + 16
        self._counts = [exact_mpfr(count) for _, count in cells]
        short_total = Interval.of(total, self.bits)
        self._inverses = [short_total / weight for weight, _ in cells]
        self._logs = _logs_below_largest(near, self.bits)
        if not centred:
            shift = Interval.of(mpq(total) / cells[-1][0] - 1, self.bits).log1p()
            self._logs = [x + shift for x in self._logs]
        if not is_rational(law):  # rule NEARBY-LAW; a centred origin moves up, so that it stays above every p
            factor = sample_factor(1, bits + 32)
            error = exact_rational(abs(factor.log()).upper)
            self._inverses = [x * factor for x in self._inverses]
            self._logs = [(x + error if centred else x).widened(error).not_negative() for x in self._logs]
        self._latest: dict[tuple[int, str], tuple[int, list[mpfr]]] = {}  # by i and end: a j, and each cell's term

    def _one_end(self, j: int, i: int, end: str, other_end: str) -> mpfr:
        context = directed_contexts(self.bits)[end == "upper"]
        at, terms = self._latest.get((i, end), (0, []))
        if not terms:
            terms = self._counts
            for _ in range(i):
                terms = list(map(context.mul, terms, (getattr(x, end) for x in self._logs)))
        step, factor_end = (context.mul, end) if j > at else (context.div, other_end)
        for _ in range(abs(j - at)):
            terms = list(map(step, terms, (getattr(x, factor_end) for x in self._inverses)))
        self._latest[i, end] = j, terms
        return reduce(context.add, terms, exact_mpfr(0))

    def __missing__(self, key: PowerSum) -> Interval:
        size = Interval(self._one_end(*key, "lower", "upper"), self._one_end(*key, "upper", "lower"), self.bits)
        self[key] = value = -size if key[1] % 2 else size
        return value


def law_sums(law: Law, bits: int, *, centred: bool = False) -> LawSums:
    """The sums to at least `bits` bits, shared among approximations and sizes."""
    return _shared_sums(law, bits + -bits % _SUMS_BITS, centred)


@lru_cache(maxsize=6)
def _shared_sums(law: Law, bits: int, centred: bool) -> LawSums:
    return LawSums(law, bits, centred=centred)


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
def enclose_coefficients(law: Law, quantity: str, order: int, bits: int) -> tuple[Interval, ...]:
    """The coefficients of n^0 to n^-order, in nats."""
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


def enclose_partial_sum(law: Law, n: int, quantity: str, order: int, bits: int) -> Interval:
    """The series through n^-order."""
    last, bits = order, bits + -bits % _SUMS_BITS
    if order > SHARED_ORDERS[0]:
        last = min(next(x for x in SHARED_ORDERS if x >= order), MAX_ORDER[quantity])
        bits += -bits % SHARED_BITS
    coefficients = enclose_coefficients(law, quantity, last, bits)
    (down, up), size = directed_contexts(coefficients[0].bits), exact_mpfr(n)
    lower = upper = exact_mpfr(0)
    for term in coefficients[order::-1]:  # Horner's rule, in which each step is increasing
        lower, upper = down.add(term.lower, down.div(lower, size)), up.add(term.upper, up.div(upper, size))
    return Interval(lower, upper, coefficients[0].bits)
