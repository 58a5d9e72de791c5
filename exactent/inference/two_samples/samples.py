"""One side of a test of two: counts, or the patterns of a series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from exactent.arithmetic.numbers import read_number
from exactent.distribution.pairing import labels_of
from exactent.errors import InputError, quoted, require_choice
from exactent.laws.law import Law, LawLike, as_law, weights_of
from exactent.laws.listed import list_entries
from exactent.ordinal.complexity import as_arrays, entropy
from exactent.ordinal.estimate import COUNT_VARIANCES, COUNTS_DEFAULT, Estimate, estimate_entropy
from exactent.ordinal.ordering import only_column
from exactent.ordinal.patterns import Patterns, estimate_patterns, seen_counts, seen_symbols


@dataclass(frozen=True, eq=False)
class ObservedSample:
    """A series has `patterns`. Counts have `entries` in their given order, and `labels`, where these are known."""

    name: str
    law: Law
    estimate: Estimate
    patterns: Patterns | None = None
    entries: Sequence[Any] = ()
    labels: Sequence[Any] = ()

    @property
    def has_order(self) -> bool:
        """A Law keeps no order of its cells."""
        return self.patterns is not None or len(self.entries) > 0

    @cached_property
    def counts(self) -> list[int]:
        """In the order of `entries`, or else from the largest down."""
        if len(self.entries):
            values = {entry: int(read_number(entry).value) for entry in set(self.entries)}
            return [values[entry] for entry in self.entries]
        cells, total = weights_of(self.law)
        return [int(weight * self.estimate.n // total) for weight, repeats in reversed(cells) for _ in range(repeats)]

    @cached_property
    def squared_skewness(self) -> float:
        """Of the mean of n independent surprises -ln p, which is the entropy to first order."""
        p, cells = as_arrays(self.law)
        second, third = (float((cells * p) @ (np.log(p) + entropy(p, cells)) ** power) for power in (2, 3))
        return third**2 / second**3 / self.estimate.n if len(p) > 1 and second**3 > 0 else 0.0


def series_sample(patterns: Patterns, variance: str | None, mean_correction: bool) -> ObservedSample:
    return ObservedSample(patterns.name, patterns.law, estimate_patterns(patterns, variance, mean_correction), patterns)


def check_count_variance(variance: str | None) -> str:
    if variance == "serial":
        raise InputError("the serial variance needs a series; counts have no order")
    return require_choice("variance", COUNTS_DEFAULT if variance is None else variance, COUNT_VARIANCES)


def counts_sample(
    source: LawLike, variance: str | None, mean_correction: bool, name: str | None = None, labels: Sequence[Any] = ()
) -> ObservedSample:
    source = list_entries(source) if isinstance(source, Iterator) else only_column(source)
    law = as_law(source, weights=True) if name is None else Law(source, weights=True, name=name)
    if law.default_n is None:
        raise InputError(f"{quoted(law.name)} must hold whole counts: the test needs the size of the sample")
    estimate = estimate_entropy(law, check_count_variance(variance), mean_correction)
    if isinstance(source, Patterns):
        counts, symbols = seen_counts(source).tolist(), seen_symbols(source).tolist()
        return ObservedSample(law.name, law, estimate, None, counts, symbols)
    entries = () if isinstance(source, Law) else list_entries(source)
    return ObservedSample(law.name, law, estimate, None, entries, labels_of(source) or labels)


def _has_names(sample: ObservedSample, other: ObservedSample) -> bool:
    """Row numbers are no names, unless the other sample is labelled with them, as it is after `sort_values`."""
    if isinstance(sample.labels, range):
        return set(other.labels) <= set(sample.labels)
    return len(set(sample.labels)) == len(sample.counts)


def paired_counts(x: ObservedSample, y: ObservedSample) -> Any:
    """Two rows, with a column for each category that occurs: matched by name where both have names, or by position."""
    named = _has_names(x, y) and _has_names(y, x)
    first, second = (
        dict(zip(side.labels if named else range(len(side.counts)), side.counts, strict=True)) for side in (x, y)
    )
    keys = [key for key in first | second if first.get(key) or second.get(key)]
    return np.array([[side.get(key, 0) for key in keys] for side in (first, second)], dtype=np.int64)
