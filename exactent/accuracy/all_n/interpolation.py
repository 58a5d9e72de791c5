"""The bias or the variance from n = 2h to 4h, as the polynomial through certified values (rule INTERPOLATION)."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import accumulate

from gmpy2 import mpq, mpz

from exactent.accuracy.all_n.taylor_model import TaylorModel
from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.polynomial import Polynomial, convolve
from exactent.laws.law import Law
from exactent.series.evaluation import law_sums

_BITS_PER_NODE = 2.5  # that the interpolation gains
_LOST_BITS_PER_NODE = 1.4  # to the sizes of the coefficients in Lagrange's polynomials


def analytic_bound(law: Law, quantity: str, h: int) -> Interval:
    """A bound on its size at the complex n within 3h - 3 of 3h (rules BIAS-ANALYTIC and VARIANCE-ANALYTIC)."""
    if quantity == "bias":
        return -law_sums(law, 64)[-1, 1]
    return 12 * (1 + log_of(3 * h + 1, 64)) ** 2


def nodes_needed(bound: Interval, goal: int) -> int:
    """An even number of nodes that gives an error of about 2^-goal."""
    log_bound = float(Interval(bound.upper, bound.upper, 64).log()) / math.log(2)
    return 2 * max(math.ceil((goal + log_bound + 3) / _BITS_PER_NODE / 2), 1)


def interpolate(
    value_at: Callable[[int, int], Interval], bound: Interval, h: int, nodes: int, goal: int
) -> TaylorModel:
    """`value_at(n, scale)` encloses the function to about 2^-scale. There are at most 2h nodes."""
    positive = _offsets(h, nodes // 2)
    offsets = [*positive, *(-offset for offset in positive)]
    scale = max(goal, 0) + math.ceil(_LOST_BITS_PER_NODE * nodes) + 8
    # Polynomials in m = n - 3h have whole coefficients. The model's variable is m / h.
    vanishing = reduce(convolve, ([mpz(-offset), mpz(1)] for offset in offsets))
    total = Polynomial([mpz(0)], 0, scale)
    for offset in offsets:
        others = _without_root(vanishing, offset)
        at_node = math.prod(offset - other for other in offsets if other != offset)
        sign = 1 if at_node > 0 else -1
        value = Polynomial.constant(value_at(3 * h + offset, scale), scale)
        total += value.times([sign * x * h**j for j, x in enumerate(others)], abs(at_node))
    total = total.widened(bound * _error_factor(vanishing, positive, h))
    return TaylorModel(total.coefficients, total.radius, -scale, max(total.norm().bit_length(), 1) + 16)


def _offsets(h: int, count: int) -> list[int]:
    """Distinct whole numbers from h down to 1, near the positive Chebyshev points."""
    offsets: list[int] = []
    for i in range(count):
        nearest = h * round(2**52 * math.cos(math.pi * (2 * i + 1) / (4 * count))) + 2**51 >> 52
        offsets.append(max(min(nearest, offsets[-1] - 1 if offsets else h), count - i))
    return offsets


def _without_root(polynomial: Sequence[mpz], root: int) -> list[mpz]:
    return list(accumulate(reversed(polynomial[1:]), lambda carried, x: carried * root + x))[::-1]


def _error_factor(vanishing: Sequence[mpz], positive: Sequence[int], h: int) -> mpq:
    """Hermite's bound on the error, for a function of size at most 1 on the circle of radius 3h - 3."""
    radius = 3 * h - 3
    least_on_circle = math.prod(radius**2 - offset**2 for offset in positive)
    return _chebyshev_norm([x * h**j for j, x in enumerate(vanishing)]) * radius / ((radius - h) * least_on_circle)


def _chebyshev_norm(polynomial: Sequence[mpz]) -> mpq:
    """The sum of the sizes of its Chebyshev coefficients, which bounds it from -1 to 1."""
    series = [mpq(0)]
    for coefficient in reversed(polynomial):  # Horner's rule, with u T_j = (T_(j+1) + T_|j-1|) / 2
        product = [mpq(0)] * (len(series) + 1)
        for j, value in enumerate(series):
            product[j + 1] += value / 2
            product[abs(j - 1)] += value / 2
        product[0] += coefficient
        series = product
    return sum(map(abs, series))
