"""How a user's function asks for mpmath numbers."""

import functools
from collections.abc import Callable
from typing import Any


def with_mpmath(function: Callable[..., Any]) -> Callable[..., Any]:
    """Have `compare` and `sufficient_n` call `function(p, n)` with mpmath numbers, at the precision that they need.

    Its LRE is then that of its formula, and not that of doubles. `p` is an array of mpf, and `n` an mpf too.
    mpmath's functions take them, and so do NumPy's logarithms, powers and roots.

    >>> import exactent, numpy as np
    >>> @exactent.series.with_mpmath
    ... def miller(p, n):
    ...     return -np.sum(p * np.log(p)) - (len(p) - 1) / (2 * n)
    >>> exactent.compare("1,2,3", "1e20", approximations=miller).rows[0]["lre"]
    40.084
    """

    @functools.wraps(function)
    def marked(p: Any, n: Any) -> Any:
        return function(p, n)

    vars(marked)["wants_mpmath"] = True
    return marked


def wants_mpmath(function: Any) -> bool:
    return getattr(function, "wants_mpmath", False) is True
