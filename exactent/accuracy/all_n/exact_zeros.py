"""Finds the parts of a formula that are exactly 0 for a uniform law (rule UNIFORM-ZERO).

The first term of the variance is such a part. Its enclosure holds numbers of both signs, and divided by n these would
outweigh the true variance, of order 1/n^2, at some large n.
"""

from functools import reduce
from itertools import zip_longest
from typing import TypeAlias

from gmpy2 import mpq

from exactent.formulas.tree import Node, number

InLogK: TypeAlias = list[mpq]  # a polynomial in ln k, from the constant up

_LARGEST_POWER = 12
_LONGEST = 4096  # bits of a coefficient


class _NoPolynomial(Exception):
    pass


def with_exact_zeros(node: Node, k: int) -> Node:
    """The tree for k equal cells, in which each sum of terms that is 0 as a polynomial in ln k is the number 0."""
    if node.kind == "+":
        try:
            if not any(_polynomial(node, k)):
                return number(0)
        except _NoPolynomial:
            pass
    return node._replace(parts=tuple(with_exact_zeros(part, k) for part in node.parts))


def _polynomial(node: Node, k: int) -> InLogK:
    leaves = {"number": [node.value], "k": [mpq(k)], "p": [mpq(1, k)], "H": [mpq(0), mpq(1)]}
    if node.kind in leaves:
        return leaves[node.kind]
    if node.kind not in ("+", "*", "^", "log", "sum", "S"):
        raise _NoPolynomial
    parts = [_polynomial(part, k) for part in node.parts]
    if node.kind == "+":
        return [sum(column) for column in zip_longest(*parts, fillvalue=mpq(0))]
    if node.kind == "*":
        return reduce(_product, parts)
    if node.kind == "^":
        return _power(*parts)
    if node.kind == "sum":
        return _product(parts[0], [mpq(k)])
    if node.kind == "S":
        return _product(_product([mpq(k)], _power([mpq(k)], parts[0])), _power([mpq(0), mpq(-1)], parts[1]))
    if parts[0] not in ([k], [mpq(1, k)]):
        raise _NoPolynomial
    return [mpq(0), mpq(1 if parts[0] == [k] else -1)]


def _product(left: InLogK, right: InLogK) -> InLogK:
    product = [mpq(0)] * (len(left) + len(right) - 1)
    for i, x in enumerate(left):
        for j, y in enumerate(right):
            product[i + j] += x * y
    too_long = any(max(abs(x.numerator), x.denominator).bit_length() > _LONGEST for x in product)
    if too_long or len(product) > _LARGEST_POWER + 1:
        raise _NoPolynomial
    return product


def _power(base: InLogK, exponent: InLogK) -> InLogK:
    power = exponent[0]
    if len(exponent) > 1 or power.denominator != 1 or abs(power) > _LARGEST_POWER:
        raise _NoPolynomial
    if power < 0:
        if len(base) > 1 or not base[0]:
            raise _NoPolynomial
        base = [1 / base[0]]
    return reduce(_product, [base] * abs(int(power)), [mpq(1)])
