"""Derives the cumulants of the plug-in entropy as series in 1/n. docs/series.md explains the steps."""

import math
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq
from sympy import QQ, bernoulli, ring
from sympy.polys.ring_series import rs_log, rs_mul

from exactent.arithmetic.cumulants import cumulants_from, moments_from
from exactent.errors import require_choice, require_whole

CUMULANTS = ("mean", "variance", "third_cumulant", "fourth_cumulant")
MAX_ORDER = {"mean": 100, "variance": 40, "third_cumulant": 12, "fourth_cumulant": 10}

PowerSum: TypeAlias = tuple[int, int]  # (j, i) stands for the sum over the cells of p^-j (ln p)^i


class Monomial(NamedTuple):
    factor: mpq
    sums: tuple[PowerSum, ...]


Coefficient: TypeAlias = tuple[Monomial, ...]


def check_order(quantity: str, order: int) -> int:
    require_choice("quantity", quantity, CUMULANTS)
    return require_whole(f"the order of the {quantity}'s series", order, 0, MAX_ORDER[quantity])


@cache
def derive(quantity: str, order: int) -> tuple[Coefficient, ...]:
    """The coefficients of n^0 to n^-order."""
    rank = CUMULANTS.index(quantity) + 1
    cell = _cell_cumulants(rank, order)
    used = {(power - r, i) for r, series in enumerate(cell, 1) for power, logs in series for i in range(logs + 1)}
    names = sorted(used - {(-1, 0)})  # the probabilities sum to 1
    _, inverse_n, log_z, *generators = ring(["inverse_n", "log_z", *(f"s{i}" for i in range(len(names)))], QQ)
    sums = dict(zip(names, generators, strict=True)) | {(-1, 0): 1}

    def multiply(left: Any, right: Any) -> Any:
        return rs_mul(left, right, inverse_n, order + 1)

    # Independent cells of mean n p z: cumulants add, 1/lambda is 1/(n p z), and ln(p z) is ln p + ln z.
    total = [inverse_n * 0 for _ in cell]
    for r, series in enumerate(cell, 1):
        for (power, logs), value in series.items():
            spread = sum(math.comb(logs, i) * log_z ** (logs - i) * sums[power - r, i] for i in range(logs + 1))
            total[r - 1] += inverse_n**power * spread * value
    conditioned = [_fix_total(moment, r, order) for r, moment in enumerate(moments_from(total, multiply), 1)]
    coefficients: list[list[Monomial]] = [[] for _ in range(order + 1)]
    for (power, _, *exponents), value in (cumulants_from(conditioned, multiply)[-1] * (-1) ** rank).items():
        factors = tuple(name for name, exponent in zip(names, exponents, strict=True) for _ in range(exponent))
        coefficients[power].append(Monomial(mpq(int(value.numerator), int(value.denominator)), factors))
    return tuple(map(tuple, coefficients))


def _cell_cumulants(rank: int, order: int) -> list[Any]:
    """Of (1 + U)(L + ln(1 + U)) for a Poisson count lambda (1 + U), as polynomials in x = 1/lambda and L."""
    cell_ring, x, _ = ring("x, log_p", QQ)
    central = [cell_ring(1), cell_ring(0)]  # E U^a, from the Poisson law's mu_(a+1) = lambda (a mu_(a-1) + mu_a')
    for a in range(1, 2 * order):
        central.append(x * (a * central[a - 1] + a * central[a] - x * central[a].diff(x)))
    _, u, log_p = ring("u, log_p", QQ)
    function = rs_mul(1 + u, log_p + rs_log(1 + u, u, 2 * order + 2), u, 2 * order + 1)
    power, moments = u**0, []
    for _ in range(rank):
        power = rs_mul(power, function, u, 2 * order + 1)
        terms = (rs_mul(central[a], cell_ring({(0, i): value}), x, order + 1) for (a, i), value in power.items())
        moments.append(sum(terms, cell_ring(0)))
    return cumulants_from(moments, lambda left, right: rs_mul(left, right, x, order + 1))


def _fix_total(moment: Any, r: int, order: int) -> Any:
    """From Poisson cells to the multinomial. In the r-th moment, n^-power comes with z^(r - power)."""
    result: dict[tuple[int, ...], Any] = {}
    for (power, logs, *sums), value in moment.items():
        for extra, factor in enumerate(_at_fixed_total(r - power, logs, order)[: order - power + 1]):
            key = (power + extra, 0, *sums)
            result[key] = result.get(key, 0) + value * factor
    return moment.ring.from_dict(result)


@cache
def _at_fixed_total(z_power: int, logs: int, order: int) -> list[Any]:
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


def _derivatives_at_zero(logs: int, order: int) -> list[Any]:
    """ln F(a) is minus the sum of (B_(m+1)(a) - B_(m+1)(0)) / (m (m + 1) n^m), in Bernoulli's polynomials."""
    _, x = ring("x", QQ)
    at_zero = [QQ(-1, 2) if m == 1 else QQ.convert(bernoulli(m)) for m in range(order + 1)]
    of_log = []
    for i in range(1, logs + 1):
        powers = range(max(i - 1, 1), order + 1)
        of_log.append(x.ring({(m,): -at_zero[m + 1 - i] * math.perm(m + 1, i) / (m * (m + 1)) for m in powers}))
    series = [x**0, *moments_from(of_log, lambda left, right: rs_mul(left, right, x, order + 1))][logs]
    return [series.get((m,), QQ(0)) for m in range(order + 1)]
