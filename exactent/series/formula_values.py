"""Encloses an approximation's formula for a law and an n (rule FORMULA). Empty cells are left out."""

from functools import lru_cache, partial

from gmpy2 import get_exp, mpq

from exactent.arithmetic.interval import Interval
from exactent.errors import InputError, quoted
from exactent.formulas.evaluation import SPARE_BITS, Evaluator, failure_text
from exactent.formulas.operations import LARGEST_EXPONENT, TOO_LARGE, Operations, Undefined, Value, as_interval
from exactent.formulas.tree import Formula, Node, negated
from exactent.laws.law import Law, enclose_probabilities
from exactent.progress import report_estimate
from exactent.series.evaluation import law_sums

_WHOLE_BITS = 192  # every n is exact in this many
_SHARED_BITS = 64  # precisions are rounded up to a multiple, so that the sums' cache serves
_LARGEST_SHARED_POWER = 1000
_STEP_SECONDS = 3e-6  # of one operation on one cell


def enclose_formula(formula: Formula, law: Law, n: int, bits: int) -> Interval:
    """Of relative width 2^-bits, unless it cancels past the spare bits, as a formula whose value is 0 does."""
    value, cause = None, ""
    for spare in SPARE_BITS:
        working = max(bits + spare, _WHOLE_BITS)
        working += -working % _SHARED_BITS
        try:
            value = as_interval(formula_value(formula.tree, law, mpq(n), working), working)
        except Undefined as error:
            value, cause = None, str(error)
            break
        except ZeroDivisionError as error:
            cause = failure_text(error)
            continue
        if _is_narrow(value, bits):
            break
    if value is not None and max(abs(get_exp(end)) for end in (value.lower, value.upper)) >= LARGEST_EXPONENT:
        value, cause = None, TOO_LARGE
    if value is None:
        raise InputError(f"{quoted(formula.text)} is undefined: {cause}")
    return value


def _is_narrow(value: Interval, bits: int) -> bool:
    width = value.width()
    return width == 0 or (not value.contains_zero() and get_exp(width) < get_exp(value.lower) - bits)


def formula_value(node: Node, law: Law, n: Value, bits: int) -> Value:
    """The value at one n, which is an mpq; or over a range of n, where `n` encloses the identity function."""
    return _evaluator(law, n, bits).value(node)


def _evaluator(law: Law, n: Value, bits: int) -> Evaluator:
    return Evaluator(partial(_leaf, law, n, bits), bits, over_range=not isinstance(n, mpq))


def _leaf(law: Law, n: Value, bits: int, node: Node) -> Value:
    if node.kind == "n":
        return n
    if node.kind == "k":
        return mpq(law.support)
    if node.kind == "H":
        return -law_sums(law, bits)[-1, 1]
    if node.kind == "S":
        return _power_sum(node, law, n, bits)
    return _cell_sum(node.parts[0], law, n, bits) if node.uses("n") else _constant_sum(node.parts[0], law, bits)


@lru_cache(maxsize=256)
def _constant_sum(term: Node, law: Law, bits: int) -> Value:
    return _cell_sum(term, law, mpq(0), bits)


def _cell_sum(term: Node, law: Law, n: Value, bits: int) -> Value:
    function, operations = _evaluator(law, n, bits).function(term, "p"), Operations(bits)
    if not term.uses("p"):
        return operations.multiply(function(None), mpq(law.support))
    cells = enclose_probabilities(law, bits)
    report_estimate(_STEP_SECONDS * term.size() * len(cells), "try a law with fewer distinct probabilities")
    total = mpq(0)
    for p, count in cells:
        total = operations.add(total, operations.multiply(function(p), mpq(count)))
    return total


def _power_sum(node: Node, law: Law, n: Value, bits: int) -> Value:
    """S(j, i) is the sum of p^-j (ln p)^i. The series have those of small whole j and i at hand."""
    j, i = node.parts
    whole = all(x.kind == "number" and x.value.denominator == 1 for x in (j, i))
    if whole and i.value >= 0 and max(abs(j.value), i.value) <= _LARGEST_SHARED_POWER:
        return law_sums(law, bits)[int(j.value), int(i.value)]
    p = Node("p")
    term = Node("*", (Node("^", (p, negated(j))), Node("^", (Node("log", (p,)), i))))
    return _leaf(law, n, bits, Node("sum", (term,)))
