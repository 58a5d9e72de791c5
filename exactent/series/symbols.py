"""The sympy symbols of the series, and sums over the cells in terms of them."""

from typing import Any

import sympy

n, k, H, p = sympy.symbols("n k H p", positive=True)
x = sympy.Symbol("x", positive=True)  # a cell's count
S = sympy.Function("S")  # S(j, i) is the sum over the cells of p^-j (ln p)^i
cell_sum = sympy.Function("sum")  # of a term in p, over the cells


def power_sum(j: Any, i: Any) -> Any:
    """S(j, i), or the name that it has of its own."""
    return {(-1, 0): sympy.Integer(1), (0, 0): k, (-1, 1): -H}.get((j, i), S(j, i))


def sum_of(product: Any) -> Any:
    """The sum over the cells of a product of functions of p."""
    powers = product.as_powers_dict()
    j, i = -sympy.sympify(powers[p]), sympy.sympify(powers[sympy.log(p)])
    if j.is_Rational and i.is_Integer and product == p**-j * sympy.log(p) ** i:
        return power_sum(j, i)
    return cell_sum(product)


def summand_of(total: Any) -> Any:
    """The function of p whose sum is H, an S(j, i) or a sum(...)."""
    if total == H:
        return -p * sympy.log(p)
    if total.func == S:
        return p ** -total.args[0] * sympy.log(p) ** total.args[1]
    return total.args[0]
