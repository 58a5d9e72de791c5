"""The constant C in: the error after order R is at most C / n^(R + 1) at every n >= N (rule BEST-CONSTANT)."""

from decimal import Decimal
from functools import cache

from gmpy2 import get_exp, mpq

from exactent.accuracy.all_n.asymptotic import LongRange
from exactent.accuracy.all_n.moments import MomentsOverN
from exactent.accuracy.all_n.proof import ClaimOverN, Prover, Stop
from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.arithmetic.decimals import round_decimal
from exactent.arithmetic.interval import Interval, exact_rational
from exactent.arithmetic.precision import refine
from exactent.errors import LimitError
from exactent.formulas.operations import Operations, Value, as_interval
from exactent.laws.law import Law
from exactent.laws.sizes import MAX_SIZE
from exactent.series.approximations import in_powers_of

_SLACK = mpq(1005, 1000)  # over the largest value that is known to be attained
_DIGITS = 3  # rounding up to these adds at most 1%
_RESOLUTION_BITS = 12  # of the enclosures, relative to the constant
_SPARE_ORDERS = 3


class _RemainderClaim(ClaimOverN):
    """n^(order + 1) times the error is at most `constant` in size."""

    bits = 64

    def __init__(self, law: Law, quantity: str, order: int) -> None:
        self.law, self._name, self._order = law, "bias" if quantity == "mean" else quantity, order
        self._moments = MomentsOverN(law, order + _SPARE_ORDERS)
        self.scaled_error = cache(self._scaled_error)
        self.attained = abs(self._moments.coefficients(self._name, order + 1, self.bits)[-1]).lower  # as n grows

    @property
    def constant(self) -> Decimal:
        return round_decimal(exact_rational(self.attained) * _SLACK, _DIGITS, "up")

    def raise_to(self, n: int) -> None:
        self.attained = max(self.attained, self.scaled_error(n).lower)

    def series_serves(self, n: int) -> bool:
        return self.attained > 0 and self._moments.series_serves(self._name, n, self._goal(n))

    def _goal(self, n: int) -> int:
        return (self._order + 1) * n.bit_length() - int(get_exp(self.attained)) + _RESOLUTION_BITS

    def _less_series(self, value: Value, n: Value, bits: int) -> Value:
        do = Operations(bits)
        error = do.subtract(value, in_powers_of(n, self._moments.coefficients(self._name, self._order, bits), bits))
        return do.multiply(error, do.power(n, mpq(self._order + 1)))

    def _scaled_error(self, n: int) -> Interval:
        def attempt(bits: int) -> Interval | None:
            size = abs(as_interval(self._less_series(self._moments.at(self._name, n, bits), mpq(n), bits + 32), bits))
            is_narrow = (size * 2**_RESOLUTION_BITS).width() <= max(size.lower, self.attained)
            return size if is_narrow or size.is_zero() else None

        cancelled = (self._order + 1) * n.bit_length() - (get_exp(self.attained) if self.attained else 0)
        return refine(attempt, max(cancelled, 0) + 24)

    def _margins(self, scaled_error: Value, bits: int) -> list[Value]:
        do, constant = Operations(bits), mpq(*self.constant.as_integer_ratio())
        return [do.subtract(constant, scaled_error), do.add(constant, scaled_error)]

    def _from_series(self, n: Value, first: int, bits: int) -> list[Value]:
        error = self._moments.by_series(self._name, n, first, bits, after=self._order)
        do = Operations(bits)
        return self._margins(do.multiply(error, do.power(n, mpq(self._order + 1))), bits)

    def margins_from(self, over: LongRange) -> list[Value]:
        return self._from_series(over.identity(), over.first, over.bits)

    def margins_over(self, first: int, last: int, *, fine: bool) -> list[Value]:
        if self.series_serves(first):
            return self._from_series(TaylorModel.identity(first, last, self.bits), first, self.bits)
        goal = self._goal(first) + self._order
        n = TaylorModel.identity(first, last, max(goal + self._moments.log_size(self._name, first), 0) + self.bits)
        return self._margins(self._less_series(self._moments.over(self._name, n, first, last, goal), n, n.bits), n.bits)

    def holds_at(self, n: int) -> bool | None:
        if n > MAX_SIZE:
            return None
        return bool(exact_rational(self.scaled_error(n).upper) <= mpq(*self.constant.as_integer_ratio()))


def best_constant(law: Law, quantity: str, order: int, first: int) -> Decimal:
    """For the plug-in's "mean" or "variance". It is proved, and at most 2% above the least constant that holds."""
    if law.support == 1:
        return Decimal(0)
    claim = _RemainderClaim(law, quantity, order)
    prover = Prover(claim, share=4)

    # A first guess, from the n that double up to where the series takes over.
    n = first
    while n <= MAX_SIZE and (n == first or not claim.series_serves(n)):
        claim.raise_to(n)
        n *= 2

    # Each failure raises the constant, which leaves what was proved at larger n true.
    tail = prover.tail()
    if tail is not None and tail.holds:
        n = tail.first - 1
        while n >= first:
            stop, n = prover.scan(n, first)
            if stop is Stop.OPEN or n > MAX_SIZE:
                break
            if stop is Stop.FAILURE:
                claim.raise_to(n)
        else:
            return claim.constant
    raise LimitError("the constant could not be proved in reasonable time: the law's smallest probability is too small")
