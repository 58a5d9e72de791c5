"""An estimator's value on a sample of counts."""

from exactent.arithmetic.interval import Interval
from exactent.estimators.estimator import Estimator
from exactent.estimators.terms.tables import sum_over_cells
from exactent.laws.tally import Tally


def enclose_tally(estimator: Estimator, tally: Tally, bits: int) -> Interval:
    """An enclosure in nats, of relative width about 2^-bits. Where the estimator is not proved, nor is the width."""
    record, has_one_species = estimator.record, tally.cells[-1][0] == tally.n
    if (record.zero_for_one_species and has_one_species) or (record.zero_for_one_cell and tally.k == 1):
        return Interval.of(0, bits)
    if record.proved:
        bits += 2 * tally.n.bit_length() + tally.k.bit_length() + 16  # terms of size n ln n cancel down to 1/n
    if record.value is not None:
        return record.value(tally, estimator.parameter, bits)
    return sum_over_cells(estimator.term(tally.n, tally.k, bits), tally, bits)
