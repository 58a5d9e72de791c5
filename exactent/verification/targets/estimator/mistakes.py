"""The common mistakes in computing an estimator, and the values that they give."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.numbers import read_number
from exactent.arithmetic.special import digamma
from exactent.errors import InputError
from exactent.estimators.catalogue import RECORDS
from exactent.estimators.estimator import PLUG_IN, Estimator, parse_estimator
from exactent.estimators.record import Index
from exactent.estimators.special_formulas.nonadditive import shannon, sum_over_cells
from exactent.exact.entropy import enclose_value
from exactent.laws.bases import BASES, in_base
from exactent.laws.law import Law, law_of_counts
from exactent.laws.tally import Tally, tally_of
from exactent.verification.diagnosis.mistakes import (
    BASE_MISTAKES,
    BITS,
    Candidate,
    KnownMistakes,
    Observed,
    Symptom,
    in_each_base,
    other_than,
    with_epsilon,
)
from exactent.verification.targets.estimator.case import CountsCase
from exactent.verification.targets.estimator.symptoms import find_symptoms
from exactent.verification.verdict.claims import Claim

# nsb's quadrature is too slow to try in vain.
_USUAL = [name for name, record in RECORDS.items() if record.proved and not record.parameter]
_USUAL += ["dirichlet:1/2", "dirichlet:1", "renyi:2", "tsallis:2"]
_UNPROVED_BITS = 40

_EXPLANATIONS = {
    "two-arguments": "the function cannot be called as f(counts); to verify a mean f(p, n), leave out --estimator",
    "pseudocount": "the values are the plug-in entropy after {} is added to each count",
    "empty-cells-dropped": "empty cells are dropped, where the definition counts them in k",
    "empty-cells-counted": "empty cells are counted, where the definition counts only those seen",
    "last-cell-dropped": "the last count is left out, as when a loop ends one step early",
    "first-cell-dropped": "the first count is left out, as when a loop starts one step late or reads it as n",
    "counts-as-observations": "each count is taken for one observation: the code expects raw data, and tallies them",
    "n-minus-1": "the code divides by n - 1, where the definition has n",
    "correction-in-nats": "a correction in nats is added to an entropy in another base",
    "correction-subtracted": "the bias correction has the wrong sign: add it to the plug-in entropy",
    "k-for-k-minus-1": "the correction is k / 2n, not (k - 1) / 2n",
    "digamma-of-n": "psi(n) is used in place of ln n, which is another convention",
    "exponential": "the values are exp(H), the effective number of species",
    "dominance": "the values are the chance that two draws match, which is 1 minus the index",
    "inverse-dominance": "the values are 1 over the chance that two draws match",
    "overflow": "large counts go far wrong where small ones do not, as when whole numbers overflow 32 or 64 bits",
    "log-of-zero": "samples with empty cells give no number, as 0 ln 0 does: leave those cells out of the sum",
    "unseen-part-cancels": "with few singletons, -ln A minus its first n - 1 terms cancels: sum the remaining terms",
    "share-near-1": "digits are lost where one cell holds nearly all, as when its share is rounded: use log1p",
}


class EstimatorMistakes(KnownMistakes[CountsCase]):
    explanations = _EXPLANATIONS
    wrong_call = "two-arguments"

    def candidates(self, claim: Claim[CountsCase], truth: Interval, *, passed: bool) -> Iterable[Candidate]:
        return other_than(truth, _mistaken_values(claim.case))

    def symptoms(self, observed: Sequence[Observed[CountsCase]]) -> list[Symptom]:
        return find_symptoms(observed)


def _mistaken_values(case: CountsCase) -> Iterator[Candidate]:
    asked, counts, tally = case.estimator, case.counts, tally_of(case.counts)

    # Any estimator, with the empty cells and without.
    on_all_cells = list(_of_any_estimator(asked, counts, case.base))
    yield from on_all_cells
    seen = law_of_counts(tally.seen(), "")
    on_seen_cells = on_all_cells if seen.k == counts.k else _of_any_estimator(asked, seen, case.base)
    for mistakes, value in on_seen_cells:
        yield (*mistakes, "empty-cells-dropped"), value

    # The estimator that was asked for, with a mistake in its code.
    listed = [int(read_number(entry).value) for entry in case.listed]
    for formula in (*_on_other_counts(asked, listed), *_with_other_terms(asked, counts, listed)):
        yield from in_each_base(formula, case.base, counts) if asked.has_unit else [formula]


def _value(estimator: Estimator, counts: Law) -> Interval:
    return enclose_value(estimator, counts, BITS if estimator.is_proved else _UNPROVED_BITS)


def _of_any_estimator(asked: Estimator, counts: Law, base: str) -> Iterator[Candidate]:
    """Each estimator in each of its conventions, in each base."""
    tally, plug_in = tally_of(counts), _value(parse_estimator(PLUG_IN), counts)
    in_nats: list[Candidate] = []
    for estimator in _estimators_to_try(asked):
        named = () if estimator == asked else (f"estimator:{estimator.name}",)
        with contextlib.suppress(InputError):  # undefined on these counts
            value = _value(estimator, counts)
            found = [((*named, *mistakes), x) for mistakes, x in _conventions(estimator, tally, value)]
            if estimator.has_unit:
                in_nats += found
                yield (*named, "exponential"), value.exp()
            else:
                yield from found
    for size in _pseudocounts(asked):
        shares = [((x + size) / (tally.n + tally.k * size), repeats) for x, repeats in tally.cells]
        in_nats.append(((f"pseudocount:{size}",), shannon(shares, BITS)))

    for mistakes, nats in in_nats:
        yield from in_each_base((mistakes, nats), base, counts)
        for other in BASES:
            if other != "e" and (other != "k" or counts.k > 1):
                in_other = mistakes if other == base else (*mistakes, BASE_MISTAKES[other])
                yield (*in_other, "correction-in-nats"), in_base(plug_in, "mean", other, counts) + (nats - plug_in)


def _pseudocounts(asked: Estimator) -> list[mpq]:
    prior = [asked.parameter] if _has_prior(asked) else []
    return list(dict.fromkeys([*prior, mpq(1, 2), mpq(1)]))


def _estimators_to_try(asked: Estimator) -> list[Estimator]:
    """The one that was asked for, the usual ones, and the other indices of the same order."""
    names = list(_USUAL)
    if asked.record.parameter and asked.record.parameter.is_order:
        order = asked.name.partition(":")[2]
        names += [f"{name}:{order}" for name, x in RECORDS.items() if x.parameter and x.parameter.is_order]
    found = {_identity(asked): asked}
    for name in names:
        with contextlib.suppress(InputError):  # another index may not take this order
            other = parse_estimator(name)
            found.setdefault(_identity(other), other)
    return list(found.values())


def _identity(estimator: Estimator) -> tuple[object, ...]:
    """The same for all names of one estimator, such as plug-in and renyi:1."""
    return estimator.record.name, estimator.parameter if _has_prior(estimator) else estimator.order


def _has_prior(estimator: Estimator) -> bool:
    """A parameter that is no order is the strength of a prior."""
    return estimator.record.parameter is not None and not estimator.record.parameter.is_order


def _conventions(estimator: Estimator, tally: Tally, value: Interval) -> Iterator[Candidate]:
    """Starting with ours."""
    yield (), value
    yield ("sign-flipped",), -value
    if estimator.record.index is Index.TSALLIS and estimator.order == 2:
        yield ("dominance",), 1 - value
        if not (1 - value).contains_zero():
            yield ("inverse-dominance",), 1 / (1 - value)
    if own_mistakes := _OF_PARTICULAR_ESTIMATORS.get(estimator.record.name):
        yield from own_mistakes(tally, value)


def _of_miller_madow(tally: Tally, value: Interval) -> Iterator[Candidate]:
    n, seen = tally.n, tally.species()
    yield ("empty-cells-counted",), value + mpq(tally.k - seen, 2 * n)
    yield ("k-for-k-minus-1",), value + mpq(1, 2 * n)
    yield ("correction-subtracted",), value - mpq(seen - 1, n)


def _of_grassberger(tally: Tally, value: Interval) -> Iterator[Candidate]:
    yield ("digamma-of-n",), value + digamma(Interval.of(tally.n, BITS)) - log_of(tally.n, BITS)


def _of_richness(tally: Tally, value: Interval) -> Iterator[Candidate]:
    yield ("empty-cells-counted",), value + tally.cells_with(0)


def _of_simpson(tally: Tally, value: Interval) -> Iterator[Candidate]:
    def as_int32(whole: int) -> int:
        return (whole + 2**31) % 2**32 - 2**31

    pairs = sum(as_int32(x * (x - 1)) * repeats for x, repeats in tally.cells)
    yield ("overflow",), Interval.of(1 - mpq(pairs, tally.n * (tally.n - 1)), BITS)


_OF_PARTICULAR_ESTIMATORS: dict[str, Callable[[Tally, Interval], Iterator[Candidate]]] = {
    "miller-madow": _of_miller_madow,
    "grassberger": _of_grassberger,
    "grassberger-1988": _of_grassberger,
    "richness": _of_richness,
    "simpson": _of_simpson,
}


def _on_other_counts(asked: Estimator, listed: list[int]) -> Iterator[Candidate]:
    """The right formula, on counts that were misread. The empty cells may have been dropped before."""
    for counts in dict.fromkeys([tuple(listed), tuple(filter(None, listed))]):
        misread = [
            ("last-cell-dropped", counts[:-1]),
            ("first-cell-dropped", counts[1:]),
            ("counts-as-observations", tuple(Counter(counts).values())),
        ]
        for name, other in misread:
            with contextlib.suppress(InputError):  # too few observations are left
                yield (name,), _value(asked, Law(other))


def _with_other_terms(asked: Estimator, counts: Law, listed: list[int]) -> Iterator[Candidate]:
    """The right counts, in a formula that has a term too few, n - 1 for n, or an epsilon in its logarithm."""
    try:
        value, tally = _value(asked, counts), tally_of(counts)
    except InputError:
        return
    n, seen = tally.n, list(filter(None, listed))
    ends = [("last-cell-dropped", x) for x in (listed[-1], seen[-1])]
    ends += [("first-cell-dropped", x) for x in (listed[0], seen[0])]
    with contextlib.suppress(InputError, ArithmeticError):  # the formula may have no value at n - 1
        if asked.is_sum:
            for name, count in ends:
                yield (name,), value - asked.term(n, tally.k, BITS).at(count, BITS)
        if n > 1:
            yield ("n-minus-1",), _with_n_minus_1(asked, tally)
    if not asked.is_shannon:
        return

    # Many estimators are the plug-in entropy and a correction, and the mistake may be in either part.
    plug_in = shannon(tally.shares(), BITS)
    correction = value - plug_in
    for name, count in ends:
        yield (name,), value - shannon([(mpq(count, n), 1)] if count else [], BITS)
    for mistakes, entropy in with_epsilon(tally):
        yield mistakes, entropy + correction
    if n > 1:
        ratio, inside = mpq(n, n - 1), plug_in - log_of(mpq(n, n - 1), BITS)
        for entropy in (inside * ratio, plug_in * ratio, inside, plug_in):
            yield ("n-minus-1",), entropy + correction
            yield ("n-minus-1",), entropy + correction * ratio


def _with_n_minus_1(estimator: Estimator, tally: Tally) -> Interval:
    """The estimator's formula, with n - 1 wherever it has n."""
    record, one_less = estimator.record, tally._replace(n=tally.n - 1)
    if record.value is None:
        return sum_over_cells(estimator.term(one_less.n, tally.k, BITS), tally, BITS)
    if record.needs_counts:
        raise InputError("the formula takes n for the sum of the counts")
    return record.value(one_less, estimator.parameter, BITS)
