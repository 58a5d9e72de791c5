"""The diagnosis of a run: the mistakes that its values fit, and those that show in which of its cases fail."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

from exactent.verification.diagnosis.fitting import Fit, JudgedNumber, find_fits
from exactent.verification.diagnosis.mistakes import KnownMistakes, Observed, Symptom
from exactent.verification.verdict.claims import Claim
from exactent.verification.verdict.verdicts import CORRECT, ONLY_ROUNDING, WRONG, Row

Finding: TypeAlias = dict[str, Any]
Judged: TypeAlias = list[tuple[Claim[Any], Row]]

_MOST_WRONG, _MOST_CORRECT = 60, 20  # the values of a quantity that are tried, spread over its rows
_NOISE_LRE = 12  # a passing value that is closer than this may be off by the rounding of doubles alone
_WRONG_CALL = r"TypeError: .*(takes|missing|expected|multiple values) .*argument"


def diagnose(claims: Sequence[Claim[Any]], rows: Sequence[Row], known: KnownMistakes[Any]) -> list[Finding]:
    """The findings for each quantity and estimator."""
    if all(re.match(_WRONG_CALL, claim.failure) for claim in claims):
        return [_finding(claims[0], Symptom(known.wrong_call, len(claims), len(claims)), WRONG, known)]
    groups: dict[Any, Judged] = {}
    for claim, row in zip(claims, rows, strict=True):
        groups.setdefault((claim.quantity, claim.case.estimator), []).append((claim, row))
    return [finding for judged in groups.values() for finding in _findings(judged, known)]


def _findings(judged: Judged, known: KnownMistakes[Any]) -> list[Finding]:
    wrong = [(claim, row) for claim, row in judged if row["verdict"] == WRONG and not row["all_digits_right"]]
    correct = [(claim, row) for claim, row in judged if row["verdict"] == CORRECT]
    witnesses = _evidence(correct, _MOST_CORRECT, known) if known.has_one_formula else []

    suspects, verdict = _evidence(wrong, _MOST_WRONG, known), WRONG
    fits = find_fits(suspects, witnesses)
    symptoms = known.symptoms(_observed(correct, wrong, suspects, fits))
    if not fits:  # at large n a mistake can hide in values that pass
        inexact = [(claim, row) for claim, row in correct if _is_inexact(row)]
        suspects, verdict = _evidence(inexact, _MOST_CORRECT, known), CORRECT
        fits = find_fits(suspects, witnesses)

    first, cases = judged[0][0], Counter(mistake for fit in fits for mistake in fit.mistakes for _ in fit.values)
    found = [_finding(first, Symptom(name, count, len(suspects)), verdict, known) for name, count in cases.items()]
    return found + [_finding(first, symptom, WRONG, known) for symptom in symptoms if symptom.mistake not in cases]


def _evidence(judged: Judged, most: int, known: KnownMistakes[Any]) -> list[JudgedNumber]:
    """Up to `most` of the numbers that have a reference."""
    numbers = [(claim, printed, row) for claim, row in judged if row["reference"] and (printed := claim.printed())]
    step = max(-(-len(numbers) // most), 1)
    return [JudgedNumber(*number, known) for number in numbers[::step]]


def _is_inexact(row: Row) -> bool:
    if row["lre"] is None or row["all_digits_right"] or row["note"].startswith(ONLY_ROUNDING):
        return False
    return bool(row["lre"] < _NOISE_LRE)


def _observed(correct: Judged, wrong: Judged, suspects: list[JudgedNumber], fits: list[Fit]) -> list[Observed[Any]]:
    """Where some mistake fits, a wrong number that was not tried against it tells nothing."""
    tried = {id(value.claim) for value in suspects}
    explained = {id(value.claim) for fit in fits for value in fit.values}
    observed = [Observed(claim, row["lre"], True) for claim, row in correct]
    for claim, row in wrong:
        if not fits or row["reference"] is None or id(claim) in tried:
            observed.append(Observed(claim, row["lre"], id(claim) in explained))
    return observed


def _finding(claim: Claim[Any], symptom: Symptom, verdict: str, known: KnownMistakes[Any]) -> Finding:
    """The key "slip" is the earlier name of "mistake"."""
    finding: Finding = {"mistake": symptom.mistake, "slip": symptom.mistake, "quantity": claim.quantity}
    if claim.case.estimator:
        finding["estimator"] = claim.case.estimator.name
    explanation = known.explain(symptom.mistake)
    return finding | {"cases": symptom.cases, "of": symptom.tried, "explanation": explanation, "verdict": verdict}
