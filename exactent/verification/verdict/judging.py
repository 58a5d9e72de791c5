"""The verdict on a claim. Each is proved, or else it is "undecided"."""

import re
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from exactent.accuracy.lre import caveats, relative_error, settle_accuracy
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numbers import MAX_NUMBER_LENGTH
from exactent.arithmetic.precision import MAX_DIGITS, bits_for, refine, round_enclosure
from exactent.engines.plug_in import SHAPE, is_constant
from exactent.errors import InputError, quoted
from exactent.reading.numerals import is_missing
from exactent.verification.verdict.claims import SKIP, Claim, Printed
from exactent.verification.verdict.standard import FEWEST_DIGITS, Standard
from exactent.verification.verdict.truth import BelowRange, rounding_of_doubles, true_values

CORRECT, WRONG, UNDECIDED = "correct", "wrong", "undecided"
NO_ERROR = "no error found; the LRE is at least this"
TOO_SHORT = f"fewer than {FEWEST_DIGITS} significant digits confirm nothing"
ONLY_ROUNDING = "off only by the rounding of doubles"

_FIRST_DIGITS = 60  # longer values are followed only as far as they prove right
_SHOWN_DIGITS = 17
_SPARE_DIGITS = 30  # an error is looked for this far past the last printed digit
_TIE_DIGITS = 60  # what cannot be told apart this many digits past the last printed one is taken to coincide
_ZERO_DIGITS = 12  # what sound doubles leave of a value that is exactly 0 is below 1e-12
_CAN_VANISH = ("variance", "bias", "rmse")  # of some estimators, these fall like exp(-n p)
_TINY = re.compile(r"[-+]?[0-9.]+e-[0-9]+", re.IGNORECASE)
_UNDEFINED = re.compile(r"[-+]?(nan(32|\(\w*\))?|undefined|indeterminate|#div/0!|#num!)", re.IGNORECASE)


def judge_point(task: tuple[Sequence[Claim], Standard]) -> list[dict[str, Any]]:
    """The rows of claims that share a law, n, base and estimator."""
    claims, standard = task
    rows = [_without_reference(claim) for claim in claims]
    kinds = {i: _kind(claim) for i, claim in enumerate(claims) if not rows[i]}
    for kind in dict.fromkeys(kinds.values()):
        chosen = [i for i in kinds if kinds[i] == kind]
        try:
            judged = _against_reference([claims[i] for i in chosen], standard)
        except BelowRange as error:
            excused = [_is_rounded_zero(claims[i]) and not standard.strict for i in chosen]
            judged = [
                row_of(claims[i], UNDECIDED if x else WRONG, str(error)) for i, x in zip(chosen, excused, strict=True)
            ]
        except InputError as error:
            judged = [row_of(claims[i], UNDECIDED, str(error)) for i in chosen]
        for i, row in zip(chosen, judged, strict=True):
            rows[i] = row
    return rows


def _kind(claim: Claim) -> str:
    """Claims of a kind are enclosed together. One kind may be out of reach where another is not."""
    if not claim.is_plug_in_moment:
        return claim.quantity
    return "shape" if claim.quantity in SHAPE else "moments"


def _is_rounded_zero(claim: Claim) -> bool:
    printed = claim.printed()
    return printed is not None and printed.value == 0 and bool(printed.half_unit)


def row_of(claim: Claim, verdict: str, note: str) -> dict[str, Any]:
    """A row with no LRE."""
    return {
        **claim.setting(),
        "value": claim.text[:MAX_DIGITS],
        **{"reference": None, "lre": None, "verdict": verdict, "all_digits_right": False, "note": note},
    }


def _without_reference(claim: Claim) -> dict[str, Any]:
    """The row of a claim that needs no certified value, and else an empty one."""
    if claim.failure:
        return row_of(claim, WRONG, claim.failure)
    if claim.text in ("", SKIP):
        return row_of(claim, UNDECIDED, "skipped" if claim.text else "no value")
    printed = claim.printed()
    if len(claim.text) > MAX_NUMBER_LENGTH or (printed and printed.digits > MAX_DIGITS):
        return row_of(claim, UNDECIDED, f"the value is longer than the limit of {MAX_DIGITS} digits")
    if reason := _why_undefined(claim):
        says_so = _UNDEFINED.fullmatch(claim.text) or is_missing(claim.text)
        return row_of(claim, CORRECT if says_so else WRONG, f"undefined, because {reason}")
    if not printed and not claim.is_plug_in_moment and claim.quantity in _CAN_VANISH and _TINY.fullmatch(claim.text):
        return row_of(claim, UNDECIDED, "the value is below the range that can be judged")
    return {} if printed else row_of(claim, WRONG, f"{quoted(claim.text)} is not a finite number")


def _why_undefined(claim: Claim) -> str:
    if claim.estimator and claim.estimator.family == "simpson" and claim.n == 1:
        return "there is no pair of observations"
    return "the variance is zero" if claim.quantity in SHAPE and is_constant(claim.law, claim.n) else ""


def _against_reference(claims: Sequence[Claim], standard: Standard) -> list[dict[str, Any]]:
    printed = [value for claim in claims if (value := claim.printed())]
    quantities = list({claim.quantity: None for claim in claims})

    def attempt(bits: int) -> list[dict[str, Any]] | None:
        references = dict(zip(quantities, true_values(claims[0], quantities, bits), strict=True))
        rows = [_judge(*pair, references[pair[0].quantity], standard) for pair in zip(claims, printed, strict=True)]
        return rows if all(rows) else None

    return refine(attempt, bits_for(min(max(_SHOWN_DIGITS, *(value.digits for value in printed)), _FIRST_DIGITS) + 8))


def _judge(claim: Claim, printed: Printed, reference: Interval, standard: Standard) -> dict[str, Any]:
    """Empty where the reference has to be narrower."""
    shown = round_enclosure(reference, max(printed.digits + 2, _SHOWN_DIGITS))
    if shown is None:
        return {}
    # An absolute error has no scale to be small against. Where a value is exactly 0, it may be off by rounding alone.
    needs_zero = reference.is_zero() and claim.quantity not in SHAPE
    if needs_zero:
        standard = standard._replace(min_lre=max(standard.min_lre, min(2 * standard.min_lre, mpq(_ZERO_DIGITS))))
    error = relative_error(Interval.of(printed.value, reference.bits), reference)
    accuracy = settle_accuracy(error, max(printed.digits + _SPARE_DIGITS, _FIRST_DIGITS, int(standard.min_lre) + 1))
    if accuracy is None:
        return {}
    verdict = (CORRECT, NO_ERROR, True) if accuracy.at_least else _verdict(printed, reference, error, standard)
    if verdict is None:
        return {}
    name, note, all_right = verdict
    if claim.quantity == "variance" and printed.value < 0:
        name, note, all_right = WRONG, "a variance cannot be negative", False
    elif name == WRONG and not standard.strict and _is_within(reference, printed.value, rounding_of_doubles(claim)):
        name, note = CORRECT, ONLY_ROUNDING
    elif name == WRONG and needs_zero:
        note = f"the true value is exactly 0, which needs an LRE of {float(standard.min_lre):.15g}"
    found = {"reference": decimal_text(shown.value), "lre": accuracy.lre, "all_digits_right": all_right}
    notes = [note] if note == NO_ERROR else [note, *caveats(accuracy)]
    if claim.estimator and not claim.estimator.is_proved:
        notes.append("the reference is not proved")
    return row_of(claim, name, "; ".join(filter(None, notes))) | found


def _is_within(reference: Interval, value: mpq, distance: mpq) -> bool:
    return bool(abs(reference - value).rational_ends()[1] < distance)


def _verdict(
    printed: Printed, reference: Interval, error: Interval, standard: Standard
) -> tuple[str, str, bool] | None:
    """The verdict, its note, and whether all printed digits are right. None where the reference has to be narrower."""
    (lower, upper), (least, most) = reference.rational_ends(), printed.rounded_from()
    rounds_to_it = least <= lower and upper <= most
    is_tie = not rounds_to_it and lower <= most and least <= upper
    if is_tie and (upper - lower) * 10**_TIE_DIGITS > printed.half_unit:
        return None
    margin = -error.log10() - standard.min_lre
    if margin.contains_zero() and margin.width() > mpq(1, 10 ** (printed.digits + _TIE_DIGITS)):
        return None

    all_right = rounds_to_it and printed.value != 0
    extent = f"all {printed.digits} printed digits" if printed.digits > 1 else "its one digit"
    note = f"right to {extent}" if all_right else ""
    if margin.upper >= 0:  # an LRE that cannot be told from the bound counts as reaching it
        return CORRECT, note, all_right
    if standard.strict:
        return WRONG, f"{note}, but --min-lre asks for more" if all_right else "", all_right
    if all_right and printed.digits >= standard.fewest_digits:
        return CORRECT, note, True
    if rounds_to_it:
        return UNDECIDED, TOO_SHORT if all_right else "prints no significant digit", all_right
    if is_tie:
        return UNDECIDED, "the true value is a rounding tie at the last printed digit", False
    return WRONG, "", False


def discount_short_answers(claims: Sequence[Claim], rows: Sequence[dict[str, Any]], standard: Standard) -> None:
    """Code that rounds to one or two digits is still exact where the truth is 0 or 2. Mark those rows undecided too."""
    for quantity in {claim.quantity for claim in claims}:
        judged = [(claim.printed(), row) for claim, row in zip(claims, rows, strict=True) if claim.quantity == quantity]
        is_rounded = any(row["verdict"] == UNDECIDED and row["lre"] is not None for _, row in judged)
        correct = [(printed, row) for printed, row in judged if row["verdict"] == CORRECT]
        if is_rounded and not any(printed and printed.digits >= standard.fewest_digits for printed, _ in correct):
            for _, row in correct:
                row.update(verdict=UNDECIDED, note=TOO_SHORT)
