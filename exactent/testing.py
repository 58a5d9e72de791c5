"""An assertion for users' own test suites."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactent.accuracy.lre import read_lre
from exactent.arithmetic.decimals import round_decimal
from exactent.arithmetic.interval import Rational
from exactent.errors import InputError
from exactent.estimators.estimator import EstimatorLike, parse_estimator
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import LawLike
from exactent.laws.sizes import SizeLike
from exactent.verification.targets.catalogue import ESTIMATOR, MOMENTS, make_target
from exactent.verification.targets.options import CHOICES, TargetOptions
from exactent.verification.verdict.claims import Claim
from exactent.verification.verdict.judging import judge_case
from exactent.verification.verdict.standard import DEFAULT_MIN_LRE, Standard
from exactent.verification.verdict.values import number_text
from exactent.verification.verdict.verdicts import CORRECT, UNDECIDED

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
    estimator: EstimatorLike | None = None,
    target: str | None = None,
    **inputs: Any,
) -> None:
    """Raise AssertionError unless the log relative error of `value` is `at_least` or more.

    A short value gets no credit: "1.66" does not have six digits. A float means its exact binary value.

    Args:
        value: the number to check.
        law: a law, for a moment. With `estimator` and no `n` it is a sample of counts. With `target` it is the first
            argument of that target's function: a series, a table or counts.
        n: the sample size, for a moment.
        quantity: which moment `value` is. An estimator also has a "bias" and an "rmse".
        at_least: the LRE to reach.
        base: the base of the value's logarithms.
        weights: take a law's numbers as weights.
        estimator: a name or a term, as for `entropy`.
        target: what `value` is, as for `verify`.
        inputs: the other arguments of the target's function, and its conventions, by name.

    >>> from exactent.testing import assert_lre
    >>> assert_lre(0.898691334852092, "1,2,3", 10, at_least=14)
    >>> assert_lre(0.6608643020548935, [3, 7], estimator="miller-madow", at_least=14)
    >>> assert_lre(1.52192809, [4, 7, 9, 10, 6, 11, 3], target="permutation-entropy", dimension=3, base=2)
    """
    __tracebackhide__ = True
    least, chosen = read_lre(at_least), None if estimator is None else parse_estimator(estimator)
    conventions = {name: inputs.pop(name) for name in CHOICES if name in inputs}
    options = TargetOptions(base=check_base(base), estimator=chosen, n=n, weights=weights, **conventions)
    if target is None:
        target = ESTIMATOR if chosen is not None and n is None else MOMENTS
    definition = make_target(target, options)
    case, name = definition.given_case(law, inputs), definition.given_quantity(str(quantity))

    claim = Claim(case, name, number_text(value) or "None", rounded=False)
    (row,) = judge_case(([claim], Standard(least, strict=True)))
    if row["verdict"] == CORRECT:
        return
    if row["verdict"] == UNDECIDED:
        raise InputError(row["note"])
    printed, subject = claim.printed(), case.words_for(name)
    if printed is None or row["lre"] is None or row["reference"] == "0":
        given = f" (given as {value})" if printed else ""
        raise AssertionError(f"{subject}: {row['note']}{given}")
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
