"""Causes that show in which samples an estimator fails, where its values fit no formula."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from exactent.laws.tally import Tally, tally_of
from exactent.verification.verdict.claims import Claim
from exactent.verification.verdict.judging import CORRECT, UNDECIDED

_SMALL_N = 46_340  # up to here, n^2 fits 32 bits
_ROUNDING_N = 2**42  # up to here, an error of n roundings leaves some digits
_GROSS_LRE = 2
_DOMINANT = 10**8  # the rest of the sample is this many times smaller than its largest count


class JudgedSample(NamedTuple):
    tally: Tally
    correct: bool
    no_number: bool
    gross: bool


class Symptom(NamedTuple):
    """It shows in `cases` of the `tried` samples that could show it."""

    slip: str
    cases: int
    tried: int


def symptoms(judged: Sequence[tuple[Claim, dict[str, Any]]]) -> list[Symptom]:
    """There are none unless most of the plain samples are right."""
    cases = [_case(claim, row) for claim, row in judged if row["verdict"] != UNDECIDED]
    plain = [case.correct for case in cases if case.tally.n <= _SMALL_N and not case.tally.cells_with(0)]
    if 2 * sum(plain) <= len(plain):
        return []

    def count(slip: str, can_show: Callable[[Tally], bool], shows: Callable[[JudgedSample], bool]) -> Symptom:
        tried = [case for case in cases if can_show(case.tally)]
        return Symptom(slip, sum(map(shows, tried)), len(tried))

    zeros = count("log-of-zero", lambda tally: tally.cells_with(0) > 0, lambda case: case.no_number)
    overflow = count("overflow", _is_large_and_even, lambda case: case.gross)
    dominant = count("share-near-1", _has_dominant_cell, lambda case: not case.correct)
    unseen = count("unseen-part-cancels", _has_few_singletons, lambda case: not case.correct)
    estimator = judged[0][0].estimator
    even_ones_hold = all(case.correct for case in cases if _is_large_and_even(case.tally))
    return [
        *[zeros] * (2 * zeros.cases > zeros.tried),
        *[unseen] * (unseen.cases > 0 and estimator is not None and estimator.family == "chao-wang-jost"),
        *[overflow] * (overflow.cases > 0),
        *[dominant] * (dominant.cases > 0 and even_ones_hold),
    ]


def _case(claim: Claim, row: dict[str, Any]) -> JudgedSample:
    """Running out of time or of memory says nothing about the arithmetic."""
    no_number = claim.printed() is None and (not claim.failure or "domain" in claim.failure)
    far_off = row["lre"] is not None and row["lre"] < _GROSS_LRE
    gross = far_off or no_number or "overflow" in claim.failure.lower()
    correct = row["verdict"] == CORRECT
    return JudgedSample(tally_of(claim.law), correct, no_number and not correct, gross and not correct)


def _is_large_and_even(tally: Tally) -> bool:
    """Such counts cancel nowhere."""
    return _SMALL_N < tally.n <= _ROUNDING_N and tally.cells[0][0] > 2 and 10 * tally.cells[-1][0] <= 9 * tally.n


def _has_few_singletons(tally: Tally) -> bool:
    """Chao, Wang and Jost's formula then multiplies a rounding error by about exp(2 f2 / f1), over 2e4."""
    return 0 < 5 * tally.cells_with(1) <= tally.cells_with(2)


def _has_dominant_cell(tally: Tally) -> bool:
    largest = tally.cells[-1][0]
    return 0 < (tally.n - largest) * _DOMINANT < largest
