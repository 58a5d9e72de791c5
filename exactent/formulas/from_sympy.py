"""Builds a formula's tree from a sympy expression."""

from typing import Any

import sympy
from gmpy2 import mpq

from exactent.arithmetic.decimals import round_decimal
from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted
from exactent.formulas.parser import MAX_DEPTH
from exactent.formulas.tree import APPROXIMATION, Formula, Node, Use, number
from exactent.notices import merge_notices

SHORT_DECIMAL_DIGITS = 12  # only about 1 in 10,000 computed doubles has this few digits

_CONSTANTS = {sympy.pi: Node("pi"), sympy.E: Node("e"), sympy.EulerGamma: Node("EulerGamma")}
_TRUTH = {sympy.true: number(1), sympy.false: number(0)}
# By the name of sympy's class: the node's kind, and its number of parts, or None for any.
_OPERATIONS: dict[str, tuple[str, int | None]] = {
    **{"Add": ("+", None), "Mul": ("*", None), "Pow": ("^", 2), "Min": ("min", None), "Max": ("max", None)},
    **{"Abs": ("abs", 1), "Mod": ("mod", 2), "And": ("and", None), "Or": ("or", None)},
    **{name: (name, 1) for name in ("log", "exp", "digamma", "harmonic")},
}
_SUMS = {"sum": ("sum", 1), "S": ("S", 2)}


def formula_of(expression: Any, use: Use = APPROXIMATION, renamed: dict[str, str] | None = None) -> Formula:
    """The formula of an expression. `renamed` maps other symbol names to those that `use` allows."""
    translator = _Translator(use, renamed or {})
    tree = translator.tree(expression, 0)
    return Formula(str(expression), tree, merge_notices(translator.notices))


class _Translator:
    def __init__(self, use: Use, renamed: dict[str, str]) -> None:
        self._use, self._renamed = use, renamed
        self._operations = _OPERATIONS | _SUMS if use.has_sums else _OPERATIONS
        self.notices: list[str] = []

    def tree(self, node: Any, depth: int) -> Node:
        if depth > 3 * MAX_DEPTH:
            raise LimitError(f"a {self._use.noun} is limited to {MAX_DEPTH} levels of brackets, signs and powers")

        def trees(nodes: Any) -> tuple[Node, ...]:
            return tuple(self.tree(part, depth + 1) for part in nodes)

        if node.is_Symbol and (name := self._renamed.get(node.name, node.name)) in self._use.symbols:
            return Node(name)
        if node.is_Rational:
            return number(mpq(node.p, node.q))
        if node.is_Float:
            return number(self._float_value(node))
        if node.is_Atom and node in _CONSTANTS | _TRUTH:
            return (_CONSTANTS | _TRUTH)[node]
        if isinstance(node, sympy.Rel):
            return Node(node.rel_op, trees(node.args), str(node))
        if isinstance(node, sympy.KroneckerDelta):
            return Node("==", trees(node.args[:2]), str(node))
        if isinstance(node, sympy.Piecewise):
            return Node("piecewise", trees(part for branch in node.args for part in branch.args))
        if isinstance(node, sympy.polygamma) and node.args[0] == 0:
            return Node("digamma", trees(node.args[1:]))
        kind, count = self._operations.get(node.func.__name__, (None, None))
        if kind is None or count not in (None, len(node.args)):
            raise InputError(f"a {self._use.noun} may use {self._use.vocabulary()}, but not {quoted(node)}")
        return Node(kind, trees(node.args))

    def _float_value(self, node: Any) -> mpq:
        """The short decimal that rounds to this float, if there is one. Otherwise its exact binary value."""
        exact = read_number(node).value
        precision = node._prec  # sympy has no public name for it
        for digits in range(1, min(SHORT_DECIMAL_DIGITS, precision * 3 // 10) + 1):
            decimal = mpq(*round_decimal(exact, digits).as_integer_ratio())
            rounded = sympy.Float(sympy.Rational(str(decimal)), precision=precision)
            if read_number(rounded).value == exact:
                return decimal
        self.notices.append(
            f"the float {round_decimal(exact, 17)} is taken at its exact binary value; "
            "for a fraction such as 1/3, write whole numbers or sympy.Rational"
        )
        return exact
