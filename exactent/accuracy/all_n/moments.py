"""The plug-in's bias and variance over a range of n: by their series where it is close enough, else interpolated."""

import math
from typing import NamedTuple

from gmpy2 import get_exp, mpq

from exactent.accuracy.all_n.interpolation import analytic_bound, interpolate, nodes_needed
from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.arithmetic.interval import Interval
from exactent.estimators.estimator import PLUG_IN, parse_estimator
from exactent.exact.quantities import MomentProblem
from exactent.formulas.operations import Operations, Value
from exactent.laws.law import Law
from exactent.laws.sizes import MAX_SIZE
from exactent.progress import listening
from exactent.series.approximations import in_powers_of
from exactent.series.evaluation import enclose_coefficients
from exactent.series.remainders import remainder_constant

_SERIES_OF = {"bias": "mean", "variance": "variance"}
_USUAL_ORDER = {"bias": 16, "variance": 8}
_SHARED_BITS = 128  # precisions are rounded up to a multiple, so that the coefficients' cache serves


class TooFewSizes(ArithmeticError):
    """It is cheaper to take the n of this range one by one."""


class PastTheEngines(ArithmeticError):
    """The range lies past the largest n of the engines, and the series does not serve there."""


class Remainder(NamedTuple):
    """The error after `order` is at most constant / n^(order + 1). At the first n it is below 2^log_size."""

    order: int
    constant: Interval
    log_size: int


class MomentsOverN:
    """For one law with two or more positive cells. A quantity is "bias" or "variance"."""

    def __init__(self, law: Law, highest_order: int = 0) -> None:
        self.law, self._highest_order = law, highest_order
        self._remainders: dict[tuple[str, int], Remainder] = {}
        self._sizes: dict[tuple[str, int], int] = {}
        self._interpolated: dict[tuple[str, int], tuple[int, TaylorModel]] = {}  # by h: the goal, and the model

    def at(self, quantity: str, n: int, bits: int) -> Interval:
        """From the engines, to a relative 2^-bits."""
        with listening(None):
            return MomentProblem(parse_estimator(PLUG_IN), self.law, n).enclose([quantity], bits)[0].interval

    def remainder(self, quantity: str, first: int) -> Remainder:
        """That of the order which is best at the power of 2 at or below `first`."""
        start = 1 << first.bit_length() - 1
        if (quantity, start) not in self._remainders:
            highest = max(self._highest_order, _USUAL_ORDER[quantity])
            orders = {1, 2, 4, 6, 8, _USUAL_ORDER[quantity], highest} | ({0} if quantity == "bias" else set())
            found = []
            for order in sorted(orders):
                constant = remainder_constant(self.law, _SERIES_OF[quantity], order, start)
                found.append(Remainder(order, constant, get_exp((constant / start ** (order + 1)).upper)))
            self._remainders[quantity, start] = min(found, key=lambda remainder: remainder.log_size)
        return self._remainders[quantity, start]

    def coefficients(self, quantity: str, order: int, bits: int) -> list[Value]:
        """Those of n^0 to n^-order. The first is exactly 0."""
        shared = max(order, _USUAL_ORDER[quantity], self._highest_order)
        found = enclose_coefficients(self.law, _SERIES_OF[quantity], shared, bits + -bits % _SHARED_BITS)
        return [mpq(0), *found[1 : order + 1]]

    def by_series(self, quantity: str, n: Value, first: int, bits: int, *, after: int = 0) -> Value:
        """At any n from `first` on, without its terms through n^-after. `n` is exact, or encloses the identity."""
        order, constant, _ = self.remainder(quantity, first)
        if order < after:
            order, constant = after, remainder_constant(self.law, _SERIES_OF[quantity], after, first)
        coefficients = [*self.coefficients(quantity, order, bits), Interval.of(0, bits).widened(constant)]
        do = Operations(bits)
        return do.multiply(in_powers_of(n, coefficients[after + 1 :], bits), do.power(n, mpq(-after - 1)))

    def log_size(self, quantity: str, n: int) -> int:
        """About log2 of its size, at the power of 2 at or below n."""
        start = max(1 << n.bit_length() - 1, 2)
        if (quantity, start) not in self._sizes:
            value = self.by_series(quantity, mpq(start), start, 64)
            if start <= MAX_SIZE and not abs(value).lower > value.width():
                value = self.at(quantity, start, 8)
            self._sizes[quantity, start] = get_exp(abs(value).upper) - 1
        return self._sizes[quantity, start]

    def series_serves(self, quantity: str, first: int, goal: int) -> bool:
        return self.remainder(quantity, first).log_size < -goal

    def over(self, quantity: str, n: TaylorModel, first: int, last: int, goal: int) -> Value:
        """To about 2^-goal, over a range that no power of 2 parts. `n` is the identity there."""
        if self.series_serves(quantity, first, goal):
            return self.by_series(quantity, n, first, n.bits)
        h = 1 << first.bit_length() - 2
        if 4 * h > MAX_SIZE:
            raise PastTheEngines
        known_goal, model = self._interpolated.get((quantity, h), (-math.inf, None))
        if model is None or known_goal < goal:
            model = self._interpolate(quantity, h, goal)
            self._interpolated[quantity, h] = goal, model
        return model.part(first + last - 6 * h, last - first, 2 * h).with_bits(n.bits)

    def _interpolate(self, quantity: str, h: int, goal: int) -> TaylorModel:
        bound = analytic_bound(self.law, quantity, h)
        nodes, log_size = nodes_needed(bound, goal), self.log_size(quantity, 2 * h)
        if h < max(nodes, 8):
            raise TooFewSizes
        return interpolate(lambda n, scale: self.at(quantity, n, max(scale + log_size, 8)), bound, h, nodes, goal)
