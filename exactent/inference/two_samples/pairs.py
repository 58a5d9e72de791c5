"""Many tests at once, as rows: every pair of several samples or series."""

from collections.abc import Sequence
from contextlib import nullcontext
from itertools import combinations, product
from typing import Any, NamedTuple

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.errors import InputError, LimitError
from exactent.inference.corrections import choose_correction
from exactent.inference.p_values import as_double
from exactent.inference.two_samples.hypothesis import FEWER_RESAMPLES, Options, compare_samples, wants_permutation
from exactent.inference.two_samples.permutation import obstacle, permutation_seconds, seconds_per_permutation
from exactent.inference.two_samples.samples import ObservedSample
from exactent.progress import listening, report_estimate, report_progress

MAX_TESTS = 100_000

_RESULTS = ("standard_error", "statistic", "df", "p_value", "p_adjusted", "log10_p_value", "log10_p_adjusted")
_HOW = ("method", "null_hypothesis", "resamples", "is_bound")
_SECONDS_PER_PAIR = 7e-4  # apart from its resamples


class PairwiseTests(NamedTuple):
    """A row for each of the `pairs`. `correction` is the one that was made, and never "auto"."""

    rows: list[dict[str, Any]]
    pairs: list[tuple[ObservedSample, ObservedSample]]
    correction: str


def check_pairs(samples: int, dimensions: int = 1, delays: int = 1) -> None:
    if samples < 2:
        raise InputError(
            "a test needs two samples: give two files, two of --column or --row, or --by; for one, give --against"
        )
    if (tests := samples * (samples - 1) // 2 * dimensions**2 * delays) > MAX_TESTS:
        raise LimitError(
            f"{samples:,} samples make {tests:,} tests, and the limit is {MAX_TESTS:,}: choose fewer samples"
        )


@ignoring_numpy_errors
def pairwise_tests(groups: Sequence[Sequence[ObservedSample]], options: Options, correction: str) -> PairwiseTests:
    """A group is one sample of counts, or one series at each dimension and delay.

    Series are compared at every two dimensions and at each delay. A pair that cannot be tested keeps its row, with the
    reason, unless no pair can.
    """
    pairs = [pair for first, second in combinations(groups, 2) for pair in product(first, second)]
    pairs = [(x, y) for x, y in pairs if not (x.patterns and y.patterns) or x.patterns.delay == y.patterns.delay]
    permuted = (pair for pair in pairs if wants_permutation(*pair, options.method) and not obstacle(*pair))
    costs = [seconds_per_permutation(*pair) for pair in permuted]
    chosen = choose_correction(correction, options.alternative, options.resampling, len(pairs), costs)
    seconds = sum(permutation_seconds(cost, chosen.resampling) for cost in costs)
    report_estimate(len(pairs) * _SECONDS_PER_PAIR + seconds, FEWER_RESAMPLES if costs else "choose fewer samples")

    rows, tested, evidence = [], [], []
    for done, (x, y) in enumerate(pairs):
        report_progress("tests", done, len(pairs))
        rows.append(row := _empty_row(x, y, options.variance))
        try:
            with listening(None) if len(pairs) > 1 else nullcontext():
                test, statistics = compare_samples(x, y, options._replace(resampling=chosen.resampling_of(done)))
        except InputError as error:
            row["note"] = str(error)
            continue
        row |= {name: getattr(test, name) for name in ("standard_error", "statistic", "df", *_HOW) if name in row}
        row |= {"p_value": test.pvalue, "log10_p_value": test.log10_pvalue, "note": "; ".join(test.notices)}
        tested.append(row)
        evidence.append(chosen.evidence(test.log10_pvalue, test.is_bound, statistics))
    if not tested:
        raise InputError(rows[0]["note"])

    for row, adjusted in zip(tested, chosen.adjust(evidence), strict=True):
        row["p_adjusted"] = as_double(adjusted.log10_pvalue, row["resamples"])
        row["log10_p_adjusted"], row["adjusted_is_bound"] = adjusted
    return PairwiseTests(rows, pairs, chosen.method)


def _empty_row(x: ObservedSample, y: ObservedSample, variance: str) -> dict[str, Any]:
    row: dict[str, Any] = {"x": x.name, "y": y.name}
    if x.patterns and y.patterns:
        row |= {"d_x": x.patterns.dimension, "d_y": y.patterns.dimension}
    row |= {"n_x": x.estimate.n, "n_y": y.estimate.n, "entropy_x": x.estimate.entropy, "entropy_y": y.estimate.entropy}
    row |= dict.fromkeys(_RESULTS) | {"variance": variance, "note": ""} | dict.fromkeys(_HOW)
    if x.patterns:
        del row["df"]
        row["delay"] = x.patterns.delay
    return row | {"adjusted_is_bound": None}
