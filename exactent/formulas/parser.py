"""Builds a formula's tree from text. No text is ever run as code. The text that sympy prints is accepted."""

import re
from collections.abc import Callable

from gmpy2 import mpq

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted
from exactent.formulas.tree import (
    APPROXIMATION,
    COMPARISONS,
    CONDITIONS,
    CONSTANTS,
    Formula,
    Node,
    Use,
    inverted,
    negated,
    number,
    raised,
)

MAX_LENGTH = 10_000
MAX_DEPTH = 50

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[A-Za-z_][A-Za-z_0-9]*|\*\*|[<>=!]=|\S")
_TYPESET = str.maketrans("\N{MINUS SIGN}\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}", "-**")
_NAMED_LEAVES = {**{name: Node(name) for name in CONSTANTS}, "E": Node("e"), "True": number(1), "False": number(0)}
_COMPARING = {"eq": "==", "ne": "!=", "kroneckerdelta": "=="}


def _logarithm_to(base: int) -> Callable[[Node], Node]:
    return lambda node: Node("*", (Node("log", (node,)), raised(Node("log", (number(base),)), -1)))


def _applied(kind: str) -> Callable[..., Node]:
    return lambda *parts: Node(kind, parts)


# For each name in lower case: the number of arguments (None for two or more), and the function that builds the node.
_FUNCTIONS: dict[str, tuple[int | None, Callable[..., Node]]] = {
    **{name: (1, _applied(name)) for name in ("log", "exp", "abs", "digamma", "harmonic")},
    "ln": (1, _applied("log")),
    "log2": (1, _logarithm_to(2)),
    "log10": (1, _logarithm_to(10)),
    "sqrt": (1, lambda node: raised(node, mpq(1, 2))),
    "psi": (1, _applied("digamma")),
    "min": (None, _applied("min")),
    "max": (None, _applied("max")),
    "mod": (2, _applied("mod")),
}


def parse_formula(text: str, use: Use = APPROXIMATION) -> Formula:
    """Read text such as "H - (k - 1)/(2*n)"."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"a {use.noun} is limited to {MAX_LENGTH:,} characters")
    return Formula(" ".join(text.split()), _Parser(text, use).whole())


def names_in(text: str) -> set[str]:
    """The names of symbols and functions in the text."""
    return {token for token in _TOKEN.findall(text[: MAX_LENGTH + 1]) if token.isidentifier()}


class _Parser:
    """Recursive descent, with Python's precedence: -p^2 is -(p^2), and 2^3^2 is 2^9. & and | have the lowest."""

    def __init__(self, text: str, use: Use) -> None:
        self._text, self._use = text, use
        found = [(match[0], match.start()) for match in _TOKEN.finditer(text.translate(_TYPESET))]
        self._tokens = [*found, ("", len(text))]
        self._place = 0
        self._depth = 0

    def whole(self) -> Node:
        tree = self._expression()
        self._require("")
        return tree

    def _next(self) -> str:
        return self._tokens[self._place][0]

    def _take(self, *choices: str) -> str | None:
        if (token := self._next()) not in choices:
            return None
        self._place += 1
        return token

    def _text_from(self, place: int) -> str:
        return self._text[self._tokens[place][1] : self._tokens[self._place][1]].strip()

    def _error(self, cause: str) -> InputError:
        token, start = self._tokens[self._place]
        where = f"at character {start + 1}" if token else "at its end"
        return InputError(f"cannot read the {self._use.noun} {quoted(self._text)} {where}: {cause}")

    def _require(self, token: str) -> None:
        if self._take(token) is not None:
            return
        if re.match(r"[A-Za-z0-9(]", self._next()):
            raise self._error("an operator is missing; write a product with *, as in 1/(2*n)")
        raise self._error(f"{quoted(token)} is missing" if token else f"{quoted(self._next())} is out of place")

    def _expression(self) -> Node:
        alternatives = [[self._comparison()]]
        while joint := self._take("&", "|"):
            if joint == "|":
                alternatives.append([])
            alternatives[-1].append(self._comparison())
        return self._joined("or", [self._joined("and", parts) for parts in alternatives])

    def _joined(self, kind: str, parts: list[Node]) -> Node:
        return parts[0] if len(parts) == 1 else Node(kind, tuple(map(self._as_condition, parts)))

    def _as_condition(self, node: Node) -> Node:
        if node.kind not in CONDITIONS and node not in (number(0), number(1)):
            raise self._error("a condition must be a comparison such as x > 0, or True")
        return node

    def _comparison(self) -> Node:
        """As in Python, 1 < x < 5 is two comparisons."""
        start, left = self._place, self._terms()
        links = []
        while relation := self._take(*COMPARISONS):
            right = self._terms()
            links.append(Node(relation, (left, right), self._text_from(start)))
            left = right
        return self._joined("and", links) if links else left

    def _terms(self) -> Node:
        parts = [self._factors()]
        while sign := self._take("+", "-"):
            parts.append(self._factors() if sign == "+" else negated(self._factors()))
        return Node("+", tuple(parts)) if len(parts) > 1 else parts[0]

    def _factors(self) -> Node:
        parts = [self._power()]
        while sign := self._take("*", "/"):
            parts.append(self._power() if sign == "*" else inverted(self._power()))
        return Node("*", tuple(parts)) if len(parts) > 1 else parts[0]

    def _power(self) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise LimitError(f"a {self._use.noun} is limited to {MAX_DEPTH} levels of brackets, signs and powers")
        if sign := self._take("+", "-"):
            node = self._power() if sign == "+" else negated(self._power())
        else:
            node = self._operand()
            if self._take("^", "**"):
                node = Node("^", (node, self._power()))
        self._depth -= 1
        return node

    def _operand(self) -> Node:
        token, start = self._next(), self._place
        name = token.lower()
        if token in self._use.symbols or token in _NAMED_LEAVES:
            self._place += 1
            return _NAMED_LEAVES.get(token, Node(token))
        if re.match(r"\.?[0-9]", token):
            self._place += 1
            return number(read_number(token).value)
        if token == "(":
            return self._arguments(1)[0]
        if not token.isidentifier():
            raise self._error("a number, a name or a bracket is missing")
        is_sum = self._use.has_sums and token in ("sum", "S")
        if not (is_sum or name in _FUNCTIONS or name in _COMPARING or name in ("piecewise", "polygamma")):
            raise self._error(f"{quoted(token)} is unknown; a {self._use.noun} may use {self._use.vocabulary()}")
        self._place += 1
        if is_sum:
            return Node(token, tuple(self._arguments(2 if token == "S" else 1)))
        if name in _COMPARING:
            return Node(_COMPARING[name], tuple(self._arguments(2)), self._text_from(start))
        if name == "piecewise":
            return self._piecewise()
        if name == "polygamma":
            order, argument = self._arguments(2)
            if order != number(0):
                raise self._error("the only polygamma function supported is digamma, which is polygamma(0, ...)")
            return Node("digamma", (argument,))
        count, build = _FUNCTIONS[name]
        return build(*self._arguments(count))

    def _arguments(self, count: int | None) -> list[Node]:
        """Read `count` arguments in brackets, or two or more if `count` is None."""
        if not self._take("("):
            raise self._error("a function's argument goes in brackets, as in log(n)^2")
        parts = [self._expression()]
        while len(parts) < (count or 2) or (count is None and self._next() == ","):
            self._require(",")
            parts.append(self._expression())
        self._require(")")
        return parts

    def _piecewise(self) -> Node:
        parts: list[Node] = []
        while self._take("," if parts else "(") and self._next() == "(":
            value, condition = self._arguments(2)
            parts += [value, self._as_condition(condition)]
        if not parts or not self._take(")"):
            raise self._error("write Piecewise((VALUE, CONDITION), ..., (VALUE, True))")
        return Node("piecewise", tuple(parts))
