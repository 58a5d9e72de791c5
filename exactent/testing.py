"""An assertion for users' own test suites."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactent.accuracy.lre import read_lre
from exactent.arithmetic.decimals import round_decimal
from exactent.arithmetic.interval import Rational
from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError
from exactent.estimators.records import parse_estimator
from exactent.exact.quantities import ERRORS
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import LawLike, as_law, sample_size
from exactent.laws.sizes import SizeLike
from exactent.laws.tally import as_counts
from exactent.verification.targets.estimator.case import ENTROPY, CountsCase
from exactent.verification.targets.moments.case import MomentCase
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.tables import read_quantity
from exactent.verification.verdict.claims import Case, Claim
from exactent.verification.verdict.judging import CORRECT, UNDECIDED, judge_case
from exactent.verification.verdict.standard import DEFAULT_MIN_LRE, Standard
from exactent.verification.verdict.values import number_text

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
    least, chosen = read_lre(at_least), None if estimator is None else parse_estimator(estimator)
    options = TargetOptions(base=check_base(base), estimator=chosen, weights=weights)
    if chosen is None or n is not None:
        case, quantity, subject = _moment(law, n, quantity, options)
    else:
        if quantity != "mean":
            raise InputError("an estimator has one value on counts; for its moments under a law, give n")
        counts = as_counts(law)
        case, quantity = CountsCase(counts, options.base, estimator=chosen), ENTROPY
        subject = f"{chosen.name} on the counts {counts.name}"
    claim = Claim(case, quantity, number_text(value) or "None", rounded=False)
    (row,) = judge_case(([claim], Standard(least, strict=True)))
    if row["verdict"] == CORRECT:
        return
    if row["verdict"] == UNDECIDED:
        raise InputError(row["note"])
    printed = claim.printed()
    if printed is None or row["lre"] is None or row["reference"] == "0":
        given = f" (given as {value})" if printed else ""
        raise AssertionError(f"{subject}: {row['note']}{given}")
    lines = _side_by_side(printed.value, row["reference"])
    lines[0] += f"  (given as {value})"
    raise AssertionError("\n".join([f"{subject} has LRE {row['lre']:.3f}, below {float(least):.15g}", *lines]))


def _moment(source: LawLike, n: SizeLike | None, quantity: str, options: TargetOptions) -> tuple[Case, str, str]:
    """The case, the quantity, and the words for them."""
    law, name = as_law(source, weights=options.weights), read_quantity(str(quantity), (*QUANTITIES, *ERRORS))
    case = MomentCase(law, sample_size(law, n), options.base, estimator=options.estimator)
    of = f"{options.estimator.name} under {law.name}" if options.estimator else law.name
    return case, name, f"the {name} of {of} at n = {case.n}"


def _side_by_side(given: Rational, certified: str) -> list[str]:
    """Both values to the same digits, with a mark under the first that differs."""
    digits = len(Decimal(certified).as_tuple().digits)
    first, second = (f"{round_decimal(x, digits): e}" for x in (given, Fraction(certified)))
    same_size = first[0] == second[0] and first.partition("e")[2] == second.partition("e")[2]
    column = next((i for i, (x, y) in enumerate(zip(first, second, strict=False)) if x != y), 1) if same_size else 1
    mark = f"{' ' * column}^ first wrong digit: significant digit {max(column - 1, 1)}"
    return [f"  value      {first}", f"  certified  {second}", f"             {mark}"]
