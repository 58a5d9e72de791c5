"""The four sums over cells whose tails are wanted. Each cell adds a term that is convex in its count, and 0 at 0."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, Rational, floor_scaled, log_of
from exactent.engines.tails.logsum import BITS, LogSum, log_factorial

FINE = 96  # tables hold Python's whole numbers in units of 2^-FINE, and are accurate to 2^-64


class Columns(NamedTuple):
    """Tables over a window of a Poisson cell's counts x, from which the table of a term is made."""

    mean: Rational
    counts: Any
    logs: Any  # ln x
    deviances: Any  # x ln(x / mean) - x + mean
    log_weights: Any  # ln Poisson(x)


class StatisticTerm(ABC):
    """T is the sum of the cells' terms. `mean` is a cell's expected count, and `weight` is proportional to it.

    An outcome's *key* is a rational that rises with T: the product of the cells' own keys, or their sum if `keys_add`.
    """

    depends_on_mean = True
    keys_add = False

    @abstractmethod
    def exact(self, mean: Rational, x: int) -> LogSum:
        """The exact term, for a count above 0."""

    @abstractmethod
    def table(self, columns: Columns) -> Any:
        """A non-negative table of the term. It may be off by a multiple of x - mean, which sums to 0 over the cells."""

    @abstractmethod
    def key(self, weight: Rational, x: int) -> Rational: ...

    @abstractmethod
    def value_of_key(self, key: Rational, n: int, total_weight: Rational) -> LogSum: ...

    def deviance_below(self, threshold: Interval, cells: list[tuple[Rational, int]]) -> Interval | None:
        """Encloses an upper bound on the deviance of the outcomes with T below the threshold (rule CONTAINED)."""
        return None


class Entropy(StatisticTerm):
    """x ln x. The entropy is ln n - T / n."""

    depends_on_mean = False

    def exact(self, mean: Rational, x: int) -> LogSum:
        return LogSum(((x, x),))

    def table(self, columns: Columns) -> Any:
        return columns.counts * columns.logs

    def key(self, weight: Rational, x: int) -> Rational:
        return mpz(x) ** x

    def value_of_key(self, key: Rational, n: int, total_weight: Rational) -> LogSum:
        return LogSum(((1, key),))


class Deviance(StatisticTerm):
    """x ln(x / mean). T is half of the G statistic."""

    def exact(self, mean: Rational, x: int) -> LogSum:
        return LogSum(((x, x / mean),))

    def table(self, columns: Columns) -> Any:
        return columns.deviances

    def key(self, weight: Rational, x: int) -> Rational:
        return _divided(mpz(x) ** x, weight**x)

    def value_of_key(self, key: Rational, n: int, total_weight: Rational) -> LogSum:
        return LogSum(((1, key), (n, mpq(total_weight) / n)))

    def deviance_below(self, threshold: Interval, cells: list[tuple[Rational, int]]) -> Interval:
        return threshold


class Pearson(StatisticTerm):
    """x (x - mean) / (2 mean). T is half of Pearson's statistic."""

    keys_add = True

    def exact(self, mean: Rational, x: int) -> LogSum:
        return LogSum((), x * (x - mean) / (2 * mean))

    def table(self, columns: Columns) -> Any:
        top, bottom = int(columns.mean.numerator), int(columns.mean.denominator)
        return ((columns.counts * bottom - top) ** 2 << FINE) // (2 * top * bottom)

    def key(self, weight: Rational, x: int) -> Rational:
        return _divided(mpz(x) ** 2, weight)

    def value_of_key(self, key: Rational, n: int, total_weight: Rational) -> LogSum:
        return LogSum((), (mpq(key) * total_weight / n - n) / 2)

    def deviance_below(self, threshold: Interval, cells: list[tuple[Rational, int]]) -> Interval:
        shortfall = (threshold * 2 / cells[0][0]).sqrt()  # of any count, as a share of its mean
        return threshold * 2 if shortfall.upper > 1 else threshold * (shortfall + 1)


class Improbability(StatisticTerm):
    """ln x! - x ln(mean) + x. T is a constant minus the logarithm of the outcome's probability."""

    def exact(self, mean: Rational, x: int) -> LogSum:
        return LogSum(((-x, mean),), x, ((1, x),))

    def table(self, columns: Columns) -> Any:
        return -columns.log_weights

    def key(self, weight: Rational, x: int) -> Rational:
        return _divided(gmpy2.fac(x), weight**x)

    def value_of_key(self, key: Rational, n: int, total_weight: Rational) -> LogSum:
        return LogSum(((1, key), (n, mpq(total_weight) / n)), n)

    def deviance_below(self, threshold: Interval, cells: list[tuple[Rational, int]]) -> Interval:
        bound = threshold
        for _ in range(3):  # each bound keeps the counts nearer to their means, and so gives a better one
            better = threshold
            for mean, repeats in cells:
                least = int(floor_scaled((mean - (bound * 2 * mean).sqrt()).lower, 0))
                if least > 0:
                    better -= (log_factorial(least) - log_of(least, BITS) * least + least) * repeats
            bound = better if better.upper > 0 else Interval.of(0, BITS)
        return bound


def _divided(top: mpz, bottom: Rational) -> Rational:
    """The quotient. It stays a whole number if `bottom` is 1, which is faster."""
    return top if bottom == 1 else mpq(top) / bottom


ENTROPY, DEVIANCE, PEARSON, IMPROBABILITY = Entropy(), Deviance(), Pearson(), Improbability()
