"""What may be scored against certified values: a named approximation, a formula, or a function."""

import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from exactent.engines.plug_in import QUANTITIES, enclose
from exactent.errors import InputError, quoted
from exactent.formulas.parser import parse_formula
from exactent.formulas.tree import APPROXIMATION, CONSTANTS, Formula
from exactent.laws.law import Law
from exactent.laws.sizes import MAX_SIZE
from exactent.progress import listening
from exactent.series.approximations import Approximant, approximants, check_name
from exactent.series.formula_values import enclose_formula
from exactent.series.in_mpmath import wants_mpmath

Approximation: TypeAlias = Any  # as users give it: a name, a formula's text, a sympy expression or a callable
Candidate: TypeAlias = str | Formula | Callable[..., Any]

_ROUGH_BITS = 20


def read_candidate(approximation: Approximation, quantities: Sequence[str]) -> Candidate:
    if isinstance(approximation, str):
        word = re.fullmatch(r"([A-Za-z]*)[A-Za-z0-9_-]*", approximation)
        meant_as_name = word and word[1] and word[1] not in (*APPROXIMATION.symbols, *CONSTANTS)
        return check_name(approximation, quantities) if meant_as_name else parse_formula(approximation)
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


def approximants_of(candidate: Candidate, law: Law, n: int, quantities: Sequence[str]) -> dict[str, Approximant]:
    """By quantity. A formula, or a function that returns one number, stands for the first of the quantities."""
    if isinstance(candidate, str):
        return approximants(candidate, law, n, quantities)
    if isinstance(candidate, Formula):
        return {quantities[0]: Approximant(lambda bits: enclose_formula(candidate, law, n, bits))}
    from exactent.accuracy.approximations.callables import in_doubles, in_mpmath  # only these need NumPy

    return (in_doubles if takes_doubles(candidate) else in_mpmath)(candidate, law, n, quantities)


def variance_notices(label: str, candidate: Candidate, law: Law, n: int) -> list[str]:
    """For a user's approximation that did badly as the mean: a notice, if it lies nearer to the variance.

    A function is asked at `n`, where it has run already. A formula is asked where the two lie farthest apart.
    """
    if isinstance(candidate, str):
        return []
    n = MAX_SIZE if isinstance(candidate, Formula) else n
    try:
        with listening(None):
            value = approximants_of(candidate, law, n, ["mean"])["mean"].enclose(_ROUGH_BITS)
            mean, variance = enclose(law, n, QUANTITIES[:2], _ROUGH_BITS)
    except Exception:  # a notice is not worth losing the result for
        return []
    ceiling = min(((mean + variance) / 2).lower, (mean / 100 + 10 * variance).lower)
    if not (-mean / 100).lower < value.lower < ceiling:
        return []
    advice = "for that, give --quantity variance, or 'variance' as the quantity in Python"
    return [f"{quoted(label)} was scored against the mean, but lies nearer to the variance; {advice}"]
