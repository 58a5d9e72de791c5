"""The size limits beyond which no tail is computed."""

from exactent.errors import LimitError
from exactent.laws.law import Law, rough_law, weights_of

MAX_N = 10**7
MAX_CELLS = 10**5
MAX_TRIPLES = 50  # for more than MAX_CELLS equal cells: the most expected triples of draws in the same cell
MAX_DISTINCT = 10**4
# The number of distinct probabilities times sqrt(n), which is proportional to the tables' length.
MAX_SPREAD = 2 * 10**6


def check_reach(law: Law, n: int) -> None:
    check_size(n, law.support, len(weights_of(rough_law(law))[0]))


def check_size(n: int, cells: int, distinct: int) -> None:
    """`cells` is the number of cells of positive probability, and `distinct` the number of different probabilities."""
    if n == 1 or cells == 1:  # these cases have closed forms
        return
    if n > MAX_N:
        limit = f"n = {MAX_N:,}"
    elif distinct > MAX_DISTINCT:
        limit = f"{MAX_DISTINCT:,} distinct probabilities"
    elif cells > MAX_CELLS and distinct > 1:
        limit = f"{MAX_CELLS:,} cells, unless they are equal"
    elif cells > MAX_CELLS and n**3 > 6 * MAX_TRIPLES * cells**2:
        limit = f"n = {int((6 * MAX_TRIPLES * cells**2) ** (1 / 3)):,} for {cells:,} equal cells"
    elif distinct**2 * n > MAX_SPREAD**2:
        limit = f"{MAX_SPREAD:,} for the number of distinct probabilities times sqrt(n)"
    else:
        return
    raise LimitError(
        f"exact tails and p-values are limited to {limit}. For an approximate tail of the entropy, "
        "use exactent.models(law, n)['four-moment'] in Python"
    )
