"""The three verdicts, the notes that other modules look for, and the row that reports a claim."""

from typing import Any, NamedTuple, TypeAlias

from exactent.arithmetic.precision import MAX_DIGITS
from exactent.verification.verdict.claims import Claim
from exactent.verification.verdict.standard import FEWEST_DIGITS

Row: TypeAlias = dict[str, Any]

CORRECT, WRONG, UNDECIDED = "correct", "wrong", "undecided"
NO_ERROR = "no error was found, so the LRE shown is a lower bound"
TOO_SHORT = f"fewer than {FEWEST_DIGITS} significant digits confirm nothing"
ONLY_ROUNDING = "off only by the rounding of doubles"


class Verdict(NamedTuple):
    name: str
    note: str = ""
    all_digits_right: bool = False


def row_of(claim: Claim[Any], verdict: Verdict, reference: str | None = None, lre: float | None = None) -> Row:
    return {
        **claim.columns(),
        "value": claim.text[:MAX_DIGITS],
        "reference": reference,
        "lre": lre,
        "verdict": verdict.name,
        "all_digits_right": verdict.all_digits_right,
        "note": verdict.note,
    }
