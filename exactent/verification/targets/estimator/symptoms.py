"""The causes that show in which samples an estimator fails, where its values fit no formula."""

from collections.abc import Sequence
from typing import TypeAlias

from exactent.laws.tally import Tally, tally_of
from exactent.verification.diagnosis.mistakes import Observed, Symptom, most_are_accounted_for, symptom_in
from exactent.verification.targets.estimator.case import CountsCase

Judged: TypeAlias = Observed[CountsCase]

_SMALL_N = 46_340  # up to here, n^2 fits 32 bits
_ROUNDING_N = 2**42  # up to here, an error of n roundings leaves some digits
_GROSS_LRE = 2
_DOMINANT = 10**8  # the rest of the sample is this many times smaller than its largest count


def find_symptoms(observed: Sequence[Judged]) -> list[Symptom]:
    samples = [(tally_of(judged.claim.case.counts), judged) for judged in observed]
    if not most_are_accounted_for([x for tally, x in samples if tally.n <= _SMALL_N and not tally.cells_with(0)]):
        return []
    found = []

    with_zeros = [judged for tally, judged in samples if tally.cells_with(0)]
    undefined = sum(map(_gives_no_number, with_zeros))
    if 2 * undefined > len(with_zeros):
        found.append(Symptom("log-of-zero", undefined, len(with_zeros)))

    if observed[0].claim.case.estimator.record.allows_for_unseen:
        found += symptom_in("unseen-part-cancels", [x for tally, x in samples if _has_few_singletons(tally)])

    large = [judged for tally, judged in samples if _is_large_and_even(tally)]
    if gross := sum(map(_is_grossly_wrong, large)):
        found.append(Symptom("overflow", gross, len(large)))

    if all(judged.accounted_for for judged in large):
        found += symptom_in("share-near-1", [judged for tally, judged in samples if _has_dominant_cell(tally)])
    return found


def _gives_no_number(judged: Judged) -> bool:
    """Running out of time or of memory says nothing about the arithmetic."""
    claim = judged.claim
    return not judged.accounted_for and claim.printed() is None and (not claim.failure or "domain" in claim.failure)


def _is_grossly_wrong(judged: Judged) -> bool:
    if judged.accounted_for:
        return False
    is_far_off = judged.lre is not None and judged.lre < _GROSS_LRE
    return is_far_off or _gives_no_number(judged) or "overflow" in judged.claim.failure.lower()


def _is_large_and_even(tally: Tally) -> bool:
    """Such counts cancel nowhere."""
    return _SMALL_N < tally.n <= _ROUNDING_N and tally.cells[0][0] > 2 and 10 * tally.cells[-1][0] <= 9 * tally.n


def _has_few_singletons(tally: Tally) -> bool:
    """Chao, Wang and Jost's formula then multiplies a rounding error by about exp(2 f2 / f1), over 2e4."""
    return 0 < 5 * tally.cells_with(1) <= tally.cells_with(2)


def _has_dominant_cell(tally: Tally) -> bool:
    largest = tally.cells[-1][0]
    return 0 < (tally.n - largest) * _DOMINANT < largest
