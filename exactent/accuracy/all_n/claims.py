"""The claims that are proved about the plug-in: an LRE of at least D, and an rmse of at most E (rule ALL-N)."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from gmpy2 import get_exp, mpq

from exactent.accuracy.all_n.asymptotic import LongRange
from exactent.accuracy.all_n.exact_zeros import with_exact_zeros
from exactent.accuracy.all_n.moments import MomentsOverN
from exactent.accuracy.all_n.proof import ClaimOverN, verdict_of
from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.accuracy.references import THE_PLUG_IN
from exactent.arithmetic.interval import Interval
from exactent.formulas.operations import Operations, Value
from exactent.formulas.tree import Formula
from exactent.laws.bases import in_base
from exactent.laws.law import Law, is_rational, weights_of
from exactent.laws.sizes import MAX_SIZE
from exactent.series.approximations import (
    MOMENTS_IN,
    from_bias_and_variance,
    named_coefficients,
    partial_sums,
    series_order,
)
from exactent.series.evaluation import law_sums
from exactent.series.formula_values import formula_value

_SPARE_BITS = 8  # of an enclosure, beyond those of the claim
_WORKING_BITS = 32  # of the arithmetic, beyond those of an enclosure
_SPARE_ORDERS = 3  # of the series that encloses the moments, beyond that of the approximation
_INGREDIENT = {"mean": "bias", "variance": "variance"}


class MomentClaim(ClaimOverN):
    """A claim about one quantity. `test` proves or refutes it at one n, up to the largest n of the engines."""

    def __init__(self, law: Law, quantity: str, bits: int, test: Callable[[int], bool], highest_order: int = 0) -> None:
        self.law, self.quantity, self.bits, self._test = law, quantity, bits, test
        self._moments = MomentsOverN(law, highest_order)

    @abstractmethod
    def margins(self, reference: Value, n: Value, bits: int) -> list[Value]:
        """From the quantity's true value."""

    def _reference(self, ingredient: Callable[[str], Value], bits: int) -> Value:
        if self.law.support == 1:
            return mpq(0)
        found = {moment: ingredient(_INGREDIENT[moment]) for moment in MOMENTS_IN[self.quantity]}
        entropy = -law_sums(self.law, bits)[-1, 1] if self.quantity == "mean" else None
        return from_bias_and_variance(self.quantity, entropy, found.get("mean"), found.get("variance"), bits)

    def _log_size(self, ingredient: str, n: int) -> int:
        """About log2 of what an error of the ingredient has to be compared with."""
        if self.quantity == "mean":
            return int(get_exp((-law_sums(self.law, 64)[-1, 1]).upper)) - 3
        return self._moments.log_size(ingredient, n)

    def enclose_over(self, first: int, last: int, relative_bits: int) -> tuple[Value, TaylorModel]:
        """The quantity over a short range, and n there."""
        n = TaylorModel.identity(first, last, relative_bits + _WORKING_BITS)

        def ingredient(name: str) -> Value:
            return self._moments.over(name, n, first, last, relative_bits - self._log_size(name, first))

        return self._reference(ingredient, n.bits), n

    def margins_over(self, first: int, last: int, *, fine: bool) -> list[Value]:
        reference, n = self.enclose_over(first, last, self.bits + _SPARE_BITS + (first.bit_length() if fine else 0))
        return self.margins(reference, n, n.bits)

    def _by_series(self, n: Value, first: int, bits: int) -> list[Value]:
        reference = self._reference(lambda name: self._moments.by_series(name, n, first, bits), bits)
        return self.margins(reference, n, bits)

    def margins_from(self, over: LongRange) -> list[Value]:
        return self._by_series(over.identity(), over.first, over.bits)

    def holds_at(self, n: int) -> bool | None:
        if n <= MAX_SIZE:
            return self._test(n)
        try:
            return verdict_of(self._by_series(mpq(n), n, self.bits + 4 * n.bit_length()))
        except ArithmeticError:
            return None


class LreClaim(MomentClaim):
    """The approximation, a fixed order of the series or a formula, has an LRE of at least `target`."""

    def __init__(
        self, law: Law, candidate: str | Formula, quantity: str, target: Any, test: Callable[[int], bool]
    ) -> None:
        order = (series_order(candidate, "variance") or 0) if isinstance(candidate, str) else 0
        super().__init__(law, quantity, math.ceil(float(target) * math.log2(10)), test, order + _SPARE_ORDERS)
        if isinstance(candidate, Formula) and is_rational(law) and len(weights_of(law)[0]) == 1:
            candidate = Formula(candidate.text, with_exact_zeros(candidate.tree, law.support))
        self._candidate, self._target = candidate, target

    def approximation(self, n: Value, bits: int) -> Value:
        if isinstance(self._candidate, Formula):
            return formula_value(self._candidate.tree, self.law, n, bits + -bits % 64)
        name, coefficients = self._candidate, {}
        for moment in MOMENTS_IN[self.quantity]:
            order = series_order(name, moment) or 0
            coefficients[moment] = named_coefficients(name, self.law, moment, order, bits, THE_PLUG_IN)
        return partial_sums(self.quantity, coefficients, n, bits)

    def margins(self, reference: Value, n: Value, bits: int) -> list[Value]:
        do = Operations(bits)
        # The bias is negative, and the other quantities are positive. Where all are 0, the error is absolute.
        size = mpq(1) if self.law.support == 1 else do.multiply(reference, mpq(-1 if self.quantity == "bias" else 1))
        allowed = do.multiply(size, do.power(mpq(10), -self._target))
        error = do.subtract(self.approximation(n, bits), reference)
        return [do.subtract(allowed, error), do.add(allowed, error)]


class RmseClaim(MomentClaim):
    """The rmse is at most `limit`, in the given base."""

    def __init__(self, law: Law, limit: mpq, base: str, test: Callable[[int], bool]) -> None:
        super().__init__(law, "rmse", 0, test)
        self._limit, self._base = limit, base

    def margins(self, reference: Value, n: Value, bits: int) -> list[Value]:
        in_nats = self._limit / in_base(Interval.of(1, bits), "rmse", self._base, self.law)
        return [Operations(bits).subtract(in_nats, reference)]
