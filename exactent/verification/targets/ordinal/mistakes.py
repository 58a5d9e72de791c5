"""The common mistakes in a permutation entropy or a complexity, and the values that they give.

A mistake in counting the patterns may come with one in the formula, so each of the first is tried with each of the
second.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.estimators.special_formulas.nonadditive import shannon
from exactent.laws.law import law_of_counts
from exactent.laws.tally import Tally
from exactent.verification.diagnosis.mistakes import (
    BITS,
    Candidate,
    KnownMistakes,
    Mistakes,
    Observed,
    Symptom,
    in_each_base,
    other_than,
    with_epsilon,
)
from exactent.verification.targets.ordinal import counting
from exactent.verification.targets.ordinal.case import (
    SeriesCase,
    complexity,
    divergence,
    largest_divergence,
    tally_of_patterns,
)
from exactent.verification.targets.ordinal.counting import Ranks, Windows
from exactent.verification.targets.ordinal.symptoms import find_symptoms
from exactent.verification.verdict.claims import Claim

_LONGEST_SERIES = 10_000  # a longer one is counted by the definition alone

_OF_COUNTING = {
    "wrong-arguments": "the function cannot be called as f(x, dimension, delay): wrap it in one that can",
    "ties": "the code ranks the {0} of two equal values lower, which is a convention: give --ties {0}",
    "ties-share-a-rank": "equal values share a rank and make patterns of their own, which is another definition",
    "tied-windows-dropped": "windows that hold two equal values are dropped, which is another definition",
    "unstable-sort": "tied values follow neither tie rule, as with an unstable sort: use argsort(kind='stable')",
    "nan-ranked": "NaN is ranked as if it were a value: drop the windows that hold one, or return NaN",
    "gaps-closed": "the gaps are removed and the series is joined across them: drop the windows that hold one",
    "gaps-refused": "a series with gaps gets no answer: drop the windows that hold one, or return NaN",
    "signed-zeros": "-0.0 is ranked below 0.0, though the two are equal",
    "rounded-to-doubles": "whole numbers past 2^53 are converted to doubles, which makes unequal values tie",
    "rounded-to-float32": "the values are converted to single precision, which makes unequal values tie",
    "close-values": "values that are close together are not told apart, as after rounding or adding noise",
    "window-too-few": "a window is left out at one end: N values have N - (D - 1) * delay windows",
    "delay-as-stride": "the delay is used as the step between windows; it is the step between a window's values",
    "delay-ignored": "the delay is ignored, and 1 is used",
    "windows-do-not-overlap": "the windows do not overlap, where the definition starts one at each value",
    "short-series": "a short series gets no number, though it holds a window",
    "large-dimension": "only large D fail, as when D! or a pattern's code overflows, or all D! patterns are listed",
}
_NORMALIZATION = "wrong normalization: the entropy is divided by {}, and not by log D!"
_OF_ENTROPY = {
    "bits": "the values are in bits: give --base 2",
    "normalized": "the entropy is normalized to H / ln D!: give --base k",
    "wrong-total": "the counts are divided by something other than the number of windows",
    "mixed-bases": "wrong normalization: the entropy and log D! have different bases",
    "divided-by-d-minus-1": _NORMALIZATION.format("D - 1, as Bandt and Pompe's entropy per symbol is"),
    "divided-by-d-factorial": _NORMALIZATION.format("D!"),
    "divided-by-log-d": _NORMALIZATION.format("log D"),
    "divided-by-log-seen": _NORMALIZATION.format("the log of the number of patterns that occur"),
    "divided-by-log-windows": _NORMALIZATION.format("the log of the number of windows"),
}
_OF_COMPLEXITY = {
    "entropy-returned": "the values are the normalized entropy, not the complexity",
    "divergence-returned": "the values are the divergence alone: multiply it by the normalized entropy",
    "entropy-not-normalized": "wrong normalization: the entropy is not divided by log D!",
    "divergence-not-normalized": "wrong normalization: the divergence is not divided by its largest value",
    "mixed-bases": "wrong normalization: the divergence and its largest value have different bases",
    "root-of-divergence": "the root of the divergence is used, as SciPy's jensenshannon returns it: square it",
    "missing-patterns-left-out": "patterns that do not occur are left out, where the uniform law has all D! of them",
    "euclidean-distance": "the squared Euclidean distance is used in place of the Jensen-Shannon divergence",
}


class SeriesMistakes(KnownMistakes[SeriesCase]):
    """What the two targets share: the mistakes in counting."""

    @abstractmethod
    def formulas(self, case: SeriesCase, tally: Tally) -> Iterator[Candidate]:
        """The value of these counts by the right formula, which has no name, and by mistaken ones."""

    def candidates(self, claim: Claim[SeriesCase], truth: Interval, *, passed: bool) -> Iterable[Candidate]:
        case, found = claim.case, list[Candidate]()
        by_counts: dict[tuple[int, ...], list[Candidate]] = {}
        for in_counting, counts in _countings(case):
            if counts not in by_counts:
                tally = tally_of_patterns(counts, math.factorial(case.dimension))
                by_counts[counts] = list(self.formulas(case, tally))
            found += [((*in_counting, *in_formula), value) for in_formula, value in by_counts[counts]]
        return other_than(truth, found)

    def symptoms(self, observed: Sequence[Observed[SeriesCase]]) -> list[Symptom]:
        return find_symptoms(observed)


class PermutationEntropyMistakes(SeriesMistakes):
    explanations = _OF_COUNTING | _OF_ENTROPY

    def formulas(self, case: SeriesCase, tally: Tally) -> Iterator[Candidate]:
        entropy, law = shannon(tally.shares(), BITS), law_of_counts(tally.cells, "")
        in_nats: list[Candidate] = [((), entropy), (("sign-flipped",), -entropy)]
        for total in {len(case.series), tally.n - 1, tally.n + 1} - {0}:
            in_nats.append((("wrong-total",), shannon(tally._replace(n=total).shares(), BITS)))
        if sum(case.counts) == tally.n and not case.has_gap:  # these are many, so they are tried on plain counts
            in_nats += with_epsilon(tally)
        for formula in in_nats:
            yield from in_each_base(formula, case.base, law)

        units = [Interval.of(1, BITS), log_of(2, BITS), log_of(10, BITS)]  # of the bases e, 2 and 10
        for unit in units:
            yield ("divided-by-d-minus-1",), entropy / unit / (case.dimension - 1)
            yield ("divided-by-d-factorial",), entropy / unit / tally.k
            for other in units:
                if other is not unit:
                    yield ("mixed-bases",), (entropy / unit) / (log_of(tally.k, BITS) / other)
        sizes = {"divided-by-log-d": case.dimension, "divided-by-log-seen": tally.species()}
        for name, size in (sizes | {"divided-by-log-windows": tally.n}).items():
            if size > 1:
                yield (name,), entropy / log_of(size, BITS)


class ComplexityMistakes(SeriesMistakes):
    explanations = _OF_COUNTING | _OF_COMPLEXITY

    def formulas(self, case: SeriesCase, tally: Tally) -> Iterator[Candidate]:
        k, ln2 = tally.k, log_of(2, BITS)
        entropy, distance, largest = shannon(tally.shares(), BITS), divergence(tally, BITS), largest_divergence(k, BITS)
        normalized = entropy / log_of(k, BITS)
        entropies: list[Candidate] = [((), normalized), (("divergence-returned",), Interval.of(1, BITS))]
        entropies += [(("entropy-not-normalized",), value) for value in (entropy, entropy / ln2)]
        squares = sum((mpq(count, tally.n) - mpq(1, k)) ** 2 * repeats for count, repeats in tally.cells)
        factors: list[Candidate] = [
            ((), distance / largest),
            *((("divergence-not-normalized",), value) for value in (distance, distance / ln2)),
            *((("mixed-bases",), value / largest) for value in (distance / ln2, distance * ln2)),
            *((("root-of-divergence",), distance.sqrt() / x) for x in (largest, largest.sqrt())),
            *((("euclidean-distance",), Interval.of(value, BITS)) for value in (squares, squares * k / (k - 1))),
        ]
        for (first, height), (second, factor) in product(entropies, factors):
            yield (*first, *second), height * factor
        yield ("entropy-returned",), normalized

        # The patterns that do not occur may be missing from k, or only from the sum over the mixture.
        if 1 < tally.species() < k:
            yield ("missing-patterns-left-out",), complexity(Tally(tally.n, tally.species(), tally.seen()), BITS)
        missing = shannon([(mpq(1, 2 * k), tally.cells_with(0))], BITS)
        yield ("missing-patterns-left-out",), normalized * (distance - missing) / largest


def _countings(case: SeriesCase) -> Iterator[tuple[Mistakes, tuple[int, ...]]]:
    """The pattern counts under each combination of the mistakes that this series can show, starting with none."""
    if len(case.series) > _LONGEST_SERIES:
        yield (), tuple(case.counts)
        return
    for in_reading, read in _readings(case):
        for in_gaps, ranks in _gap_rules(read):
            for in_windows, windows in _window_rules(case.dimension, case.delay):
                for in_ties, ties in _tie_rules(case.ties, counting.has_tie(ranks, windows)):
                    if counts := counting.count_patterns(ranks, windows, ties):
                        yield (*in_reading, *in_gaps, *in_windows, *in_ties), tuple(counts)


def _readings(case: SeriesCase) -> Iterator[tuple[Mistakes, Ranks]]:
    """The order of the values, as it is and as code may see it."""
    keys: dict[str, Any] = {
        "rounded-to-doubles": float,
        "rounded-to-float32": lambda value: float(np.float32(float(value))),
        "signed-zeros": lambda value: (value, not value.is_signed()),
    }
    exact = counting.ranks_by(case.series)
    yield (), exact
    for name, key in keys.items():
        if (ranks := counting.ranks_by(case.series, key)) != exact:
            yield (name,), ranks


def _gap_rules(ranks: Ranks) -> Iterator[tuple[Mistakes, Ranks]]:
    yield (), ranks
    if None in ranks:
        for rank_of_nan in (len(ranks), -1):  # NumPy sorts it last
            yield ("nan-ranked",), [rank_of_nan if rank is None else rank for rank in ranks]
        yield ("gaps-closed",), [rank for rank in ranks if rank is not None]


def _window_rules(dimension: int, delay: int) -> Iterator[tuple[Mistakes, Windows]]:
    yield (), Windows(dimension, delay)
    yield ("window-too-few",), Windows(dimension, delay, without_last=1)
    yield ("window-too-few",), Windows(dimension, delay, without_first=1)
    yield ("windows-do-not-overlap",), Windows(dimension, delay, stride=(dimension - 1) * delay + 1)
    if delay > 1:
        yield ("window-too-few",), Windows(dimension, delay, without_last=delay)  # N - D * delay windows
        yield ("window-too-few",), Windows(dimension, delay, without_last=delay - 1)  # and one more
        yield ("delay-as-stride",), Windows(dimension, 1, stride=delay)
        yield ("delay-as-stride",), Windows(dimension, delay, stride=delay)
        yield ("delay-ignored",), Windows(dimension, 1)


def _tie_rules(stated: str, has_tie: bool) -> Iterator[tuple[Mistakes, str]]:
    yield (), stated
    if has_tie:
        other = counting.LATER if stated == counting.EARLIER else counting.EARLIER
        yield (f"ties:{other}",), other
        yield ("ties-share-a-rank",), counting.SAME_RANK
        yield ("tied-windows-dropped",), counting.WINDOW_DROPPED
