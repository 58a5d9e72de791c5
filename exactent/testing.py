"""An assertion for users' own test suites."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactent.accuracy.lre import read_lre
from exactent.arithmetic.decimals import round_decimal
from exactent.arithmetic.interval import Rational
from exactent.errors import InputError
from exactent.estimators.records import parse_estimator
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import LawLike, as_law, sample_size
from exactent.laws.sizes import SizeLike
from exactent.laws.tally import as_counts
from exactent.verification.targets.moment_tables import read_quantity
from exactent.verification.verdict.claims import ENTROPY, Claim, number_text
from exactent.verification.verdict.judging import CORRECT, UNDECIDED, judge_point
from exactent.verification.verdict.standard import DEFAULT_MIN_LRE, Standard

__all__ = ["assert_lre"]


def assert_lre(
    value: Any,
    law: LawLike,
    n: SizeLike | None = None,
    *,
    quantity: str = "mean",
    at_least: float | str = DEFAULT_MIN_LRE,
    base: BaseLike = "e",
    weights: bool = False,
    estimator: str | None = None,
) -> None:
    """Raise AssertionError unless the log relative error of `value` is `at_least` or more.

    Unlike `verify`, this gives no credit to a short value: "1.66" does not have six digits. A float means
    its exact binary value. With `estimator` and no `n`, `law` is a sample of counts, and `value` that estimator's
    value on it. With both, `value` is that estimator's mean, variance, bias or rmse.

    Example:
        >>> from exactent.testing import assert_lre
        >>> assert_lre(0.898691334852092, "1,2,3", 10, at_least=14)
        >>> assert_lre(0.6608643020548935, [3, 7], estimator="miller-madow", at_least=14)
    """
    __tracebackhide__ = True
    least, text = read_lre(at_least), number_text(value) or "None"
    chosen = None if estimator is None else parse_estimator(estimator)
    has_unit = chosen is None or chosen.has_unit
    if chosen is None or n is not None:
        law, quantity = as_law(law, weights=weights), read_quantity(str(quantity))
        base = check_base(base, law if has_unit else None)
        claim = Claim(law, sample_size(law, n), quantity, text, base, rounded=False, estimator=chosen)
        subject = f"the {quantity} of {f'{chosen.name} under ' if chosen else ''}{law.name} at n = {claim.n}"
    else:
        if quantity != "mean":
            raise InputError("an estimator has one value on counts; for its moments under a law, give n")
        law = as_counts(law)
        base = check_base(base, law if has_unit else None)
        claim = Claim(law, sample_size(law, None), ENTROPY, text, base, rounded=False, estimator=chosen)
        subject = f"{chosen.name} on the counts {law.name}"
    (row,) = judge_point(([claim], Standard(least, strict=True)))
    if row["verdict"] == CORRECT:
        return
    if row["verdict"] == UNDECIDED:
        raise InputError(row["note"])
    printed = claim.printed()
    if printed is None or row["lre"] is None or row["reference"] == "0":
        raise AssertionError(f"{subject}: {row['note']}" + f" (given as {value})" * bool(printed))
    lines = _side_by_side(printed.value, row["reference"])
    lines[0] += f"  (given as {value})"
    raise AssertionError("\n".join([f"{subject} has LRE {row['lre']:.3f}, below {float(least):.15g}", *lines]))


def _side_by_side(given: Rational, certified: str) -> list[str]:
    """Both values to the same digits, with a mark under the first that differs."""
    digits = len(Decimal(certified).as_tuple().digits)
    first, second = (f"{round_decimal(x, digits): e}" for x in (given, Fraction(certified)))
    same_size = first[0] == second[0] and first.partition("e")[2] == second.partition("e")[2]
    column = next((i for i, (x, y) in enumerate(zip(first, second, strict=False)) if x != y), 1) if same_size else 1
    mark = f"{' ' * column}^ first wrong digit: significant digit {max(column - 1, 1)}"
    return [f"  value      {first}", f"  certified  {second}", f"             {mark}"]
