"""The series of the moments in 1/n, derived with sympy.

They are written in the symbols `n`, `k` and `H`, and `S(j, i)`, the sum over the cells of p^-j (ln p)^i.
"""

from exactent.series.checks import check
from exactent.series.expressions import H, S, coefficients, expansion, k, n, terms

__all__ = ["H", "S", "check", "coefficients", "expansion", "k", "n", "terms"]
