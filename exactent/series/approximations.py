"""The named approximations."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of, rough_log2
from exactent.engines.plug_in import SHAPE
from exactent.errors import InputError, quoted
from exactent.estimators.estimator import PLUG_IN, Estimator, parse_estimator
from exactent.exact.law_values import enclose_law_value
from exactent.formulas.operations import Operations, Value, as_interval
from exactent.laws.law import Law, is_rational, rough_law, weights_of
from exactent.series.derivation import CUMULANTS, check_order, max_order
from exactent.series.evaluation import SHARED_BITS, SHARED_ORDERS, enclose_coefficients, enclose_partial_sum, law_sums

BASHARIN = "basharin-as-printed"
NAMES = ("asymptotic", "first-order", "second-order", "third-order", "optimal", BASHARIN)
# The series that each quantity's approximation is made of.
MOMENTS_IN = {
    **{"mean": ("mean",), "bias": ("mean",), "rmse": ("mean", "variance")},
    **{"variance": ("variance",), "standard_deviation": ("variance",)},
}
OPTIMAL_DIGITS = 250  # "optimal" stops at a term this small, even if the terms still fall

_SHARED_FIXED_BITS = 128  # precisions are rounded up to a multiple, so that the cache serves
_LIKELY_SPARE_DIGITS = 3
_ORDERS = {"first-order": 1, "second-order": 2, "third-order": 3}


class Approximant(NamedTuple):
    """An approximation at one law and n. `enclose(bits)` is in nats. An error is followed to `most_lre` digits.

    `likely_lre` is a guess, which only chooses the first precision.
    """

    enclose: Callable[[int], Interval]
    note: str = ""
    most_lre: int = 5000
    likely_lre: float = 15


def series_order(name: str, quantity: str) -> int | None:
    """The order of a name that stands for a partial sum."""
    match = re.fullmatch(r"order-([0-9]{1,9})", name)
    return CUMULANTS.index(quantity) if name == "asymptotic" else int(match[1]) if match else _ORDERS.get(name)


def is_name(text: str) -> bool:
    return text in NAMES or series_order(text, "mean") is not None


def check_name(name: str, quantities: Sequence[str], estimator: Estimator) -> str:
    if not is_name(name):
        raise InputError(f"unknown approximation {quoted(name)}: choose from {', '.join(NAMES)}, order-R")
    if name == BASHARIN and not estimator.is_plug_in:
        raise InputError(f"{BASHARIN} is a formula for the plug-in, and not for {quoted(estimator.name)}")
    if not any(applies(name, quantity) for quantity in quantities):
        raise InputError(
            f"the skewness and the kurtosis have only their leading term, 'asymptotic', not {quoted(name)}"
        )
    for moment in {moment for quantity in quantities for moment in MOMENTS_IN.get(quantity, ())}:
        check_order(moment, series_order(name, moment) or 0, estimator)
    return name


def default_names(quantities: Sequence[str], estimator: Estimator) -> list[str]:
    """Those of NAMES that there are for some of the quantities."""
    names = [name for name in NAMES if any(applies(name, quantity) for quantity in quantities)]
    return names if estimator.is_plug_in else [name for name in names if name not in ("optimal", BASHARIN)]


def applies(name: str, quantity: str) -> bool:
    return quantity not in SHAPE or name in ("asymptotic", "first-order", "order-1")


def from_bias_and_variance(quantity: str, law_value: Value, bias: Value, variance: Value, bits: int) -> Value:
    """Any quantity but the shape. What MOMENTS_IN does not name for it is not looked at."""
    do = Operations(bits)
    if quantity == "mean":
        return do.add(law_value, bias)
    if quantity in ("bias", "variance"):
        return bias if quantity == "bias" else variance
    square = do.extreme(max, variance, mpq(0))  # at small n a partial sum may be negative
    if quantity == "rmse":
        square = do.add(square, do.power(bias, mpq(2)))
    return do.power(square, mpq(1, 2))


def approximants(
    name: str, law: Law, n: int, quantities: Sequence[str], estimator: Estimator | None = None
) -> dict[str, Approximant]:
    """By quantity, for those that the name applies to. The estimator defaults to the plug-in."""
    estimator = estimator or parse_estimator(PLUG_IN)
    return {x: _named(name, law, n, x, estimator) for x in quantities if applies(name, x)}


def _named(name: str, law: Law, n: int, quantity: str, estimator: Estimator) -> Approximant:
    if quantity in SHAPE:
        uniform = is_rational(law) and len(weights_of(law)[0]) == 1
        note = "chi-square limit" if uniform else ""
        return Approximant(partial(_leading_shape, law, n, quantity, uniform), note)

    orders, notes = {}, []
    for moment in MOMENTS_IN[quantity]:
        if name == "optimal":
            orders[moment], note = optimal_order(law, n, moment, estimator)
            notes.append(note)
        else:
            orders[moment] = series_order(name, moment) or 0

    def enclose(bits: int) -> Interval:
        if name == "optimal" and quantity in ("bias", "standard_deviation", "rmse"):
            bits += -bits % SHARED_BITS  # long series are slow to enclose
        elif name != BASHARIN and quantity in orders:
            return enclose_partial_sum(law, n, quantity, orders[quantity], bits, estimator)
        parity = n % 2 if law.support == 2 and not estimator.is_plug_in else None
        series = {x: named_coefficients(name, law, x, order, bits, estimator, parity) for x, order in orders.items()}
        constant = mpq(0)
        if estimator.is_custom and "mean" in series:  # a user's term may not tend to the entropy
            constant = series["mean"][0] - enclose_law_value(estimator, law, bits + 16)
        return as_interval(partial_sums(quantity, series, mpq(n), bits + 16, constant), bits + 16)

    likely = math.log10(n) if name == BASHARIN else _likely_lre(law, n, min(orders.values()))
    return Approximant(enclose, "; ".join(dict.fromkeys(notes)), likely_lre=likely)


def named_coefficients(
    name: str, law: Law, moment: str, order: int, bits: int, estimator: Estimator, parity: int | None = None
) -> Sequence[Value]:
    """Those of the powers of 1/n in the approximation's mean or variance, where `order` is that of its series."""
    if name != BASHARIN:
        return enclose_coefficients(law, moment, order, bits + -bits % _SHARED_FIXED_BITS, estimator, parity)
    # His corrections are in bits, and the paper sets them beside an H in nats.
    sums = law_sums(law, bits)
    entropy, log_2 = -sums[-1, 1], log_of(2, sums.bits)
    if moment == "mean":
        return [entropy, (1 - law.support) / (2 * log_2)]
    return [mpq(0), sums[-1, 2] / log_2**2 - entropy**2]


def partial_sums(
    quantity: str, coefficients: Mapping[str, Sequence[Value]], n: Value, bits: int, constant_bias: Value = 0
) -> Value:
    """The quantity that these series of the mean and the variance give. `n` is exact, or a FunctionOfN."""
    law_value, *corrections = coefficients.get("mean", [mpq(0)])
    bias = in_powers_of(n, [constant_bias, *corrections], bits)
    variance = in_powers_of(n, coefficients.get("variance", []), bits)
    return from_bias_and_variance(quantity, law_value, bias, variance, bits)


def in_powers_of(n: Value, coefficients: Sequence[Value], bits: int) -> Value:
    """The sum of coefficients[r] / n^r."""
    do = Operations(bits)
    inverse, total = do.power(n, mpq(-1)), mpq(0)
    for coefficient in reversed(coefficients):
        total = do.add(do.multiply(total, inverse), coefficient)
    return total


def _likely_lre(law: Law, n: int, order: int) -> float:
    """The term of order r is about r! / (n p)^r of the first, for the smallest p, or a little less."""
    cells, total = weights_of(rough_law(law))
    log_expected = math.log(n) + (rough_log2(cells[0][0]) - rough_log2(total)) * math.log(2)
    return max((order + 1) * log_expected - math.lgamma(order + 1), 0) / math.log(10) + _LIKELY_SPARE_DIGITS


def _leading_shape(law: Law, n: int, quantity: str, uniform: bool, bits: int) -> Interval:
    """The r-th cumulant starts at n^(1-r), and for a uniform law at n^-r."""

    def leading(r: int) -> Interval:
        power = r - 1 + uniform
        return enclose_coefficients(law, CUMULANTS[r - 1], power, bits)[power] / Interval.of(n**power, bits + 16)

    variance = leading(2)
    return leading(3) / (variance * variance.sqrt()) if quantity == "skewness" else leading(4) / variance**2


def optimal_order(law: Law, n: int, quantity: str, estimator: Estimator) -> tuple[int, str]:
    """The order of the smallest term that is not zero. The search ends well past it, or at a stated limit."""
    limit = max_order(quantity, estimator)
    for last in (min(shared, limit) for shared in SHARED_ORDERS):
        sizes = {r: size - r * math.log10(n) for r, size in _coefficient_sizes(law, quantity, last, estimator).items()}
        if not sizes:
            return 0, "order 0"
        first = sizes[min(sizes)]
        negligible = [r for r, size in sizes.items() if size < first - OPTIMAL_DIGITS]
        best = negligible[0] if negligible else min(sizes, key=sizes.__getitem__)
        if negligible or 3 * best + 10 < 2 * last or last == limit:
            break
    return best, f"order {best}" + ("; the terms still fall" if negligible or best >= limit - 1 else "")


@lru_cache(maxsize=16)
def _coefficient_sizes(law: Law, quantity: str, order: int, estimator: Estimator) -> dict[int, float]:
    """log10 of those that are not zero, by power of 1/n."""
    sizes = enumerate(
        map(
            abs, enclose_coefficients(law, quantity, order, SHARED_BITS, estimator, None if estimator.is_plug_in else 0)
        )
    )
    return {r: float(Interval(size.lower, size.upper, 64).log10()) for r, size in sizes if size.lower > 0}
