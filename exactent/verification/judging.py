"""The verdict on a claim. Each is proved, or else it is "undecided"."""

from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from exactent.accuracy.lre import Accuracy, caveats, relative_error, settle_accuracy
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import MAX_DIGITS, bits_for, refine, round_enclosure
from exactent.errors import LimitError, quoted
from exactent.exact.moments import SHAPE, enclose, is_constant
from exactent.laws.numbers import MAX_NUMBER_LENGTH
from exactent.verification.claims import SKIP, Claim, Printed

DEFAULT_MIN_LRE = 6
CORRECT, WRONG, UNDECIDED = "correct", "wrong", "undecided"
NO_ERROR = "no error found; the LRE is at least this"

_FIRST_DIGITS = 60  # longer values are followed only as far as they prove right
_SHOWN_DIGITS = 17
_SPARE_DIGITS = 30  # an error is looked for this far past the last printed digit
_TIE_DIGITS = 60  # what cannot be told apart this many digits past the last printed one is taken to coincide


def judge_point(task: tuple[Sequence[Claim], mpq]) -> list[dict[str, Any]]:
    """The rows of claims that share a law, n and base, against the least LRE that counts as correct."""
    claims, min_lre = task
    rows = [_without_reference(claim) for claim in claims]
    for is_shape in (False, True):  # apart, since the shape may be out of reach where the variance is not
        chosen = [i for i, claim in enumerate(claims) if not rows[i] and (claim.quantity in SHAPE) == is_shape]
        try:
            judged = _against_reference([claims[i] for i in chosen], min_lre) if chosen else []
        except LimitError as error:
            judged = [row_of(claims[i], UNDECIDED, str(error)) for i in chosen]
        for i, row in zip(chosen, judged, strict=True):
            rows[i] = row
    return rows


def row_of(claim: Claim, verdict: str, note: str) -> dict[str, Any]:
    """A row with no LRE."""
    return {
        **({"level": claim.level} if claim.level else {}),
        **{"law": claim.law.name, "n": claim.n, "quantity": claim.quantity, "value": claim.text[:MAX_DIGITS]},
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
    is_number = printed is not None
    if claim.quantity in SHAPE and is_constant(claim.law, claim.n):
        return row_of(claim, WRONG if is_number else CORRECT, "undefined, because the variance is zero")
    return {} if is_number else row_of(claim, WRONG, f"{quoted(claim.text)} is not a finite number")


def _against_reference(claims: Sequence[Claim], min_lre: mpq) -> list[dict[str, Any]]:
    law, n, base = claims[0].law, claims[0].n, claims[0].base
    printed = [value for claim in claims if (value := claim.printed())]
    quantities = list({claim.quantity: None for claim in claims})

    def attempt(bits: int) -> list[dict[str, Any]] | None:
        references = dict(zip(quantities, enclose(law, n, quantities, bits, base=base), strict=True))
        rows = [_judge(*pair, references[pair[0].quantity], min_lre) for pair in zip(claims, printed, strict=True)]
        return rows if all(rows) else None

    return refine(attempt, bits_for(min(max(_SHOWN_DIGITS, *(value.digits for value in printed)), _FIRST_DIGITS) + 8))


def _judge(claim: Claim, printed: Printed, reference: Interval, min_lre: mpq) -> dict[str, Any]:
    """Empty where the reference has to be narrower."""
    digits = printed.digits
    shown = round_enclosure(reference, max(digits + 2, _SHOWN_DIGITS), may_be_zero=claim.quantity in SHAPE)
    if shown is None:
        return {}
    error = relative_error(Interval.of(printed.value, reference.bits), reference, may_be_zero=claim.quantity in SHAPE)
    accuracy = settle_accuracy(error, max(digits + _SPARE_DIGITS, _FIRST_DIGITS, int(min_lre) + 1))
    lower, upper = (end - printed.value for end in reference.rational_ends())
    rounds_to_it = _within(lower, upper, printed.half_unit)
    is_tie = rounds_to_it is None and (upper - lower) * 10**_TIE_DIGITS <= printed.half_unit
    if accuracy is None or (rounds_to_it is None and not (is_tie or accuracy.at_least)):
        return {}
    margin = (-error.log10() - min_lre) if not accuracy.at_least else None
    reaches = margin is None or margin.upper >= 0  # an LRE that cannot be told from the bound counts as reaching it
    if margin is not None and margin.contains_zero() and margin.width() > 10.0**-_TIE_DIGITS:
        return {}
    all_right = bool(rounds_to_it or accuracy.at_least) and (printed.value != 0 or shown.value == 0)
    verdict, note = _verdict(printed, accuracy, all_right, reaches, is_tie, bool(rounds_to_it))
    found = {"reference": decimal_text(shown.value), "lre": accuracy.lre, "all_digits_right": all_right}
    notes = [note] if accuracy.at_least else [note, *caveats(accuracy, reference)]
    return row_of(claim, verdict, "; ".join(filter(None, notes))) | found


def _within(lower: mpq, upper: mpq, radius: mpq) -> bool | None:
    """Whether a number between two ends is within `radius` of 0; None where the ends do not decide it."""
    if -radius <= lower and upper <= radius:
        return True
    return False if lower > radius or upper < -radius else None


def _verdict(
    printed: Printed, accuracy: Accuracy, all_right: bool, reaches: bool, is_tie: bool, rounds_to_it: bool
) -> tuple[str, str]:
    if accuracy.at_least:
        return CORRECT, NO_ERROR
    if all_right:
        extent = f"all {printed.digits} printed digits" if printed.digits > 1 else "its one digit"
        return CORRECT, f"right to {extent}"
    if reaches:
        return CORRECT, ""
    if is_tie:
        return UNDECIDED, "the true value is a rounding tie at the last printed digit"
    return (UNDECIDED, "prints no significant digit") if rounds_to_it else (WRONG, "")
