"""The values that mistakes in computing a moment give."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.engines.hutcheson.floating import Arithmetic, hutcheson
from exactent.engines.plug_in import QUANTITIES, SHAPE, enclose
from exactent.estimators.estimator import PLUG_IN
from exactent.laws.law import Law, rough_law, rounded_probabilities
from exactent.series.approximations import approximants
from exactent.verification.diagnosis.mistakes import BITS, Candidate, in_each_base
from exactent.verification.targets.moments.case import MomentCase
from exactent.verification.verdict.claims import BelowRange

_MOST_STEPS = 20_000_000  # of the misprinted sums, in doubles


def mistaken_values(case: MomentCase, quantity: str, last_order: int, *, with_misprint: bool) -> Iterator[Candidate]:
    """Each formula, with n and with n - 1, in each base and under a root. The misprinted variance is costly."""
    law, is_plug_in = case.law, case.is_plug_in_moment(quantity)
    formulas = list(_formulas(case, quantity, last_order))
    one_less = replace(case, n=case.n - 1)
    if one_less.n > 0 and not one_less.why_undefined(quantity):
        formulas += [((*mistakes, "n-minus-1"), x) for mistakes, x in _formulas(one_less, quantity, last_order)]
    if quantity == "variance" and is_plug_in and with_misprint:
        formulas += _misprinted_variance(law, case.n)

    has_unit = case.has_unit and quantity not in SHAPE
    for formula in formulas:
        for mistakes, value in in_each_base(formula, case.base, law, quantity) if has_unit else [formula]:
            yield mistakes, value
            if quantity == "variance" and value.lower >= 0:
                yield (*mistakes, "standard-deviation"), value.sqrt()
            if quantity == "excess_kurtosis":
                yield (*mistakes, "plain-kurtosis"), value + 3
    if quantity == "mean" and is_plug_in:
        yield from _n_for_another_argument(law, case.n, dict(formulas)["series-order-0",])


def _n_for_another_argument(law: Law, n: int, entropy: Interval) -> Iterator[Candidate]:
    """What scikit-bio's shannon(counts, base) and SciPy's entropy(pk, qk) and a reader of counts make of p and n."""
    if n > 1:
        yield ("series-order-0", "n-as-base"), entropy / log_of(n, BITS)
    yield ("series-order-0", "n-as-second-law"), log_of(law.k, BITS) - entropy
    yield ("series-order-0", "n-as-a-count"), log_of(n + 1, BITS) + (entropy - log_of(n, BITS) * n) / (n + 1)


def _formulas(case: MomentCase, quantity: str, last_order: int) -> Iterator[Candidate]:
    """In nats, starting with the right one."""
    if case.is_plug_in_moment(quantity):
        yield from _plug_in_formulas(case.law, case.n, quantity, last_order)
        return
    with contextlib.suppress(BelowRange):
        yield (), replace(case, base="e").enclose([quantity], BITS)[0]
    if case.estimator and case.estimator.is_shannon and not case.estimator.is_plug_in:
        yield (f"estimator:{PLUG_IN}",), replace(case, base="e", estimator=None).enclose([quantity], BITS)[0]


def _plug_in_formulas(law: Law, n: int, quantity: str, last_order: int) -> Iterator[Candidate]:
    def approximation(name: str) -> Interval:
        return approximants(name, law, n, [quantity])[quantity].enclose(BITS)

    yield (), enclose(law, n, [quantity], BITS)[0]
    if quantity in SHAPE:
        yield ("leading-term",), approximation("asymptotic")
        return
    # k enters the mean as -k / 2n, and the variance as k / 2n^2.
    power = 1 + QUANTITIES.index(quantity)
    for order in range(power - 1, last_order + 1):
        value, name = approximation(f"order-{order}"), f"series-order-{order}"
        yield (name,), value
        if order >= power:
            yield (name, "zero-cells-in-k"), value + mpq(law.k - law.support, 2 * (-n) ** power)
    yield ("basharin-as-printed",), approximation("basharin-as-printed")
    if quantity == "variance":
        cells = rounded_probabilities(law, 2 * BITS)
        terms = ((log_of(p, BITS) + 1) ** 2 * (p * (1 - p) * count / n) for p, count in cells)
        yield ("no-covariance",), sum(terms, Interval.of(0, BITS))


def _misprinted_variance(law: Law, n: int) -> Iterator[Candidate]:
    doubles, law = Arithmetic(in_log_space=True), rough_law(law)
    if doubles.steps(law, n, "variance") <= _MOST_STEPS:
        misprinted = float(hutcheson(law, n, "variance", doubles, as_printed=True))
        if math.isfinite(misprinted):
            yield ("misprinted-variance",), Interval.of(mpq(*misprinted.as_integer_ratio()), BITS)
