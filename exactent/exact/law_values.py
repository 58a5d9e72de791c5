"""What the estimators estimate: a law's own entropy, or its other indices. In nats."""

import math
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.logarithms import LogTable
from exactent.engines.common.cells import Multinomial, whole_weights
from exactent.engines.common.sizes import rough_sizes
from exactent.estimators.estimator import Estimator
from exactent.estimators.record import Index
from exactent.estimators.special_formulas.nonadditive import renyi
from exactent.laws.law import Law, is_rational, nearby_law, rough_law, sample_factor, weights_of

_NEARBY_SPARE_BITS = 8


def enclose_law_value(estimator: Estimator, law: Law, bits: int) -> Interval:
    """An enclosure of relative width about 2^-bits. A user's term is taken to estimate the Shannon entropy."""
    index, order = estimator.record.index, estimator.order
    if index is Index.HILL and order == 0:
        return Interval.of(law.support, bits)
    entropy = enclose_renyi(law, order, bits)
    if index is Index.ENTROPY:
        return entropy
    if index is Index.HILL:
        return entropy.exp()
    shift = Interval.of(order - 1, entropy.bits)
    return (1 - (-entropy * shift).exp()) / shift


def enclose_renyi(law: Law, order: Any, bits: int) -> Interval:
    """The law's Renyi entropy, which at order 1 is Shannon's."""
    if law.support == 1:
        return Interval.of(0, bits)
    bits += math.ceil(-rough_sizes(rough_law(law), 1)[0]) + 8  # where one cell holds nearly all, the value is small
    near = nearby_law(law, bits + _NEARBY_SPARE_BITS)
    if order == 1:
        scale = bits + (bits + law.support.bit_length()).bit_length()
        value = rounded_entropy(*whole_weights(near, 1, scale), near, bits)
    else:
        value = renyi(*weights_of(near), order, bits + law.support.bit_length())
    if is_rational(law):
        return value
    # Rule NEARBY-LAW.
    sensitivity = 2 * (abs(value) + 1) if order in (1, math.inf) else order / abs(1 - order)
    return value + sample_factor(1, bits + _NEARBY_SPARE_BITS).log() * sensitivity


def rounded_entropy(sample: Multinomial, distance: mpq, law: Law, scale: int) -> Interval:
    """The entropy of a law, from whole weights that are within `distance` of it (rule LAW-ENTROPY)."""
    logs = LogTable(scale, sample.total)
    weighted = sum(weight * count * logs.once(weight) for weight, count in sample.cells)
    value = Interval.from_fixed(logs[sample.total] - weighted // sample.total, 3, scale, scale + 16)
    if not distance:
        return value
    return value.widened((1 + log_of(law.support / min(distance, mpq(1)), 53)) * distance)
