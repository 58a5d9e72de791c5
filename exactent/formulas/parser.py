"""A user's formula as a tree, and the parser that builds it from text. No text is ever run as code."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted

MAX_LENGTH = 10_000
MAX_DEPTH = 50
SYMBOLS = ("n", "k", "H", "p", "pi", "e", "EulerGamma")

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[A-Za-z_][A-Za-z_0-9]*|\*\*|\S")
_TYPESET = str.maketrans("\N{MINUS SIGN}\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}", "-**")


class Node(NamedTuple):
    """`kind` is one of SYMBOLS, "number", "+", "*", "^", "log", "exp", "sqrt", "abs", "sum" or "S"."""

    kind: str
    parts: tuple["Node", ...] = ()
    value: Any = None  # of a number

    def uses(self, symbol: str, *, inside_sums: bool = True) -> bool:
        parts = self.parts if inside_sums or self.kind != "sum" else ()
        return self.kind == symbol or any(part.uses(symbol, inside_sums=inside_sums) for part in parts)


@dataclass(frozen=True)
class Formula:
    """A tree, with the text that names it in rows and messages."""

    text: str
    tree: Node = field(repr=False)

    def __post_init__(self) -> None:
        if self.tree.uses("p", inside_sums=False):
            raise InputError(
                f"in {quoted(self.text)}, p is one cell's probability and belongs in a sum, as in sum(p^2)"
            )


def number(value: Any) -> Node:
    return Node("number", value=mpq(value))


def _negated(node: Node) -> Node:
    return number(-node.value) if node.kind == "number" else Node("*", (number(-1), node))


def _inverted(node: Node) -> Node:
    return Node("^", (node, number(-1)))


def _logarithm_to(base: int) -> Callable[[Node], Node]:
    return lambda node: Node("*", (Node("log", (node,)), _inverted(Node("log", (number(base),)))))


def _applied(kind: str) -> Callable[..., Node]:
    return lambda *parts: Node(kind, parts)


_FUNCTIONS: dict[str, Callable[..., Node]] = {
    **{name: _applied(name) for name in ("sum", "log", "exp", "sqrt", "abs", "S")},
    **{"ln": _applied("log"), "log2": _logarithm_to(2), "log10": _logarithm_to(10)},
}
VOCABULARY = f"n, k, H, p, pi, e, + - * / ^, and the functions {', '.join(_FUNCTIONS)}"


def parse_formula(text: str) -> Formula:
    """Read text such as "H - (k - 1)/(2*n)"."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"a formula is limited to {MAX_LENGTH:,} characters")
    return Formula(" ".join(text.split()), _Parser(text).whole())


class _Parser:
    """Recursive descent, with Python's precedence: -p^2 is -(p^2), and 2^3^2 is 2^9."""

    def __init__(self, text: str) -> None:
        self._text, self._place, self._depth = text, 0, 0
        found = [(match[0], match.start()) for match in _TOKEN.finditer(text.translate(_TYPESET))]
        self._tokens = [*found, ("", len(text))]

    def whole(self) -> Node:
        tree = self._terms()
        self._require("")
        return tree

    def _next(self) -> str:
        return self._tokens[self._place][0]

    def _take(self, *choices: str) -> str | None:
        if (token := self._next()) not in choices:
            return None
        self._place += 1
        return token

    def _error(self, cause: str) -> InputError:
        token, start = self._tokens[self._place]
        where = f"at character {start + 1}" if token else "at its end"
        return InputError(f"cannot read the formula {quoted(self._text)} {where}: {cause}")

    def _require(self, token: str) -> None:
        if self._take(token) is not None:
            return
        if re.match(r"[A-Za-z0-9(]", self._next()):
            raise self._error("an operator is missing; write a product with *, as in 1/(2*n)")
        raise self._error(f"{quoted(token)} is missing" if token else f"{quoted(self._next())} is out of place")

    def _chain(self, operand: Callable[[], Node], kind: str, opposite: str, undo: Callable[[Node], Node]) -> Node:
        parts = [operand()]
        while sign := self._take(kind, opposite):
            parts.append(operand() if sign == kind else undo(operand()))
        return Node(kind, tuple(parts)) if len(parts) > 1 else parts[0]

    def _terms(self) -> Node:
        return self._chain(self._factors, "+", "-", _negated)

    def _factors(self) -> Node:
        return self._chain(self._power, "*", "/", _inverted)

    def _power(self) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise LimitError(f"a formula is limited to {MAX_DEPTH} levels of brackets, signs and powers")
        if sign := self._take("+", "-"):
            node = self._power() if sign == "+" else _negated(self._power())
        else:
            node = self._atom()
            node = Node("^", (node, self._power())) if self._take("^", "**") else node
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        token = self._next()
        if self._take(*SYMBOLS):
            return Node(token)
        if self._take(*_FUNCTIONS):
            return _FUNCTIONS[token](*self._bracketed(2 if token == "S" else 1))
        if token == "(":
            return self._bracketed(1)[0]
        if re.match(r"\.?[0-9]", token):
            self._place += 1
            return number(read_number(token).value)
        if token.isidentifier():
            raise self._error(f"{quoted(token)} is unknown; a formula has {VOCABULARY}")
        raise self._error("a number, a name or a bracket is missing")

    def _bracketed(self, count: int) -> list[Node]:
        if not self._take("("):
            raise self._error("a function's argument goes in brackets, as in log(p)^2")
        parts = []
        for end in [","] * (count - 1) + [")"]:
            parts.append(self._terms())
            self._require(end)
        return parts
