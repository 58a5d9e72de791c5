"""Hutcheson's exact sums, term by term, with binomials in log space and the variance's misprint corrected.

Each sum has terms of one sign, so it is run twice: on lower ends rounding down, and on upper ends rounding up.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from itertools import accumulate
from typing import Any

from gmpy2 import mpfr, mpq

from exactent.arithmetic.interval import Interval, directed_contexts, exact_mpfr, log_of
from exactent.engines.common.sizes import rough_sizes
from exactent.errors import LimitError
from exactent.laws.law import Law, distinct_probabilities, weights_of
from exactent.progress import report_progress

MAX_STEPS = 60_000_000  # multiplications at low precision: about half a minute
_STEPS_PER_EXP = 40


def check_hutcheson(law: Law, n: int, bits: int, count: int) -> None:
    """Refuse what would take more than MAX_STEPS."""
    distinct, length = len(weights_of(law)[0]), _working_bits(law, n, bits)
    steps = _STEPS_PER_EXP * n * (distinct + 1) * (1 + length // 100)
    if count > 1:
        steps = steps * (distinct + 1) + n * n * (distinct**2 + 12) // 2
    if steps * (1 + (length // 1000) ** 2) > MAX_STEPS:
        raise LimitError(
            f"Hutcheson's sums for n = {n} and {distinct:,} distinct probabilities are past their limit of "
            f"{MAX_STEPS:.0e} steps; use method 'auto'"
        )


def _working_bits(law: Law, n: int, bits: int) -> int:
    return bits + 4 * n.bit_length() + 8 - int(rough_sizes(law, n)[1])


def enclose_hutcheson(law: Law, n: int, bits: int, count: int) -> list[Interval]:
    """The first `count` of the mean and the variance, in nats."""
    sums = _Sums(law, n, _working_bits(law, n, bits))
    mean = sums.logs[n] - sum(weight * sums.logs[n - a] for a, weight in enumerate(sums.single_cell))
    return [mean, sums.first_sum() - sums.second_sum() * mpq(n - 1, n)] if count > 1 else [mean]


def _dot(context: Any, left: Iterable[mpfr], right: Iterable[mpfr]) -> mpfr:
    return reduce(context.add, map(context.mul, left, right), exact_mpfr(0))


class _Sums:
    def __init__(self, law: Law, n: int, bits: int) -> None:
        self.n, self.bits, self.cells = n, bits, distinct_probabilities(law)
        self.logs = [log_of(max(x, 1), bits) for x in range(n + 1)]
        self.log_factorials = list(accumulate(self.logs))
        # C(n-1, a) times the sum over the cells of p^(n-a) (1-p)^a, for a = 0 to n - 1.
        self.single_cell = [Interval.of(0, bits)] * n
        for p, count in self.cells:
            log_p, log_q = log_of(p, bits), log_of(1 - p, bits)
            for a in range(n):
                log_binomial = self.log_factorials[n - 1] - self.log_factorials[a] - self.log_factorials[n - 1 - a]
                self.single_cell[a] += (log_binomial + log_p * (n - a) + log_q * a).exp() * count

    def _both_ways(self, total: Callable[[Any, str], mpfr]) -> Interval:
        down, up = directed_contexts(self.bits)
        return Interval(total(down, "lower"), total(up, "upper"), self.bits)

    def _squared_log_ratios(self, context: Any, end: str, pairs: Iterable[tuple[int, int]]) -> list[mpfr]:
        """One end of (ln x/y)^2 for each pair x >= y."""
        other, logs, zero = "upper" if end == "lower" else "lower", self.logs, exact_mpfr(0)
        return [
            context.square(max(context.sub(getattr(logs[x], end), getattr(logs[y], other)), zero)) for x, y in pairs
        ]

    def first_sum(self) -> Interval:
        n = self.n

        def total(context: Any, end: str) -> mpfr:
            weights = [getattr(weight, end) for weight in self.single_cell]
            ratios = (
                self._squared_log_ratios(context, end, ((n - a, x) for x in range(n - a - 1, 0, -1))) for a in range(n)
            )
            return _dot(context, weights, (_dot(context, weights[a + 1 :], row) for a, row in enumerate(ratios)))

        return self._both_ways(total)

    def _powers_over_factorials(self, p: mpq, extra: int) -> list[Interval]:
        """p^(x + extra) / x! for x = 0 to n - 2."""
        if p == 0:
            return [Interval.of(int(x + extra == 0), self.bits) for x in range(self.n - 1)]
        log_p = log_of(p, self.bits)
        return [(log_p * (x + extra) - self.log_factorials[x]).exp() for x in range(self.n - 1)]

    def second_sum(self) -> Interval:
        """With c = n - a - b - 2, the binomials C(n-2, b) C(n-b-2, a) are (n-2)! / (a! b! c!)."""
        n = self.n
        powers = [self._powers_over_factorials(p, 1) for p, _ in self.cells]
        pairs = [
            (i, j, [term * ways for term in self._powers_over_factorials(1 - p - other_p, 0)])
            for i, (p, count) in enumerate(self.cells)
            for j, (other_p, other_count) in enumerate(self.cells)
            if (ways := count * (other_count - (i == j)))
        ]

        def total(context: Any, end: str) -> mpfr:
            ends = [[getattr(power, end) for power in cell] for cell in powers]
            result = exact_mpfr(0)
            for b in range(n - 2):
                report_progress(f"{end} bound", b, n - 2)
                top = n - b - 2
                ratios = self._squared_log_ratios(context, end, ((top - a + 1, a + 1) for a in range(top // 2 + 1)))
                weighted = [list(map(context.mul, ratios, cell)) for cell in ends]
                inner = (_dot(context, weighted[j], ends[i][top::-1]) for i, j, _ in pairs)
                result = context.add(result, _dot(context, inner, (getattr(rest[b], end) for _, _, rest in pairs)))
            return result

        return self._both_ways(total) * self.log_factorials[n - 2].exp()
