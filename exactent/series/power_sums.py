"""Encloses a law's sums S(j, i) of p^-j (ln p)^i, for whole j and i (rule SERIES). Empty cells are left out."""

from functools import lru_cache, reduce

from gmpy2 import mpfr, mpq

from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr, exact_rational
from exactent.laws.law import Law, is_rational, nearby_law, sample_factor, weights_of
from exactent.series.derivation import PowerSum

SUMS_BITS = 128  # precisions are rounded up to a multiple, so that the cache serves


@lru_cache(maxsize=2)
def _logs_below_largest(law: Law, bits: int) -> list[Interval]:
    """ln(largest p / p) for each distinct p."""
    cells = weights_of(law)[0]
    return [Interval.of(mpq(cells[-1][0]) / weight - 1, bits).log1p() for weight, _ in cells]


class LawSums(dict[PowerSum, Interval]):
    """The sums of p^-j (ln p/origin)^i, where the origin is 1, or the largest p if they are `centred`.

    With -ln in place of ln every term is positive, so each sum is run once rounding down and once rounding up.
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
    return _shared_sums(law, bits + -bits % SUMS_BITS, centred)


@lru_cache(maxsize=6)
def _shared_sums(law: Law, bits: int, centred: bool) -> LawSums:
    return LawSums(law, bits, centred=centred)
