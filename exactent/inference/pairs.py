"""Every pair of several samples or series, as rows."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any, NamedTuple

from exactent.errors import InputError, LimitError
from exactent.inference.estimate import Estimate
from exactent.inference.hypothesis import compare_estimates
from exactent.inference.p_values import adjusted, as_double
from exactent.progress import report_progress

MAX_TESTS = 100_000

_RESULTS = ("standard_error", "statistic", "df", "p_value", "p_adjusted", "log10_p_value", "log10_p_adjusted")


class Side(NamedTuple):
    """A sample of counts, or a series at one dimension."""

    name: str
    dimension: int | None
    estimate: Estimate


def check_pairs(groups: int, dimensions: int) -> None:
    if groups < 2:
        raise InputError("a test needs two samples: give two files, two of --column or --row, or --by")
    if groups * (groups - 1) // 2 * dimensions**2 > MAX_TESTS:
        raise LimitError(f"{groups:,} samples make more than the limit of {MAX_TESTS:,} tests")


def pairwise_rows(
    groups: Sequence[Sequence[Side]], variance: str, alternative: str, correction: str
) -> list[dict[str, Any]]:
    """A pair that cannot be tested keeps its row, with the reason, unless no pair can."""
    pairs = [pair for first, second in combinations(groups, 2) for pair in product(first, second)]
    rows = []
    for done, (x, y) in enumerate(pairs):
        report_progress("tests", done, len(pairs))
        rows.append(_row(x, y, variance, alternative))
    tested = [row for row in rows if row["statistic"] is not None]
    if not tested:
        raise InputError(rows[0]["note"])
    for row, value in zip(tested, adjusted([row["log10_p_value"] for row in tested], correction), strict=True):
        row.update(p_adjusted=as_double(value), log10_p_adjusted=value)
    return rows


def _row(x: Side, y: Side, variance: str, alternative: str) -> dict[str, Any]:
    of_counts = x.dimension is None
    row: dict[str, Any] = {"x": x.name, "y": y.name} | ({} if of_counts else {"d_x": x.dimension, "d_y": y.dimension})
    row |= {"n_x": x.estimate.n, "n_y": y.estimate.n, "entropy_x": x.estimate.entropy, "entropy_y": y.estimate.entropy}
    row |= dict.fromkeys(name for name in _RESULTS if of_counts or name != "df") | {"variance": variance}
    try:
        test = compare_estimates(x.estimate, y.estimate, variance=variance, alternative=alternative, student=of_counts)
    except InputError as error:
        return row | {"note": str(error)}
    row |= {
        "standard_error": test.standard_error,
        "statistic": test.statistic,
        **({"df": test.df} if of_counts else {}),
    }
    return row | {"p_value": test.pvalue, "log10_p_value": test.log10_pvalue, "note": "; ".join(test.notices)}
