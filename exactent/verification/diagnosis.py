"""Names the known slip that wrong values fit. A fit is evidence, and no proof."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from gmpy2 import mpq

from exactent.accuracy.floating import Arithmetic, hutcheson
from exactent.arithmetic.interval import Interval, log_of
from exactent.errors import InputError
from exactent.exact.bases import BASES, in_base
from exactent.exact.moments import QUANTITIES, SHAPE, enclose
from exactent.laws.law import distinct_probabilities
from exactent.series.approximations import approximants
from exactent.verification.claims import Claim

_BITS = 100
_MOST_CLAIMS = 60  # of each quantity, spread over the wrong ones
_MOST_STEPS = 20_000_000
_LAST_ORDER = 6
_SLACK = mpq(1, 10**6)  # a slip's own rounding errors, as a share of the error that it explains
_LOOSEST_FIT, _CHANCE = 0.1, 1e-3  # the odds that noise fits one value, and that it fits all that do

_BASE_SLIPS = {"e": "nats", "2": "bits", "10": "base-10", "k": "normalized"}
_EXPLANATIONS = {
    "nats": "the values are in nats: give --base e",
    "bits": "the values are in bits, not nats: give --base 2",
    "base-10": "the logarithms are to base 10: give --base 10",
    "normalized": "the entropy is normalized to H / ln k: give --base k",
    "standard-deviation": "a standard deviation stands for the variance",
    "plain-kurtosis": "the kurtosis stands for the excess kurtosis, which is 3 less",
    "leading-term": "the leading term of the series stands for the exact value",
    "basharin-as-printed": "Basharin's formula as the paper prints it, which mixes two bases of the logarithm",
    "misprinted-variance": "Hutcheson's variance with the paper's misprint in its second sum",
    "no-covariance": "the asymptotic variance without its covariance sum",
    "zero-cells-in-k": "zero cells are counted in the k of the series",
} | {f"series-order-{r}": f"the series of order {r} stands for the exact value" for r in range(_LAST_ORDER + 1)}

Slips = tuple[str, ...]


def diagnose(wrong: Sequence[Claim]) -> list[dict[str, Any]]:
    """For each quantity, the slips that together fit the most of its wrong values."""
    found = []
    for quantity in QUANTITIES:
        claims = [claim for claim in wrong if claim.quantity == quantity and (x := claim.printed()) and x.value]
        claims = claims[:: -(-len(claims) // _MOST_CLAIMS) or 1]
        slips, cases = _best_fit([_fits(claim) for claim in claims])
        found += [
            {"slip": slip, "quantity": quantity, "cases": cases, "of": len(claims), "explanation": _EXPLANATIONS[slip]}
            for slip in slips
        ]
    return found


def _best_fit(fits: list[dict[Slips, float | None]]) -> tuple[Slips, int]:
    """The candidate that fits most often, and then the simplest. It must fit half of the values that can test it."""
    best: tuple[Slips, int] = (), 0
    for slips in sorted(dict.fromkeys(slips for fit in fits for slips in fit), key=len):
        tested = [fit[slips] for fit in fits if slips in fit]
        odds = [chance for chance in tested if chance is not None]
        if len(odds) > best[1] and 2 * len(odds) >= len(tested) and math.prod(odds) <= _CHANCE:
            best = slips, len(odds)
    return best


def _fits(claim: Claim) -> dict[Slips, float | None]:
    """By candidate: the odds that noise would fit as well as this value does, or None where it does not fit."""
    printed = claim.printed()
    try:
        (exact,) = enclose(claim.law, claim.n, [claim.quantity], _BITS)
    except InputError:
        return {}
    if printed is None:
        return {}
    gap = abs(in_base(exact, claim.quantity, claim.base, claim.law) - printed.value)
    allowed = gap * _SLACK + printed.half_unit
    if gap.contains_zero() or (chance := float(allowed / gap)) > _LOOSEST_FIT:
        return {}
    return {
        slips: chance if abs(value - printed.value).lower <= allowed.upper else None
        for slips, value in _candidates(claim, exact)
    }


def _candidates(claim: Claim, exact: Interval) -> Iterator[tuple[Slips, Interval]]:
    """Each formula, in each base and under a root."""
    law, quantity = claim.law, claim.quantity
    bases = [claim.base] if quantity in SHAPE else [base for base in BASES if base != "k" or law.k > 1]
    for (slips, nats), base in product([((), exact), *_formulas(claim)], bases):
        value = in_base(nats, quantity, base, law)
        named = slips if base == claim.base else (*slips, _BASE_SLIPS[base])
        if named:
            yield named, value
        if quantity == "variance" and value.lower >= 0:
            yield (*named, "standard-deviation"), value.sqrt()
        if quantity == "excess_kurtosis":
            yield (*named, "plain-kurtosis"), value + 3


def _formulas(claim: Claim) -> Iterator[tuple[Slips, Interval]]:
    """In nats."""
    law, n, quantity = claim.law, claim.n, claim.quantity

    def named(name: str) -> Interval:
        return approximants(name, law, n, [quantity])[quantity].enclose(_BITS)

    if quantity in SHAPE:
        yield ("leading-term",), named("asymptotic")
        return
    # k enters the mean as -k / 2n, and the variance as k / 2n^2.
    rank = 1 + QUANTITIES.index(quantity)
    for order in range(rank - 1, _LAST_ORDER + 1):
        value, slip = named(f"order-{order}"), f"series-order-{order}"
        yield (slip,), value
        if order >= rank:
            yield (slip, "zero-cells-in-k"), value + mpq(law.k - law.support, 2 * (-n) ** rank)
    yield ("basharin-as-printed",), named("basharin-as-printed")
    if quantity == "variance":
        terms = ((log_of(p, _BITS) + 1) ** 2 * (p * (1 - p) * count / n) for p, count in distinct_probabilities(law))
        yield ("no-covariance",), sum(terms, Interval.of(0, _BITS))
        doubles = Arithmetic(in_log_space=True)
        if doubles.steps(law, n, quantity) <= _MOST_STEPS:
            misprinted = float(hutcheson(law, n, quantity, doubles, as_printed=True))
            if math.isfinite(misprinted):
                yield ("misprinted-variance",), Interval.of(mpq(*misprinted.as_integer_ratio()), _BITS)
