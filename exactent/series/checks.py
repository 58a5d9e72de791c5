"""Checks the derived series against the published terms and each other, symbolically, and against certified values."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy

from exactent.engines.plug_in import enclose
from exactent.errors import quoted
from exactent.estimators.catalogue import RECORDS
from exactent.estimators.estimator import PLUG_IN, Estimator, EstimatorLike, parse_estimator
from exactent.exact.quantities import MomentProblem
from exactent.formulas.from_sympy import formula_of
from exactent.laws.law import Law
from exactent.series.expressions import H, S, expansion, k, n, terms
from exactent.series.formula_values import enclose_formula
from exactent.series.from_term import derive_from_term
from exactent.series.symbolic_terms import term_parts

_ORDERS = {"mean": 6, "variance": 5}
_LAW, _SIZES, _BITS = "1,2,3,7", (10**6, 10**7), 300
_SLOPE_TOLERANCE = 0.01
_ESTIMATOR_ORDERS = {"mean": 6, "variance": 3}
_NEGLIGIBLE_DIGITS = 80
_PARAMETER = "2/3"  # of the estimators that have one
_TWO_CELLS = "2,5"
_CUSTOM_SIZES = (10**4, 10**5)  # the exact moments of a user's term take longer as n grows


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


def _two_derivations(series: dict[str, list[Any]]) -> Iterator[Check]:
    for quantity, coefficients in series.items():
        order = len(coefficients) - 1
        pairs = zip(coefficients, derive_from_term(parse_estimator(PLUG_IN), quantity, order), strict=True)
        difference = sympy.Add(*((fast - by_sympy) / n**power for power, (fast, by_sympy) in enumerate(pairs)))
        yield _identity(f"{quantity}, to n^-{order}: sympy's derivation", difference)


def _known_biases() -> Iterator[Check]:
    """Miller's correction leaves the plug-in's second term, the jackknife reverses it, and Zhang's leaves none."""
    second = (1 - S(1, 0)) / (12 * n**2)
    for name, order, known in (("miller-madow", 2, second), ("jackknife", 2, -second), ("zhang", 6, 0)):
        yield _identity(f"{name}, bias to n^-{order}", expansion("mean", order, estimator=name) - H - known)


def _against_certified_values(estimator: Estimator) -> Iterator[Check]:
    name = quoted(estimator.name, 30) if estimator.is_custom else estimator.name
    even = _CUSTOM_SIZES if estimator.is_custom else _SIZES
    for quantity, order in _ESTIMATOR_ORDERS.items():
        label = f"{name}, {quantity}: error after order {order}"
        yield _error_falls(label, estimator, quantity, Law(_LAW), even)
    if term_parts(estimator)[1] != 0:
        for parity, sizes in (("even", even), ("odd", (even[0] + 1, even[1] + 1))):
            label = f"{name}, variance: two cells, {parity} n"
            yield _error_falls(label, estimator, "variance", Law(_TWO_CELLS), sizes)


def _error_falls(label: str, estimator: Estimator, quantity: str, law: Law, sizes: tuple[int, int]) -> Check:
    """The error may fall faster than the next power of 1/n, whose coefficient can be 0. A wrong term falls slower."""
    order = _ESTIMATOR_ORDERS[quantity]
    partial = formula_of(expansion(quantity, order, estimator=estimator))
    before, after = (
        enclose_formula(partial, law, size, _BITS)
        - MomentProblem(estimator, law, size).enclose([quantity], _BITS)[0].at(0)
        for size in sizes
    )
    if (abs(after) * 10**_NEGLIGIBLE_DIGITS).upper < 1:
        return Check(label, "numerical", True, f"below 1e-{_NEGLIGIBLE_DIGITS}")
    slope = math.log(abs(float(after) / float(before))) / math.log(sizes[1] / sizes[0])
    return Check(label, "numerical", slope + order + 1 < _SLOPE_TOLERANCE, f"falls as n^{slope:.4f}")


def _other_estimators() -> list[Estimator]:
    records = [record for record in RECORDS.values() if record.term and record.name != PLUG_IN]
    return [parse_estimator(f"{record.name}:{_PARAMETER}" if record.parameter else record.name) for record in records]


def check(derived: Callable[[str, int], list[Any]] = terms, *, estimator: EstimatorLike | None = None) -> list[Check]:
    """Check the series of every named sum over cells, or else of one `estimator`, which may be a term of one's own.

    `derived` is another function like `terms`, whose series are then checked instead of the plug-in's.

    >>> import exactent
    >>> all(check.passed for check in exactent.series.check(estimator="jackknife"))
    True
    """
    if estimator is not None:
        chosen = parse_estimator(estimator)
        return _check_plug_in(derived) if chosen.is_plug_in else list(_against_certified_values(chosen))
    checks = [*_check_plug_in(derived), *_known_biases()]
    for other in _other_estimators():
        checks += _against_certified_values(other)
    return checks


def _check_plug_in(derived: Callable[[str, int], list[Any]]) -> list[Check]:
    series = {quantity: derived(quantity, order) for quantity, order in _ORDERS.items()}
    checks = [
        _identity(f"{quantity}, n^-{power}: {source}", series[quantity][power] - published)
        for source, quantity, power, published in _published()
    ]
    checks += [*_chi_square_limit(derived), *_two_derivations(series)]
    for quantity, coefficients in series.items():
        checks += _decay(quantity, coefficients)
    return checks
