"""The sizes past which no tail is computed."""

from exactent.errors import LimitError
from exactent.laws.law import Law, weights_of

MAX_N = 10**7
MAX_CELLS = 10**5
MAX_DISTINCT = 10**4
MAX_SPREAD = 2 * 10**6  # the distinct probabilities times the root of n, to which the tables' length is proportional


def check_reach(law: Law, n: int) -> None:
    check_size(n, law.support, len(weights_of(law)[0]))


def check_size(n: int, cells: int, distinct: int) -> None:
    """`cells` have a positive probability, and `distinct` is the number of their different probabilities."""
    if n == 1 or cells == 1:  # closed forms serve these
        return
    if n > MAX_N:
        limit = f"n = {MAX_N:,}"
    elif distinct > MAX_DISTINCT:
        limit = f"{MAX_DISTINCT:,} distinct probabilities"
    elif cells > MAX_CELLS:
        limit = f"{MAX_CELLS:,} cells"
    elif distinct**2 * n > MAX_SPREAD**2:
        limit = f"{MAX_SPREAD:,} for the number of distinct probabilities times sqrt(n)"
    else:
        return
    raise LimitError(
        f"the certified distribution is limited to {limit}. Past that, the entropy has the four-moment model, "
        "which is not certified: exactent.models(law, n)['four-moment']"
    )
