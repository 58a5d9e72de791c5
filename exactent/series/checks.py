"""Checks the derived series against the published terms, symbolically, and against certified values."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy

from exactent.engines.plug_in import enclose
from exactent.formulas.from_sympy import formula_of
from exactent.laws.law import Law
from exactent.series.expressions import H, S, k, n, terms
from exactent.series.formula_values import enclose_formula

_ORDERS = {"mean": 6, "variance": 5}
_LAW, _SIZES, _BITS = "1,2,3,7", (10**6, 10**7), 300
_SLOPE_TOLERANCE = 0.01


class Check(NamedTuple):
    name: str
    kind: str  # "symbolic" is a proof for every law; "numerical" is a measurement on one
    passed: bool
    detail: str


def _summed(term: Any, p: Any, log_p: Any) -> Any:
    """The sum over the cells of a polynomial in p and ln p, in terms of the power sums."""
    known = {(1, 0): 1, (0, 0): k, (1, 1): -H}
    return sum(value * known.get((a, i), S(-a, i)) for (a, i), value in sympy.Poly(term, p, log_p).terms())


def _delta_method_variance() -> Any:
    """n times the paper's double sum. Twice a sum over j < l of a_j a_l is (sum a)^2 - sum a^2, for any k."""
    p, log_p = sympy.symbols("p log_p")
    a = p * (log_p + 1)
    pairs = _summed(a, p, log_p) ** 2 - _summed(a**2, p, log_p)
    return _summed(p * (1 - p) * (log_p + 1) ** 2, p, log_p) - pairs


def _published() -> list[tuple[str, str, int, Any]]:
    return [
        ("the entropy", "mean", 0, H),
        ("Basharin's bias, in nats", "mean", 1, -(k - 1) / 2),
        ("Hutcheson's second order", "mean", 2, (1 - S(1, 0)) / 12),
        ("Hutcheson's third order", "mean", 3, (S(1, 0) - S(2, 0)) / 12),
        ("no constant term", "variance", 0, 0),
        ("Basharin's variance, in nats", "variance", 1, S(-1, 2) - H**2),
        ("the delta method's double sum", "variance", 1, _delta_method_variance()),
        ("Hutcheson's second order", "variance", 2, (k - 1) / 2),
        ("Hutcheson's third order", "variance", 3, (S(1, 0) - S(1, 1) - S(1, 0) * H - 1) / 6),
    ]


def _identity(name: str, difference: Any) -> Check:
    rest = sympy.expand(difference)
    return Check(name, "symbolic", rest == 0, "equal" if rest == 0 else f"differs by {rest}")


def _chi_square_limit(derived: Callable[[str, int], list[Any]]) -> Iterator[Check]:
    """For the uniform law, 2 n (ln k - H) tends to chi-square, whose r-th cumulant is 2^(r-1) (r-1)! (k - 1)."""
    for r, quantity in enumerate(("variance", "third_cumulant", "fourth_cumulant"), 2):
        series = sympy.Add(*(term * n ** (r - power) for power, term in enumerate(derived(quantity, r))))
        uniform = series.replace(S, lambda j, i: k ** (j + 1) * (-H) ** i)
        expected = (-1) ** r * math.factorial(r - 1) * (k - 1) / 2
        yield _identity(f"{quantity}, n^-{r}: the uniform law's chi-square limit", uniform - expected)


def _decay(quantity: str, series: list[Any]) -> Iterator[Check]:
    law = Law(_LAW)
    exact = [enclose(law, size, [quantity], _BITS)[0] for size in _SIZES]
    for order in range(len(series)):
        partial = formula_of(sympy.Add(*(term / n**power for power, term in enumerate(series[: order + 1]))))
        before, after = (enclose_formula(partial, law, size, _BITS) - x for size, x in zip(_SIZES, exact, strict=True))
        slope = math.log(abs(float(after / before))) / math.log(_SIZES[1] / _SIZES[0])
        passed = abs(slope + order + 1) < _SLOPE_TOLERANCE
        yield Check(f"{quantity}: error after order {order}", "numerical", passed, f"falls as n^{slope:.4f}")


def check(derived: Callable[[str, int], list[Any]] = terms) -> list[Check]:
    """Check the derived series, or those of another function like `terms`.

    >>> import exactent
    >>> all(check.passed for check in exactent.series.check())
    True
    """
    series = {quantity: derived(quantity, order) for quantity, order in _ORDERS.items()}
    checks = [
        _identity(f"{quantity}, n^-{power}: {source}", series[quantity][power] - published)
        for source, quantity, power, published in _published()
    ]
    return [*checks, *_chi_square_limit(derived), *(item for pair in series.items() for item in _decay(*pair))]
