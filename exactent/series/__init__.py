"""The series of the moments in 1/n, derived with sympy, and the symbols of formulas of one's own.

The series are written in `n`, `k` and `H`, and `S(j, i)`, the sum over the cells of p^-j (ln p)^i. A formula may also
hold `sum` of any term in a cell's probability `p`, as in `sum(p**2)`.
"""

from exactent.series.checks import check
from exactent.series.expressions import H, S, coefficients, expansion, k, n, p, terms
from exactent.series.expressions import cell_sum as sum
from exactent.series.in_mpmath import with_mpmath

__all__ = ["H", "S", "check", "coefficients", "expansion", "k", "n", "p", "sum", "terms", "with_mpmath"]
