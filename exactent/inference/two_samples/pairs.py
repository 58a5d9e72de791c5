"""Many tests at once, as rows: every pair of several samples or series."""

from collections.abc import Sequence
from contextlib import nullcontext
from itertools import combinations, product
from typing import Any

from exactent.errors import InputError, LimitError
from exactent.inference.p_values import adjusted, as_double
from exactent.inference.two_samples.hypothesis import FEWER_RESAMPLES, Options, compare_samples, wants_permutation
from exactent.inference.two_samples.permutation import obstacle, permutation_seconds
from exactent.inference.two_samples.samples import ObservedSample
from exactent.progress import listening, report_estimate, report_progress

MAX_TESTS = 100_000

_RESULTS = ("standard_error", "statistic", "df", "p_value", "p_adjusted", "log10_p_value", "log10_p_adjusted")
_HOW = ("method", "null_hypothesis", "resamples", "is_bound")


def check_pairs(groups: int, dimensions: int = 1, delays: int = 1) -> None:
    if groups < 2:
        raise InputError(
            "a test needs two samples: give two files, two of --column or --row, or --by; for one, give --against"
        )
    if groups * (groups - 1) // 2 * dimensions**2 * delays > MAX_TESTS:
        raise LimitError(f"{groups:,} samples make more than the limit of {MAX_TESTS:,} tests")


def pairwise_rows(
    groups: Sequence[Sequence[ObservedSample]], options: Options, correction: str
) -> list[dict[str, Any]]:
    """Series meet at every two dimensions and at each delay.

    A pair that cannot be tested keeps its row, with the reason, unless no pair can.
    """
    pairs = [pair for first, second in combinations(groups, 2) for pair in product(first, second)]
    pairs = [(x, y) for x, y in pairs if not (x.patterns and y.patterns) or x.patterns.delay == y.patterns.delay]
    permuted = (pair for pair in pairs if wants_permutation(*pair, options.method) and not obstacle(*pair))
    report_estimate(sum(permutation_seconds(*pair, options.resampling) for pair in permuted), FEWER_RESAMPLES)
    rows = []
    for done, (x, y) in enumerate(pairs):
        report_progress("tests", done, len(pairs))
        with listening(None) if len(pairs) > 1 else nullcontext():
            rows.append(_row(x, y, options))
    if all(row["statistic"] is None for row in rows):
        raise InputError(rows[0]["note"])
    return with_adjusted(rows, correction)


def with_adjusted(rows: list[dict[str, Any]], correction: str) -> list[dict[str, Any]]:
    tested = [row for row in rows if row["p_value"] is not None]
    for row, value in zip(tested, adjusted([row["log10_p_value"] for row in tested], correction), strict=True):
        row.update(p_adjusted=as_double(value, row["resamples"]), log10_p_adjusted=value)
    return rows


def _row(x: ObservedSample, y: ObservedSample, options: Options) -> dict[str, Any]:
    row: dict[str, Any] = {"x": x.name, "y": y.name}
    if x.patterns and y.patterns:
        row |= {"d_x": x.patterns.dimension, "d_y": y.patterns.dimension}
    row |= {"n_x": x.estimate.n, "n_y": y.estimate.n, "entropy_x": x.estimate.entropy, "entropy_y": y.estimate.entropy}
    row |= dict.fromkeys(name for name in _RESULTS if not x.patterns or name != "df")
    row |= {"variance": options.variance, "note": "", **dict.fromkeys(_HOW)}
    row |= {"delay": x.patterns.delay} if x.patterns else {}
    try:
        test = compare_samples(x, y, options)
    except InputError as error:
        return row | {"note": str(error)}
    row |= {name: getattr(test, name) for name in ("standard_error", "statistic", "df", *_HOW) if name in row}
    return row | {"p_value": test.pvalue, "log10_p_value": test.log10_pvalue, "note": "; ".join(test.notices)}
