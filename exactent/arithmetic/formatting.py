"""Format specifications for a rounded decimal. They never pad it with digits that were not computed."""

import re
from decimal import Decimal

from exactent.arithmetic.decimals import LONGEST_WRITTEN_OUT, round_to_place, wide_context

_SPEC = re.compile(r"(?P<layout>.*?)(?:\.(?P<precision>\d+))?(?P<kind>[eEfFgGn%]?)", re.DOTALL)


def format_known_digits(value: Decimal, lower: Decimal, upper: Decimal, spec: str) -> str:
    """Format `value`, which is the rounded form of a number between `lower` and `upper`.

    The result does not depend on the current `decimal` context.
    """
    parts = _SPEC.fullmatch(spec)
    assert parts is not None
    layout, kind, precision = parts["layout"], parts["kind"], parts["precision"]
    is_exact, is_fixed, shift = lower == value == upper, kind in ("f", "F", "%"), 2 if kind == "%" else 0
    if not value and is_exact:
        return format(0.0, spec) if precision else format(value, spec)
    # A place is an exponent of ten. `known` is the place of the last correct digit.
    known = int(value.as_tuple().exponent) if value else max(lower.adjusted(), upper.adjusted()) + 2
    if precision is None:
        place = min(known, -shift) if is_fixed else known
    elif is_fixed:
        place = -int(precision) - shift
    else:
        place = value.adjusted() - (int(precision) if kind in ("e", "E") else max(int(precision) - 1, 0))
    if place < known and is_exact:
        return format(value, spec)
    if not value and not is_fixed:
        return format(value, layout + kind)
    rounded = _rounded(value, lower, upper, max(place, known))
    if is_fixed and (known + shift > 0 or -place > LONGEST_WRITTEN_OUT):  # do not pad with zeros before the point
        return format(rounded.scaleb(shift, wide_context()), layout + "e") + ("%" if shift else "")
    if not is_fixed and rounded.adjusted() > value.adjusted():  # 9.99 became 10.0, which has a digit too many
        rounded = _rounded(rounded, rounded, rounded, max(place, known) + 1)
    return format(rounded, layout + kind)


def _rounded(value: Decimal, lower: Decimal, upper: Decimal, place: int) -> Decimal:
    """Round the bounds if they give the same result, since rounding `value` a second time may cross a tie."""
    below = round_to_place(lower, place)
    return (below if below == round_to_place(upper, place) else round_to_place(value, place)).copy_sign(value)
