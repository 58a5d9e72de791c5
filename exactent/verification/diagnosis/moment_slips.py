"""The known slips in computing a moment, and the values that they give."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.engines.hutcheson.floating import Arithmetic, hutcheson
from exactent.engines.plug_in import QUANTITIES, SHAPE, enclose, is_constant
from exactent.estimators.records import PLUG_IN
from exactent.exact.quantities import ERRORS
from exactent.laws.bases import BASES, in_base
from exactent.laws.law import Law, distinct_probabilities
from exactent.series.approximations import approximants
from exactent.verification.diagnosis.slips import BASE_SLIPS, BITS, LAST_ORDER, OTHER_ESTIMATOR, Candidate
from exactent.verification.verdict.claims import Claim
from exactent.verification.verdict.truth import BelowRange, true_values

_MOST_STEPS = 20_000_000  # of the misprinted sums, in doubles


def candidates(claim: Claim, *, near: bool) -> Iterator[Candidate]:
    """Each formula, in each base and under a root. `near` leaves out the costly one that is never near the truth."""
    law, quantity = claim.law, claim.quantity
    has_unit = quantity not in SHAPE and (claim.estimator is None or claim.estimator.has_unit)
    bases = [base for base in BASES if base != "k" or law.k > 1] if has_unit else [claim.base]
    formulas = list(_formulas(claim))
    if claim.n > 1 and not (quantity in SHAPE and is_constant(law, claim.n - 1)):
        formulas += [((*slips, "n-minus-1"), value) for slips, value in _formulas(replace(claim, n=claim.n - 1))]
    if quantity == "variance" and claim.is_plug_in_moment and not near:
        formulas += _misprinted_variance(law, claim.n)
    for (slips, nats), base in product(formulas, bases):
        value = in_base(nats, "mean" if quantity in ERRORS else quantity, base, law) if has_unit else nats
        named = slips if base == claim.base else (*slips, BASE_SLIPS[base])
        yield named, value
        if quantity == "variance" and value.lower >= 0:
            yield (*named, "standard-deviation"), value.sqrt()
        if quantity == "excess_kurtosis":
            yield (*named, "plain-kurtosis"), value + 3
    if quantity == "mean" and claim.is_plug_in_moment:
        yield from _n_for_another_argument(law, claim.n, dict(formulas)["series-order-0",])


def _n_for_another_argument(law: Law, n: int, entropy: Interval) -> Iterator[Candidate]:
    """What scikit-bio's shannon(counts, base) and SciPy's entropy(pk, qk) and a reader of counts make of p and n."""
    if n > 1:
        yield ("series-order-0", "n-as-base"), entropy / log_of(n, BITS)
    yield ("series-order-0", "n-as-second-law"), log_of(law.k, BITS) - entropy
    yield ("series-order-0", "n-as-a-count"), log_of(n + 1, BITS) + (entropy - log_of(n, BITS) * n) / (n + 1)


def _formulas(claim: Claim) -> Iterator[Candidate]:
    """In nats, starting with the right one."""
    if claim.is_plug_in_moment:
        yield from _plug_in_formulas(claim.law, claim.n, claim.quantity)
        return
    with contextlib.suppress(BelowRange):
        yield (), true_values(replace(claim, base="e"), [claim.quantity], BITS)[0]
    if claim.estimator and claim.estimator.is_shannon and claim.estimator.family != PLUG_IN:
        plug_in = replace(claim, base="e", estimator=None)
        yield (OTHER_ESTIMATOR + PLUG_IN,), true_values(plug_in, [claim.quantity], BITS)[0]


def _plug_in_formulas(law: Law, n: int, quantity: str) -> Iterator[Candidate]:
    def named(name: str) -> Interval:
        return approximants(name, law, n, [quantity])[quantity].enclose(BITS)

    yield (), enclose(law, n, [quantity], BITS)[0]
    if quantity in SHAPE:
        yield ("leading-term",), named("asymptotic")
        return
    # k enters the mean as -k / 2n, and the variance as k / 2n^2.
    rank = 1 + QUANTITIES.index(quantity)
    for order in range(rank - 1, LAST_ORDER + 1):
        value, slip = named(f"order-{order}"), f"series-order-{order}"
        yield (slip,), value
        if order >= rank:
            yield (slip, "zero-cells-in-k"), value + mpq(law.k - law.support, 2 * (-n) ** rank)
    yield ("basharin-as-printed",), named("basharin-as-printed")
    if quantity == "variance":
        terms = ((log_of(p, BITS) + 1) ** 2 * (p * (1 - p) * count / n) for p, count in distinct_probabilities(law))
        yield ("no-covariance",), sum(terms, Interval.of(0, BITS))


def _misprinted_variance(law: Law, n: int) -> Iterator[Candidate]:
    doubles = Arithmetic(in_log_space=True)
    if doubles.steps(law, n, "variance") <= _MOST_STEPS:
        misprinted = float(hutcheson(law, n, "variance", doubles, as_printed=True))
        if math.isfinite(misprinted):
            yield ("misprinted-variance",), Interval.of(mpq(*misprinted.as_integer_ratio()), BITS)
