"""What the estimators estimate: a law's own entropy, or its other indices. In nats."""

import math

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.logarithms import LogTable
from exactent.engines.common.cells import Multinomial, whole_weights
from exactent.engines.common.sizes import rough_sizes
from exactent.estimators.records import Estimator
from exactent.estimators.special_formulas.nonadditive import renyi
from exactent.laws.law import Law, weights_of


def enclose_law_value(estimator: Estimator, law: Law, bits: int) -> Interval:
    """An enclosure of relative width about 2^-bits. A user's term is taken to estimate the Shannon entropy."""
    if estimator.family == "richness" or law.support == 1:
        return Interval.of(law.support * (estimator.family == "richness"), bits)
    bits += math.ceil(-rough_sizes(law, 1)[0]) + 8  # where one cell holds nearly all, the value is small
    if estimator.is_shannon:
        return rounded_entropy(*whole_weights(law, 1, bits + (bits + law.support.bit_length()).bit_length()), law, bits)
    value = renyi(*weights_of(law), estimator.order, bits + law.support.bit_length())
    if estimator.family == "renyi":
        return value
    shift = Interval.of(estimator.order - 1, bits)
    return (1 - (-value * shift).exp()) / shift


def rounded_entropy(sample: Multinomial, distance: mpq, law: Law, scale: int) -> Interval:
    """The entropy of a law, from whole weights that are within `distance` of it (rule LAW-ENTROPY)."""
    logs = LogTable(scale, sample.total)
    weighted = sum(weight * count * logs.once(weight) for weight, count in sample.cells)
    value = Interval.from_fixed(logs[sample.total] - weighted // sample.total, 3, scale, scale + 16)
    if not distance:
        return value
    return value.widened((1 + log_of(law.support / min(distance, mpq(1)), 53)) * distance)
