"""A formula as a tree, and the names that each use of formulas allows."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.errors import InputError, quoted

CONSTANTS = ("pi", "e", "EulerGamma")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
CONDITIONS = (*COMPARISONS, "and", "or")  # each is 1 where it holds, and 0 where it does not
FUNCTIONS = "log, ln, log2, log10, exp, sqrt, abs, digamma, harmonic, min, max, mod, KroneckerDelta and Piecewise"


class Use(NamedTuple):
    """What a formula is for: its noun in messages, its symbols, and whether it may sum over a law's cells."""

    noun: str
    symbols: tuple[str, ...]
    has_sums: bool = False

    def vocabulary(self) -> str:
        sums = "sum, S, " if self.has_sums else ""
        return f"{', '.join(self.symbols)}, pi, e, + - * / ^, comparisons, and the functions {sums}{FUNCTIONS}"


APPROXIMATION = Use("formula", ("n", "k", "H", "p"), has_sums=True)
TERM = Use("term", ("x", "n", "k"))
WEIGHT = Use("weight", ("i", "k"))


class Node(NamedTuple):
    """One operation on its `parts`, or a leaf.

    A leaf's `kind` is "number", a constant or a symbol. An operation's is one of CONDITIONS, or "+", "*", "^", "log",
    "exp", "abs", "digamma", "harmonic", "min", "max", "mod", "sum", "S" or "piecewise", whose parts are a value, its
    condition, the next value, and so on. `value` holds a number, or the text of a comparison.
    """

    kind: str
    parts: tuple["Node", ...] = ()
    value: Any = None

    def uses(self, symbol: str) -> bool:
        """Whether the node's value depends on the symbol. A sum over the cells does not depend on p."""
        if self.kind == "sum" and symbol == "p":
            return False
        return self.kind == symbol or any(part.uses(symbol) for part in self.parts)

    def size(self) -> int:
        return 1 + sum(part.size() for part in self.parts)


@dataclass(frozen=True)
class Formula:
    """A tree, with the text that names it in rows and messages. Keys in stored .partial files depend on its repr."""

    text: str
    tree: Node = field(repr=False)
    notices: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if _has_p_in_power_sum(self.tree):
            raise InputError(f"in {quoted(self.text)}, S(j, i) is already a sum, so j and i cannot contain p")
        if self.tree.uses("p"):
            raise InputError(
                f"in {quoted(self.text)}, p is one cell's probability and belongs in a sum, as in sum(p^2)"
            )


def _has_p_in_power_sum(node: Node) -> bool:
    return (node.kind == "S" and node.uses("p")) or any(map(_has_p_in_power_sum, node.parts))


def number(value: Any) -> Node:
    return Node("number", value=mpq(value))


def negated(node: Node) -> Node:
    return number(-node.value) if node.kind == "number" else Node("*", (number(-1), node))


def raised(node: Node, exponent: Any) -> Node:
    return Node("^", (node, number(exponent)))


def inverted(node: Node) -> Node:
    """1/2^n becomes 2^-n, which does not overflow on the way."""
    if node.kind == "^":
        return Node("^", (node.parts[0], negated(node.parts[1])))
    if node.kind == "exp":
        return Node("exp", (negated(node.parts[0]),))
    return raised(node, -1)
