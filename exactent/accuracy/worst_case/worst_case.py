"""The public function, which checks what the user gave, and its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from gmpy2 import mpq

from exactent.accuracy.worst_case.bounds import ErrorBounds, bound_error
from exactent.accuracy.worst_case.problem import MAX_K, MAX_N, WorstCaseProblem
from exactent.accuracy.worst_case.sample_size import sample_size_for
from exactent.accuracy.worst_case.short_law import exact_text
from exactent.accuracy.worst_case.target import BASHARIN_AS_PRINTED, ENTROPY, Target, series_target
from exactent.arithmetic.decimals import decimal_text, wide_context
from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted
from exactent.estimators.estimator import CUSTOM_TARGET, PLUG_IN, Estimator, EstimatorLike, parse_estimator
from exactent.exact.quantities import MomentProblem, check_has_moments
from exactent.laws.law import Law
from exactent.laws.sizes import SizeLike, parse_size, parse_sizes
from exactent.notices import merge_notices, receiving_notices
from exactent.progress import report_estimate, report_progress
from exactent.reporting.results import Tabular
from exactent.series.approximations import BASHARIN, check_name, series_order

_SMALLEST_EXPECTED = mpq(1, 10**30)
_SECONDS_PER_BIT_OF_N = 0.04


@dataclass(frozen=True, repr=False)
class WorstCase(Tabular):
    """Each row has `n`, the proved bounds `lower` and `upper` in nats, and a `law` whose error is at least `lower`.

    With an `error` there is one row. Its n is the attribute `n`, and `fails_at` is an n at which some law's bias is
    proved to be larger, or None.
    """

    k: int
    estimator: str = PLUG_IN
    approximation: str | None = None
    least_expected: str | None = None
    error: str | None = None
    n: int | None = None
    fails_at: int | None = None

    proved: ClassVar[bool] = True

    def subject(self) -> str:
        """What the rows bound."""
        if self.approximation is None:
            return f"largest absolute bias of {self.estimator}"
        return f"largest absolute error of the {self.approximation} mean of {self.estimator}"

    def laws(self) -> str:
        """Which laws they cover."""
        cells = "every law on 1 cell" if self.k == 1 else f"every law on {self.k} cells"
        return cells if self.least_expected is None else f"{cells} with every n p >= {self.least_expected}"

    def remarks(self) -> Sequence[str]:
        remarks = [f"The {self.subject()}, over {self.laws()}, lies between lower and upper, in nats."]
        if self.error is not None:
            remarks.append(f"At every n >= {self.n}, the bias of every law is within {self.error}.")
        if self.fails_at is not None:
            remarks.append(f"At n = {self.fails_at}, some law has a larger bias.")
        return remarks

    def to_dict(self) -> dict[str, Any]:
        names = ["k", "estimator", "approximation", "least_expected"]
        if self.error is not None:
            names += ["error", "n", "fails_at"]
        return {name: getattr(self, name) for name in names} | {"rows": self.rows}


def worst_case(
    k: SizeLike,
    n: Any = None,
    *,
    estimator: EstimatorLike = PLUG_IN,
    approximation: str | None = None,
    least_expected: Any = None,
    error: Any = None,
) -> WorstCase:
    """Proved bounds on the largest absolute bias over every law on `k` cells, some of which may be empty.

    Args:
        k: The number of cells.
        n: One size or several, as in `compare`.
        estimator: Any sum over cells that estimates the Shannon entropy, as in `moments`.
        approximation: A named order of the estimator's series, such as "third-order". The bounds are then on its
            absolute error as an approximation to the mean.
        least_expected: Only the laws in which every cell has an expected count n p of at least this. Series past the
            first order need it.
        error: Instead of `n`: find an n from which the plug-in's bias is within this, for every law and every
            larger n. It is at most 2% above the least such n.

    >>> import exactent
    >>> (row,) = exactent.worst_case(24, 2400)
    >>> row["lower"], row["upper"], row["law"]
    ('0.00556...', '0.00556...', 'groups:23x1.3...+1x236...')
    >>> exactent.worst_case(6, error=0.1).n
    30
    """
    cells, chosen = parse_size(k, "K"), _check_estimator(parse_estimator(estimator))
    if cells > MAX_K:
        raise LimitError("K is limited to 1e18")
    least = _read_least_expected(least_expected)
    if (n is None) == (error is None):
        raise InputError("give either the sample sizes, as in -n 1000, or a target bias, as in --error 0.01")
    if error is not None:
        if not chosen.is_plug_in or approximation is not None or least:
            raise InputError(
                "--error is for the plug-in's bias over every law, which falls as n grows; for another estimator, "
                "a series or --least-expected, give a range of sizes, as -n 100:1e6:log9"
            )
        return _for_error(cells, chosen, error)

    notices = [*chosen.notices, CUSTOM_TARGET] if chosen.is_custom and approximation is None else [*chosen.notices]
    with receiving_notices(notices.append):
        sizes = parse_sizes(n, cells)
    _check_sizes(sizes, cells, chosen, least)
    target = _target(chosen, approximation, least)
    report_estimate(_SECONDS_PER_BIT_OF_N * sum(size.bit_length() + 4 for size in sizes), "ask for fewer sizes")
    rows = []
    for size in sizes:
        bounds = bound_error(WorstCaseProblem(cells, size, chosen, target, least / size))
        rows.append(_row(size, bounds))
        if bounds.upper > wide_context().multiply(bounds.lower, wide_context().create_decimal("1.01")):
            notices.append(f"at n = {size} the bounds could not be brought within 1% of each other; both are proved")
        report_progress("sizes", len(rows), len(sizes))
    restriction = exact_text(least) if least else None
    return WorstCase(rows, cells, chosen.name, approximation, restriction, notices=merge_notices(notices))


def _row(n: int, bounds: ErrorBounds) -> dict[str, Any]:
    return {"n": n, "lower": decimal_text(bounds.lower), "upper": decimal_text(bounds.upper), "law": bounds.law}


def _for_error(k: int, estimator: Estimator, error: Any) -> WorstCase:
    limit = read_number(error).value
    if limit <= 0:
        raise InputError(f"the error must be positive, not {quoted(error)}")
    found = sample_size_for(k, limit)
    notices = []
    if not found.is_tight():
        notices.append(f"at n = {found.n - 1} the largest bias cannot be told from the error, so that n may do too")
    return WorstCase(
        [_row(found.n, found.bounds)],
        k,
        estimator.name,
        error=exact_text(limit),
        n=found.n,
        fails_at=found.failing or None,
        notices=tuple(notices),
    )


def _check_estimator(estimator: Estimator) -> Estimator:
    if not check_has_moments(estimator).is_shannon:
        raise InputError(
            f"{estimator.name} does not estimate the Shannon entropy: choose one that does, such as jackknife"
        )
    return estimator


def _read_least_expected(source: Any) -> mpq:
    least = mpq(0) if source is None else read_number(source).value
    if least < 0:
        raise InputError(f"the least expected count must be 0 or more, not {quoted(source)}")
    if 0 < least < _SMALLEST_EXPECTED:
        raise LimitError("the least expected count is limited to 1e-30 and above")
    return least


def _check_sizes(sizes: list[int], k: int, estimator: Estimator, least: mpq) -> None:
    if max(sizes) > MAX_N:
        raise LimitError("n is limited to 1e18 for the worst case")
    MomentProblem(estimator, Law(f"uniform:{k}"), max(sizes))  # refuses an n past the limit of a user's term
    if k * least > min(sizes):
        raise InputError(
            f"at n = {min(sizes)} no law on {k} cells has every n p >= {quoted(exact_text(least))[1:-1]}: "
            "n must be at least K times the least expected count"
        )


def _target(estimator: Estimator, approximation: str | None, least: mpq) -> Target:
    if approximation is None:
        return ENTROPY
    if not isinstance(approximation, str) or approximation == "optimal":
        raise InputError("the worst case takes a fixed order of the series, such as third-order or order-5")
    if check_name(approximation, ["mean"], estimator) == BASHARIN:
        return BASHARIN_AS_PRINTED
    from exactent.series.estimator_values import counts_empty_cells  # needs sympy

    target = series_target(estimator, series_order(approximation, "mean") or 0)
    if not least and target is not ENTROPY and (counts_empty_cells(estimator) or not target.is_bounded()):
        raise InputError(
            f"the {approximation} series of {quoted(estimator.name)} fails as some p tends to 0: "
            "give --least-expected C (least_expected in Python), for the laws with every n p >= C"
        )
    return target
