"""Whether a table's sum of x ln x equals its mean exactly, which no enclosure can prove (rule MEAN-TIE)."""

from gmpy2 import fac, mpq

from exactent.arithmetic.polynomial import taylor_shift
from exactent.engines.margins.blocks import MarginBand
from exactent.engines.margins.table import FixedMargins, Margin
from exactent.engines.tails.logsum import LogSum

MAX_DECIDED_COUNT = 300  # the work grows faster than the square of the largest count that a cell can hold


def equals_mean(margins: FixedMargins, counts: Margin) -> bool:
    """`counts` has the table's distinct positive counts, each with its number of cells."""
    length = margins.largest_count() + 1
    rows, columns = (MarginBand(margin).falling_sums(length) for margin in (margins.rows, margins.columns))
    whole = MarginBand([(margins.total, 1)]).falling_sums(length)
    # The generating function of the counts, in powers of z - 1. With z = -y, that is a shift by 1.
    signed = [(-1) ** s * mpq(rows[s] * columns[s], whole[s] * fac(s)) for s in range(length)]
    expected = [(-1) ** x * value for x, value in enumerate(taylor_shift(signed, length))]
    observed = dict(counts)
    return LogSum(tuple((x * (observed.get(x, 0) - expected[x]), x) for x in range(2, length))).is_zero()
