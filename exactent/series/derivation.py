"""Derives the cumulants of the plug-in entropy as series in 1/n. docs/series.md explains the steps."""

import math
from functools import cache
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq
from mpmath import bernfrac

from exactent.arithmetic.cumulants import cumulants_from, moments_from
from exactent.errors import InputError, quoted, require_choice, require_whole
from exactent.estimators.estimator import Estimator
from exactent.exact.quantities import check_has_moments
from exactent.series.truncated import Truncated

CUMULANTS = ("mean", "variance", "third_cumulant", "fourth_cumulant")
MAX_ORDER = {"mean": 100, "variance": 40, "third_cumulant": 12, "fourth_cumulant": 10}
_MAX_ORDER_FROM_TERM = {"mean": 10, "variance": 5}  # of the other estimators, whose series sympy derives

PowerSum: TypeAlias = tuple[int, int]  # (j, i) stands for the sum over the cells of p^-j (ln p)^i

_LOG = (-math.inf, 0)  # the symbol of a cell's ln p, and later of ln z; it sorts before every power sum


class Monomial(NamedTuple):
    factor: mpq
    sums: tuple[PowerSum, ...]


Coefficient: TypeAlias = tuple[Monomial, ...]


def max_order(quantity: str, estimator: Estimator | None = None) -> int:
    """The highest order of an estimator's series, by default the plug-in's. InputError where it has none."""
    require_choice("quantity", quantity, CUMULANTS)
    if estimator is None or estimator.is_plug_in:
        return MAX_ORDER[quantity]
    check_has_moments(estimator)
    if quantity not in _MAX_ORDER_FROM_TERM:
        raise InputError(
            f"only the plug-in has a series for the {quantity}; for {quoted(estimator.name)}, choose mean or variance"
        )
    return _MAX_ORDER_FROM_TERM[quantity]


def check_order(quantity: str, order: int, estimator: Estimator | None = None) -> int:
    most = max_order(quantity, estimator)
    return require_whole(f"the order of the {quantity}'s series", order, 0, most)


@cache
def derive(quantity: str, order: int) -> tuple[Coefficient, ...]:
    """The coefficients of n^0 to n^-order."""
    rank = CUMULANTS.index(quantity) + 1
    total = [_over_cells(cumulant, r) for r, cumulant in enumerate(_cell_cumulants(rank, order), 1)]
    conditioned = [_fix_total(moment, r) for r, moment in enumerate(moments_from(total), 1)]
    coefficients: list[list[Monomial]] = [[] for _ in range(order + 1)]
    for sums, power, value in cumulants_from(conditioned)[-1].terms():
        coefficients[power].append(Monomial(-value if rank % 2 else value, sums))
    return tuple(map(tuple, coefficients))


def _cell_cumulants(rank: int, order: int) -> list[Truncated]:
    """Of (1 + U)(ln p + ln(1 + U)) for a Poisson count lambda (1 + U), as series in 1/lambda."""
    beyond_linear = [mpq((-1) ** a, a * (a - 1)) for a in range(2, 2 * order + 1)]
    function = Truncated(2 * order).add((_LOG,), 0, [1, 1]).add((), 1, [1, *beyond_linear])
    central, raised, moments = _poisson_moments(order), function, []
    for r in range(rank):
        raised = raised * function if r else function
        moments.append(Truncated(order))
        for logs, a, value in raised.terms():
            moments[r].add(logs, 0, central[a], value)
    return cumulants_from(moments)


def _poisson_moments(order: int) -> list[list[int]]:
    """E U^a for a up to 2 order, by power of 1/lambda, from the recurrence mu_(a+1) = lambda (a mu_(a-1) + mu_a')."""
    central = [[1] + [0] * order, [0] * (order + 1)]
    for a in range(1, 2 * order):
        central.append([0, *(a * central[a - 1][i] + (a - i) * central[a][i] for i in range(order))])
    return central


def _over_cells(cumulant: Truncated, r: int) -> Truncated:
    """Independent cells of mean n p z: cumulants add, 1/lambda is 1/(n p z), and ln(p z) is ln p + ln z."""
    total = Truncated(cumulant.order)
    for logs, power, value in cumulant.terms():
        for i in range(len(logs) + 1):
            sums = () if (power - r, i) == (-1, 0) else ((power - r, i),)  # the probabilities sum to 1
            total.add(logs[i:] + sums, power, [value * math.comb(len(logs), i)])
    return total


def _fix_total(moment: Truncated, r: int) -> Truncated:
    """From Poisson cells to the multinomial. In the r-th moment, n^-power comes with z^(r - power)."""
    result = Truncated(moment.order)
    for product, power, value in moment.terms():
        logs = product.count(_LOG)
        result.add(product[logs:], power, _at_fixed_total(r - power, logs, moment.order), value)
    return result


@cache
def _at_fixed_total(z_power: int, logs: int, order: int) -> list[mpq]:
    """What z^z_power (ln z)^logs becomes once the total is n, as coefficients of n^0 to n^-order.

    z^a becomes F(a) = n (n - 1) ... (n - a + 1) / n^a, and each ln z takes one derivative in a.
    The others follow from those at a = 0, since F(a + 1) = F(a) (1 - a/n).
    """
    if z_power == 0:
        return _derivatives_at_zero(logs, order)
    rising = z_power > 0
    a, sign = (z_power - 1, -1) if rising else (z_power, 1)
    known = _at_fixed_total(z_power + sign, logs, order)
    fewer_logs = _at_fixed_total(a, logs - 1, order) if logs else known
    result = known[:1]
    for i in range(order):
        result.append(known[i + 1] + sign * (a * (known if rising else result)[i] + logs * fewer_logs[i]))
    return result


def _derivatives_at_zero(logs: int, order: int) -> list[mpq]:
    """ln F(a) is minus the sum of (B_(m+1)(a) - B_(m+1)(0)) / (m (m + 1) n^m), in Bernoulli's polynomials."""
    of_log = []
    for i in range(1, logs + 1):
        first = max(i - 1, 1)
        row = [-_bernoulli(m + 1 - i) * math.perm(m + 1, i) / (m * (m + 1)) for m in range(first, order + 1)]
        of_log.append(Truncated(order).add((), first, row))
    derivative: Truncated = [Truncated(order).add((), 0, [1]), *moments_from(of_log)][logs]
    return derivative.rows[()]


@cache
def _bernoulli(m: int) -> mpq:
    """With B_1 = -1/2."""
    return mpq(-1, 2) if m == 1 else mpq(*map(int, bernfrac(m)))
