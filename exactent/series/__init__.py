"""The series of the moments in 1/n, as sympy expressions, and the symbols of formulas of one's own.

The series are written in `n`, `k` and `H`, and `S(j, i)`, the sum over the cells of p^-j (ln p)^i. A formula may also
hold `sum` of any term in a cell's probability `p`, as in `sum(p**2)`.

symbols.py            those symbols
expressions.py        the public functions
checks.py             the series against published terms, against each other, and against certified values
printing.py           a series as text, LaTeX or Python

Any sum over cells, in sympy:

symbolic_terms.py     an estimator's term as a sympy expression
large_n.py            such an expression in powers of 1/n, at a fixed share x/n
from_term.py          the derivation: Taylor's series, the counts' moments, and the sums over cells and pairs
estimator_values.py   the coefficients' enclosures for a law

The plug-in to high orders, without sympy:

derivation.py         the derivation from Poisson cells, and the highest order of each series
truncated.py          the exact power series that it works in
power_sums.py         the enclosures of a law's S(j, i)
evaluation.py         those of the coefficients and partial sums; it passes other estimators on
remainders.py         an explicit bound on what a partial sum leaves out

What `compare` and `limits` measure:

approximations.py     the named approximations
formula_values.py     the enclosure of a formula
in_mpmath.py          how a user's function asks for mpmath numbers
"""

import importlib
from typing import TYPE_CHECKING, Any

from exactent.series.in_mpmath import with_mpmath

if TYPE_CHECKING:
    from exactent.series.checks import check
    from exactent.series.expressions import H, S, coefficients, expansion, k, n, p, terms
    from exactent.series.expressions import cell_sum as sum

__all__ = ["H", "S", "check", "coefficients", "expansion", "k", "n", "p", "sum", "terms", "with_mpmath"]


def __getattr__(name: str) -> Any:
    """These need sympy, which is slow to import. The values of the series do without it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = importlib.import_module(f"{__name__}.{'checks' if name == 'check' else 'expressions'}")
    return getattr(home, "cell_sum" if name == "sum" else name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
