"""The named approximations."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from exactent.arithmetic.interval import Interval, log_of, rough_log2
from exactent.engines.plug_in import SHAPE
from exactent.errors import InputError, quoted
from exactent.laws.law import Law, is_rational, rough_law, weights_of
from exactent.series.derivation import CUMULANTS, MAX_ORDER, check_order
from exactent.series.evaluation import SHARED_BITS, SHARED_ORDERS, enclose_coefficients, enclose_partial_sum, law_sums

NAMES = ("asymptotic", "first-order", "second-order", "third-order", "optimal", "basharin-as-printed")
OPTIMAL_DIGITS = 250  # "optimal" stops at a term this small, even if the terms still fall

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


def check_name(name: str, quantities: Sequence[str]) -> str:
    if not is_name(name):
        raise InputError(f"unknown approximation {quoted(name)}: choose from {', '.join(NAMES)}, order-R")
    if not any(applies(name, quantity) for quantity in quantities):
        raise InputError(
            f"the skewness and the kurtosis have only their leading term, 'asymptotic', not {quoted(name)}"
        )
    for quantity in set(quantities) - set(SHAPE):
        check_order(quantity, series_order(name, quantity) or 0)
    return name


def applies(name: str, quantity: str) -> bool:
    return quantity not in SHAPE or name in ("asymptotic", "first-order", "order-1")


def approximants(name: str, law: Law, n: int, quantities: Sequence[str]) -> dict[str, Approximant]:
    """By quantity, for those that the name applies to."""
    return {quantity: _named(name, law, n, quantity) for quantity in quantities if applies(name, quantity)}


def _named(name: str, law: Law, n: int, quantity: str) -> Approximant:
    if quantity in SHAPE:
        uniform = is_rational(law) and len(weights_of(rough_law(law))[0]) == 1
        return Approximant(lambda bits: _leading_shape(law, n, quantity, uniform, bits), "chi-square limit" * uniform)
    if name == "basharin-as-printed":
        return Approximant(lambda bits: _basharin_as_printed(law, n, quantity, bits), likely_lre=math.log10(n))
    fixed = series_order(name, quantity)
    order, note = optimal_order(law, n, quantity) if fixed is None else (fixed, "")
    likely = _likely_lre(law, n, order)
    return Approximant(lambda bits: enclose_partial_sum(law, n, quantity, order, bits), note, likely_lre=likely)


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


def _basharin_as_printed(law: Law, n: int, quantity: str, bits: int) -> Interval:
    """His corrections are in bits, and the paper sets them beside an H in nats."""
    sums = law_sums(law, bits)
    entropy, log_2 = -sums[-1, 1], log_of(2, sums.bits)
    return (
        entropy - (law.support - 1) / (log_2 * 2 * n)
        if quantity == "mean"
        else (sums[-1, 2] / log_2**2 - entropy**2) / n
    )


def optimal_order(law: Law, n: int, quantity: str) -> tuple[int, str]:
    """The order of the smallest term that is not zero. The search ends well past it, or at a stated limit."""
    limit = MAX_ORDER[quantity]
    for last in SHARED_ORDERS:
        sizes = {r: size - r * math.log10(n) for r, size in _coefficient_sizes(law, quantity, last).items()}
        if not sizes:
            return 0, "order 0"
        first = sizes[min(sizes)]
        negligible = [r for r, size in sizes.items() if size < first - OPTIMAL_DIGITS]
        best = negligible[0] if negligible else min(sizes, key=sizes.__getitem__)
        if negligible or 3 * best + 10 < 2 * last or last == limit:
            break
    return best, f"order {best}" + ("; the terms still fall" if negligible or best >= limit - 1 else "")


@lru_cache(maxsize=16)
def _coefficient_sizes(law: Law, quantity: str, order: int) -> dict[int, float]:
    """log10 of those that are not zero, by power of 1/n."""
    sizes = enumerate(map(abs, enclose_coefficients(law, quantity, order, SHARED_BITS)))
    return {r: float(Interval(size.lower, size.upper, 64).log10()) for r, size in sizes if size.lower > 0}
