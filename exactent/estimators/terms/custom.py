"""A user's term: a formula in the count x, n and k, which is enclosed one count at a time."""

import contextlib
from functools import cache, lru_cache
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.errors import InputError, LimitError, quoted
from exactent.estimators.terms.atoms import FixedTable
from exactent.formulas.evaluation import SPARE_BITS, Evaluator, Function, failure_text
from exactent.formulas.operations import Undefined, as_interval
from exactent.formulas.parser import parse_formula
from exactent.formulas.tree import TERM, Formula

_MAX_NODES = 500
_MAX_RANGES = 20_000
_MAX_SIZE = 10**300
_BOUND_BITS = 256


def read_term(source: Any) -> Formula:
    """From text in x, n and k; or from a sympy expression, in which any one other symbol is the count."""
    formula = parse_formula(source, TERM) if isinstance(source, str) else _from_sympy(source)
    if formula.tree.size() > _MAX_NODES:
        raise LimitError(f"a term is limited to {_MAX_NODES} operations and operands")
    if not formula.tree.uses("x"):
        raise InputError("the term has no symbol for the count, x; n is the number of draws, and k that of cells")
    return formula


def _from_sympy(expression: Any) -> Formula:
    import sympy

    from exactent.formulas.from_sympy import formula_of

    if not isinstance(expression, sympy.Expr):
        raise InputError(f"a term of your own is text or a sympy expression, not {type(expression).__name__}")
    others = sorted({str(symbol) for symbol in expression.free_symbols} - {"n", "k"})
    if len(others) > 1:
        raise InputError(f"a term has one symbol for the count, beside n and k; this has {quoted(', '.join(others))}")
    return formula_of(expression, TERM, dict.fromkeys(others, "x"))


class CustomTerm:
    def __init__(self, formula: Formula, n: int, k: int, bits: int) -> None:
        self._formula, self._n, self._k, self._bits = formula, n, k, bits
        self._function = cache(self._compile)

    def _compile(self, bits: int, over_range: bool) -> Function:
        sizes = {"n": mpq(self._n), "k": mpq(self._k)}
        evaluator = Evaluator(lambda node: sizes[node.kind], bits, over_range=over_range)
        return evaluator.function(self._formula.tree, "x")

    def at(self, x: int, bits: int) -> Interval:
        for spare in (0, *SPARE_BITS[1:]):
            try:
                return as_interval(self._function(self._bits + spare, False)(mpq(x)), self._bits)
            except Undefined as error:
                raise InputError(
                    f"the term has no real value at the count {x}, where {error}. Piecewise can give it one, "
                    f"as in Piecewise((0, Eq(x, {x})), (..., True))"
                ) from None
            except ZeroDivisionError as error:
                cause = failure_text(error)
        raise InputError(f"the term cannot be evaluated at the count {x}: {cause}")

    def table(self, xs: range, scale: int) -> FixedTable:
        return FixedTable.of([self.at(x, self._bits) for x in xs], scale)

    def bound(self, n: int) -> Interval:
        return _bound(self._formula, n, self._k)

    def over(self, first: int, last: int) -> Interval:
        """An enclosure of the values at these counts. ArithmeticError where the range is too wide to tell."""
        counts = Interval.of(first, self._bits).hull(last)
        return as_interval(self._function(self._bits, True)(counts), self._bits)


@lru_cache(maxsize=16)
def _bound(formula: Formula, n: int, k: int) -> Interval:
    """The largest size at the counts up to n, from ranges that are halved until each has a finite enclosure."""
    term = CustomTerm(formula, n, k, _BOUND_BITS)
    largest = Interval.of(0, 53)
    ranges = [(0, 0), *((2**j, min(2 ** (j + 1) - 1, n)) for j in range(n.bit_length()))][::-1]
    for _ in range(_MAX_RANGES):
        first, last = ranges.pop()
        size = None
        with contextlib.suppress(ArithmeticError):
            size = abs(term.at(first, _BOUND_BITS) if first == last else term.over(first, last))
        if size is not None and size.upper <= _MAX_SIZE:
            largest += size
        elif first == last:
            raise LimitError(f"the term is past the limit of 1e300 in size at the count {first}")
        else:
            ranges += [((first + last) // 2 + 1, last), (first, (first + last) // 2)]
        if not ranges:
            return largest
    raise LimitError("the term could not be bounded over the counts up to n; write it so that less cancels")
