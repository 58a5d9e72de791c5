"""What may be scored against certified values: a named approximation, a formula, or a function."""

import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from exactent.errors import InputError, quoted
from exactent.estimators.estimator import Estimator
from exactent.formulas.parser import parse_formula
from exactent.formulas.tree import APPROXIMATION, CONSTANTS, Formula
from exactent.laws.law import Law
from exactent.series.approximations import Approximant, approximants, check_name
from exactent.series.formula_values import enclose_formula
from exactent.series.in_mpmath import wants_mpmath

Approximation: TypeAlias = Any  # as users give it: a name, a formula's text, a sympy expression or a callable
Candidate: TypeAlias = str | Formula | Callable[..., Any]


def read_candidate(approximation: Approximation, quantities: Sequence[str], estimator: Estimator) -> Candidate:
    if isinstance(approximation, str):
        word = re.fullmatch(r"([A-Za-z]*)[A-Za-z0-9_-]*", approximation)
        meant_as_name = word and word[1] and word[1] not in (*APPROXIMATION.symbols, *CONSTANTS)
        return check_name(approximation, quantities, estimator) if meant_as_name else parse_formula(approximation)
    if "sympy" in sys.modules and isinstance(approximation, sys.modules["sympy"].Expr):  # it is slow to import
        from exactent.formulas.from_sympy import formula_of

        return formula_of(approximation)
    if isinstance(approximation, Formula) or callable(approximation):
        return approximation  # type: ignore[no-any-return]
    raise InputError(
        f"an approximation is a name, a formula, a sympy expression or a callable, not {quoted(approximation)}"
    )


def label_of(approximation: Approximation) -> str:
    if isinstance(approximation, Formula):
        return approximation.text
    return getattr(approximation, "__name__", None) or str(approximation)


def takes_doubles(candidate: Candidate) -> bool:
    return callable(candidate) and not wants_mpmath(candidate)


def approximants_of(
    candidate: Candidate, law: Law, n: int, quantities: Sequence[str], estimator: Estimator
) -> dict[str, Approximant]:
    """By quantity. A formula, or a function that returns one number, stands for the first of the quantities."""
    if isinstance(candidate, str):
        return approximants(candidate, law, n, quantities, estimator)
    if isinstance(candidate, Formula):
        return {quantities[0]: Approximant(lambda bits: enclose_formula(candidate, law, n, bits))}
    from exactent.accuracy.approximations.callables import in_doubles, in_mpmath  # only these need NumPy

    return (in_doubles if takes_doubles(candidate) else in_mpmath)(candidate, law, n, quantities)
