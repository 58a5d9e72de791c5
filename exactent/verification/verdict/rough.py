"""The verdict where only some digits of the true value can be had. It holds wherever in its bounds the truth lies."""

from gmpy2 import mpq

from exactent.arithmetic.certain_digits import as_texts, with_certain_digits
from exactent.arithmetic.interval import Interval, log_of
from exactent.verification.verdict.claims import Claim, SomeCase
from exactent.verification.verdict.standard import Standard
from exactent.verification.verdict.values import Printed
from exactent.verification.verdict.verdicts import CORRECT, ONLY_ROUNDING, UNDECIDED, WRONG, Row, Verdict, row_of

_MOST_DIGITS = 17


def judge_roughly(claim: Claim[SomeCase], printed: Printed, reference: Interval, standard: Standard) -> Row:
    """`reference` encloses a number that is not negative. The row's LRE is a lower bound."""
    known = as_texts(with_certain_digits(reference, _MOST_DIGITS))
    verdict = _verdict(claim, printed, reference, standard)
    notes = [verdict.note, f"the true value is only known to lie between {known['lower']} and {known['upper']}"]
    lre = None
    if verdict.name != UNDECIDED and reference.lower > 0:
        largest_error = abs(reference - printed.value).rational_ends()[1] / reference.rational_ends()[0]
        least_lre = (-Interval.of(largest_error, 64).log10()).rational_ends()[0]
        lre = int(1000 * least_lre // 1) / 1000
        notes.append("the LRE is at least this")
    return row_of(claim, verdict._replace(note="; ".join(filter(None, notes))), known["value"], lre)


def _verdict(claim: Claim[SomeCase], printed: Printed, reference: Interval, standard: Standard) -> Verdict:
    (lower, upper), (least, most) = reference.rational_ends(), printed.rounded_from()
    nearest, farthest = abs(reference - printed.value).rational_ends()
    allowed_least, allowed_most = (reference * (log_of(10, reference.bits) * -standard.min_lre).exp()).rational_ends()
    all_right = least <= lower and upper <= most and printed.value != 0
    if farthest <= allowed_least:
        return Verdict(CORRECT, all_digits_right=all_right)
    misses_the_lre = nearest > allowed_most
    if standard.strict:
        return Verdict(WRONG if misses_the_lre else UNDECIDED, all_digits_right=all_right)

    rounding = mpq(claim.case.rounding_of_doubles())
    if all_right and printed.digits >= standard.fewest_digits:
        return Verdict(CORRECT, "right to all printed digits", True)
    if farthest < rounding:
        return Verdict(CORRECT, ONLY_ROUNDING)
    has_a_wrong_digit = upper < least or most < lower
    return Verdict(WRONG if misses_the_lre and has_a_wrong_digit and nearest >= rounding else UNDECIDED)
