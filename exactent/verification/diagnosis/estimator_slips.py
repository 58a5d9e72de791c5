"""The known slips in computing an estimator, and the values that they give."""

import contextlib
from collections.abc import Iterator
from itertools import product

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.special import digamma
from exactent.errors import InputError
from exactent.estimators.records import NAMES, PLUG_IN, Estimator, parse_estimator
from exactent.estimators.special_formulas.nonadditive import shannon
from exactent.exact.entropy import enclose_value
from exactent.laws.bases import BASES, in_base
from exactent.laws.law import Law, law_of_counts
from exactent.laws.tally import Tally, tally_of
from exactent.verification.diagnosis.slips import BASE_SLIPS, BITS, OTHER_ESTIMATOR, PSEUDOCOUNT, Candidate, Slips
from exactent.verification.verdict.claims import Claim

_USUAL = [name for name in NAMES if ":" not in name and name != "nsb"]  # whose quadrature is too slow to try in vain
_USUAL += ["dirichlet:1/2", "dirichlet:1", "renyi:2", "tsallis:2"]
_NSB_BITS = 40


def candidates(claim: Claim, truth: Interval) -> Iterator[Candidate]:
    """Each estimator in each convention and base, with the empty cells and without. None of them is the truth."""
    assert claim.estimator is not None
    samples: dict[Slips, Law] = {(): claim.law}
    samples["empty-cells-dropped",] = law_of_counts(tally_of(claim.law).seen(), "")
    computed: dict[Law, list[Candidate]] = {}
    for dropped, counts in samples.items():
        if counts not in computed:
            computed[counts] = list(_variants(claim.estimator, counts, claim.base))
        for slips, value in computed[counts]:
            if not (value - truth).contains_zero():
                yield (*slips, *dropped), value


def _variants(asked: Estimator, counts: Law, base: str) -> Iterator[Candidate]:
    tally, plug_in = tally_of(counts), enclose_value(parse_estimator(PLUG_IN), counts, BITS)
    formulas: list[Candidate] = []
    for estimator in _estimators(asked):
        named: Slips = () if estimator == asked else (OTHER_ESTIMATOR + estimator.name,)
        with contextlib.suppress(InputError):  # undefined on these counts
            value = enclose_value(estimator, counts, BITS if estimator.is_proved else _NSB_BITS)
            found = [((*named, *slips), x) for slips, x in _conventions(estimator, tally, value)]
            if estimator.has_unit:
                formulas += found
                yield (*named, "exponential"), value.exp()
            else:
                yield from found
    for size in dict.fromkeys([*([asked.parameter] if asked.family == "dirichlet" else []), mpq(1, 2), mpq(1)]):
        shares = [((x + size) / (tally.n + tally.k * size), repeats) for x, repeats in tally.cells]
        formulas.append(((f"{PSEUDOCOUNT}{size}",), shannon(shares, BITS)))
    for (slips, nats), other in product(formulas, (name for name in BASES if name != "k" or counts.k > 1)):
        named = slips if other == base else (*slips, BASE_SLIPS[other])
        yield named, in_base(nats, "mean", other, counts)
        if other != "e":
            yield (*named, "correction-in-nats"), in_base(plug_in, "mean", other, counts) + (nats - plug_in)


def _estimators(asked: Estimator) -> list[Estimator]:
    """The one that was asked for, the usual ones, and the other entropy of the same order."""
    twins = [f"{family}:{asked.name.partition(':')[2]}" for family in ("renyi", "tsallis")]
    found = {(asked.family, asked.parameter): asked}
    for name in _USUAL + twins * (asked.family in ("renyi", "tsallis")):
        with contextlib.suppress(InputError):  # the twin's order may be past its limit
            other = parse_estimator(name)
            found.setdefault((other.family, other.parameter), other)
    return list(found.values())


def _conventions(estimator: Estimator, tally: Tally, value: Interval) -> Iterator[Candidate]:
    """Starting with ours."""
    family, n, empty = estimator.family, tally.n, tally.cells_with(0)
    yield (), value
    if family == "miller-madow":
        yield ("empty-cells-counted",), value + mpq(empty, 2 * n)
        yield ("k-for-k-minus-1",), value + mpq(1, 2 * n)
    if family == "richness":
        yield ("empty-cells-counted",), value + empty
    if family.startswith("grassberger"):
        yield ("digamma-of-n",), value + digamma(Interval.of(n, BITS)) - log_of(n, BITS)
    if family == "simpson" or (family == "tsallis" and estimator.parameter == 2):
        yield ("dominance",), 1 - value
        if not (1 - value).contains_zero():
            yield ("inverse-dominance",), 1 / (1 - value)
    if family == "simpson":
        pairs = sum(_as_int32(x * (x - 1)) * repeats for x, repeats in tally.cells)
        yield ("overflow",), Interval.of(1 - mpq(pairs, n * (n - 1)), BITS)


def _as_int32(whole: int) -> int:
    return (whole + 2**31) % 2**32 - 2**31
