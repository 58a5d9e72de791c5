"""The sizes past which no tail is computed."""

from exactent.errors import LimitError
from exactent.laws.law import Law, rough_law, weights_of

MAX_N = 10**7
MAX_CELLS = 10**5
MAX_TRIPLES = 50  # where there are more equal cells: the expected number of triples of draws that share one
MAX_DISTINCT = 10**4
MAX_SPREAD = 2 * 10**6  # the distinct probabilities times the root of n, to which the tables' length is proportional


def check_reach(law: Law, n: int) -> None:
    check_size(n, law.support, len(weights_of(rough_law(law))[0]))


def check_size(n: int, cells: int, distinct: int) -> None:
    """`cells` have a positive probability, and `distinct` is the number of their different probabilities."""
    if n == 1 or cells == 1:  # closed forms serve these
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
