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
from exactent.engines.plug_in import SHAPE
from exactent.errors import InputError, quoted
from exactent.reading.numerals import is_missing
from exactent.verification.verdict.claims import BelowRange, Claim, NoNarrower
from exactent.verification.verdict.rough import judge_roughly
from exactent.verification.verdict.standard import Standard
from exactent.verification.verdict.values import SKIP, Printed
from exactent.verification.verdict.verdicts import (
    CORRECT,
    NO_ERROR,
    ONLY_ROUNDING,
    TOO_SHORT,
    UNDECIDED,
    WRONG,
    Row,
    Verdict,
    row_of,
)

_FIRST_DIGITS = 60  # longer values are followed only as far as they prove right
_SHOWN_DIGITS = 17
_SPARE_DIGITS = 30  # an error is looked for this far past the last printed digit
_TIE_DIGITS = 60  # what cannot be told apart this many digits past the last printed one is taken to coincide
_ZERO_DIGITS = 12  # what correct code in doubles leaves of a value that is exactly 0 is below 1e-12
_TINY = re.compile(r"[-+]?[0-9.]+e-[0-9]+", re.IGNORECASE)
_UNDEFINED = re.compile(r"[-+]?(nan(32|\(\w*\))?|undefined|indeterminate|#div/0!|#num!)", re.IGNORECASE)


def judge_case(task: tuple[Sequence[Claim[Any]], Standard]) -> list[Row]:
    """The rows of claims whose cases are equal."""
    claims, standard = task
    rows: dict[int, Row] = {}
    by_method: dict[str, list[int]] = {}
    for index, claim in enumerate(claims):
        if verdict := _without_reference(claim):
            rows[index] = row_of(claim, verdict)
        else:
            by_method.setdefault(claim.case.method_of(claim.quantity), []).append(index)
    for indices in by_method.values():
        judged = _against_reference([claims[index] for index in indices], standard)
        rows.update(zip(indices, judged, strict=True))
    return [rows[index] for index in range(len(claims))]


def _without_reference(claim: Claim[Any]) -> Verdict | None:
    """The verdict on a claim that needs no certified value."""
    if claim.failure:
        return Verdict(WRONG, claim.failure)
    if claim.text in ("", SKIP):
        return Verdict(UNDECIDED, "skipped" if claim.text else "no value")
    case, printed = claim.case, claim.printed()
    if len(claim.text) > MAX_NUMBER_LENGTH or (printed and printed.digits > MAX_DIGITS):
        return Verdict(UNDECIDED, f"the value is longer than the limit of {MAX_DIGITS} digits")
    is_nan = _UNDEFINED.fullmatch(claim.text) or is_missing(claim.text)
    if (printed or is_nan) and (convention := case.convention_for(printed)):
        return Verdict(CORRECT, convention)
    if reason := case.why_undefined(claim.quantity):
        return Verdict(CORRECT if is_nan else WRONG, f"undefined, because {reason}")
    if printed:
        return None
    if case.may_be_below_range(claim.quantity) and _TINY.fullmatch(claim.text):
        return Verdict(UNDECIDED, "the value is below the range that can be judged")
    return Verdict(WRONG, f"{quoted(claim.text)} is not a finite number")


def _against_reference(claims: Sequence[Claim[Any]], standard: Standard) -> list[Row]:
    """Raises the precision of the reference until every claim is decided. Each claim is a number."""
    numbers = [(claim, printed) for claim in claims if (printed := claim.printed())]
    quantities = list(dict.fromkeys(claim.quantity for claim in claims))

    def attempt(bits: int) -> list[Row] | None:
        references = dict(zip(quantities, claims[0].case.enclose(quantities, bits), strict=True))
        rows = [_judge(claim, printed, references[claim.quantity], standard) for claim, printed in numbers]
        return None if None in rows else [row for row in rows if row]

    digits = max(_SHOWN_DIGITS, *(printed.digits for _, printed in numbers))
    try:
        return refine(attempt, bits_for(min(digits, _FIRST_DIGITS) + 8))
    except BelowRange as error:
        return [row_of(claim, Verdict(_below_range(printed, standard), str(error))) for claim, printed in numbers]
    except NoNarrower as limit:
        return [judge_roughly(claim, printed, limit.enclosure, standard) for claim, printed in numbers]
    except InputError as error:
        return [row_of(claim, Verdict(UNDECIDED, str(error))) for claim in claims]


def _below_range(printed: Printed, standard: Standard) -> str:
    """Only a value such as 0.000 can be the rounding of the true one."""
    return UNDECIDED if printed.value == 0 and printed.half_unit and not standard.strict else WRONG


def _judge(claim: Claim[Any], printed: Printed, reference: Interval, standard: Standard) -> Row | None:
    """None where the reference has to be narrower."""
    case = claim.case
    shown_digits = max(printed.digits + 2, _SHOWN_DIGITS)
    shown = round_enclosure(reference, shown_digits, may_be_zero=case.may_be_zero(claim.quantity))
    if shown is None:
        return None
    if reference.contains_zero() and not reference.is_zero():
        return row_of(claim, _near_zero(printed, reference, standard))

    is_zero = reference.is_zero() and claim.quantity not in SHAPE
    if is_zero:
        standard = _for_zero(standard)
    error = relative_error(Interval.of(printed.value, reference.bits), reference)
    accuracy = settle_accuracy(error, max(printed.digits + _SPARE_DIGITS, _FIRST_DIGITS, int(standard.min_lre) + 1))
    if accuracy is None:
        return None
    verdict = Verdict(CORRECT, NO_ERROR, True) if accuracy.at_least else _by_digits(printed, reference, error, standard)
    if verdict is None:
        return None

    if claim.quantity == "variance" and printed.value < 0:
        verdict = Verdict(WRONG, "a variance cannot be negative")
    elif verdict.name == WRONG and not standard.strict and _is_within(case.rounding_of_doubles(), printed, reference):
        verdict = Verdict(CORRECT, ONLY_ROUNDING)
    elif verdict.name == WRONG and is_zero:
        verdict = Verdict(
            WRONG,
            f"the true value is exactly 0, so the error is absolute; its LRE must reach {float(standard.min_lre):.15g}",
        )

    notes = [verdict.note]
    if verdict.note != NO_ERROR:
        notes += caveats(accuracy)
    if not case.is_proved:
        notes.append("the reference is not proved")
    verdict = verdict._replace(note="; ".join(filter(None, notes)))
    return row_of(claim, verdict, decimal_text(shown.value), accuracy.lre)


def _for_zero(standard: Standard) -> Standard:
    """An absolute error has no scale to be small against, so a value that is exactly 0 needs more digits."""
    return standard._replace(min_lre=max(standard.min_lre, min(2 * standard.min_lre, mpq(_ZERO_DIGITS))))


def _near_zero(printed: Printed, reference: Interval, standard: Standard) -> Verdict:
    """A value far from 0 is wrong, whether the truth is 0 or only tiny."""
    allowed = printed.half_unit + mpq(1, 10 ** int(_for_zero(standard).min_lre))
    is_far = abs(reference - printed.value).rational_ends()[0] > allowed
    return Verdict(WRONG if is_far else UNDECIDED, "the true value cannot be told from 0")


def _is_within(distance: float, printed: Printed, reference: Interval) -> bool:
    return bool(abs(reference - printed.value).upper < distance)


def _by_digits(printed: Printed, reference: Interval, error: Interval, standard: Standard) -> Verdict | None:
    """By the LRE, and by the digits that are printed. None where the reference has to be narrower."""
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
        return Verdict(CORRECT, note, all_right)
    if standard.strict:
        return Verdict(WRONG, f"{note}, but --min-lre asks for more" if all_right else "", all_right)
    if all_right and printed.digits >= standard.fewest_digits:
        return Verdict(CORRECT, note, True)
    if rounds_to_it:
        return Verdict(UNDECIDED, TOO_SHORT if all_right else "prints no significant digit", all_right)
    if is_tie:
        return Verdict(UNDECIDED, "the true value is a rounding tie at the last printed digit")
    return Verdict(WRONG)
