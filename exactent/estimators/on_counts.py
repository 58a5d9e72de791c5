"""An estimator's value on a sample of counts."""

from exactent.arithmetic.interval import Interval
from exactent.estimators.records import PLUG_IN, Estimator, parse_estimator
from exactent.estimators.special_formulas import nonadditive, nsb
from exactent.laws.tally import Tally

_ZERO_FOR_ONE_SEEN = (PLUG_IN, "miller-madow", "jackknife", "zhang", "tsallis", "chao-wang-jost")
_ZERO_FOR_ONE_CELL = ("dirichlet", "nsb")


def enclose_tally(estimator: Estimator, tally: Tally, bits: int) -> Interval:
    """As `enclose_value`, in nats."""
    family, one_seen = estimator.family, tally.cells[-1][0] == tally.n
    if (one_seen and family in _ZERO_FOR_ONE_SEEN) or (tally.k == 1 and family in _ZERO_FOR_ONE_CELL):
        return Interval.of(0, bits)
    if family == "nsb":
        return nsb.nsb(tally, bits)
    bits += 2 * tally.n.bit_length() + tally.k.bit_length() + 16  # terms of size n ln n cancel down to 1/n
    if estimator.is_sum:
        term = estimator.term(tally.n, tally.k, bits)
        return sum((term.at(x, bits) * count for x, count in tally.cells), Interval.of(0, bits))
    if family == "chao-wang-jost":
        return enclose_tally(parse_estimator("zhang"), tally, bits) + nonadditive.chao_wang_jost_unseen(tally, bits)
    if family == "renyi":
        return nonadditive.renyi(tally.seen(), tally.n, estimator.parameter, bits)
    return (nonadditive.chao_shen if family == "chao-shen" else nonadditive.shrinkage)(tally, bits)
