"""Approximations against certified values, over a grid of laws and sizes."""

import pickle
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple

from exactent.accuracy.approximations.candidates import (
    Candidate,
    approximants_of,
    label_of,
    read_candidate,
    takes_doubles,
)
from exactent.accuracy.approximations.wrong_quantity import quantity_notices
from exactent.accuracy.lre import caveats, relative_error, settle_accuracy
from exactent.accuracy.references import SCORED_QUANTITIES, check_scored, reference_values
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import bits_for, check_digits, refine, round_enclosure
from exactent.engines.plug_in import QUANTITIES, SHAPE
from exactent.errors import InputError, quoted
from exactent.estimators.estimator import CUSTOM_TARGET, PLUG_IN, Estimator, EstimatorLike, parse_estimator
from exactent.exact.entropy import estimator_notices
from exactent.exact.quantities import MomentProblem, check_quantities
from exactent.formulas.tree import Formula
from exactent.laws.bases import BaseLike, check_base, in_base
from exactent.laws.law import Law, LawLike, as_laws
from exactent.notices import merge_notices, receiving_notices
from exactent.reporting.results import Tabular
from exactent.running.grid import PointGrid, failure_texts, grid_pairs, point_key
from exactent.running.tasks import check_jobs
from exactent.series.approximations import Approximant, default_names

VALUE_DIGITS = 15

_SETTLING_DIGITS = 5  # past the LRE, for those of the relative error
_LIKELIEST_LRE = 300  # a guess beyond this is not trusted
_ALIKE_DIGITS = 40
_ZERO_BITS = 2000  # a value is followed this far, and four times its digits, before 0 is shown for it
_DOUBLE_LRE = 14  # from here on the rounding of doubles shows


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """One row for each law, n, quantity and approximation. `failures` lists the points that gave no rows."""

    failures: list[dict[str, Any]] = field(default_factory=list)

    proved: ClassVar[bool] = True

    def remarks(self) -> list[str]:
        return failure_texts(self.failures)

    def to_dict(self) -> dict[str, Any]:
        return {"rows": self.rows, "failures": self.failures, "notices": list(self.notices)}


class _Entry(NamedTuple):
    """What becomes one row."""

    quantity: str
    name: str
    approximant: Approximant


@dataclass(frozen=True)
class Point:
    """All the work at one law and n."""

    law: Law
    n: int
    quantities: tuple[str, ...]
    approximations: tuple[tuple[str, Candidate], ...]
    base: str
    digits: int
    estimator: Estimator

    def key(self) -> str:
        """Equal for points that give the same rows, given that a function's repr tells it from all others."""
        named = [] if self.estimator.name == PLUG_IN else [self.estimator.name]
        return point_key(self.law, self.n, self.quantities, self.approximations, self.base, self.digits, *named)

    def rows(self) -> list[dict[str, Any]]:
        """Quantities that are likely to need about as many digits share their references' work."""
        found = [
            (name, approximants_of(candidate, self.law, self.n, self.quantities, self.estimator))
            for name, candidate in self.approximations
        ]
        entries = [_Entry(x, name, by[x]) for x in self.quantities for name, by in found if x in by]
        if not entries:
            raise InputError("the approximations gave no value for the quantities")
        groups: dict[tuple[bool, int], list[_Entry]] = {}
        for quantity, run in groupby(entries, attrgetter("quantity")):
            alike = list(run)
            groups.setdefault((quantity in SHAPE, _likely_digits(alike) // _ALIKE_DIGITS), []).extend(alike)
        rows = {entry: row for group in groups.values() for entry, row in self._settle(group).items()}
        return [rows[entry] for entry in entries]

    def _settle(self, entries: Sequence[_Entry]) -> dict[_Entry, dict[str, Any]]:
        """One reference serves every approximation, and is refined only for the rows that are still open."""
        settled: dict[_Entry, dict[str, Any]] = {}

        def attempt(bits: int) -> dict[_Entry, dict[str, Any]] | None:
            unsettled = [entry for entry in entries if entry not in settled]
            quantities = list({entry.quantity: None for entry in unsettled})
            references = reference_values(self.law, self.n, quantities, bits, base=self.base, estimator=self.estimator)
            for entry in unsettled:
                if row := self._row(entry, references[quantities.index(entry.quantity)], bits):
                    settled[entry] = row
            return settled if all(entry in settled for entry in unsettled) else None

        return refine(attempt, bits_for(_likely_digits(entries)))

    def _row(self, entry: _Entry, reference: Interval, bits: int) -> dict[str, Any] | None:
        """None where the enclosures have to be narrower."""
        (quantity, name, approximant), value_bits = entry, bits_for(self.digits)
        value = approximant.enclose(bits + value_bits)
        if self.estimator.has_unit:
            value = in_base(value, quantity, self.base, self.law)
        accuracy = settle_accuracy(relative_error(value, reference), approximant.most_lre)
        shown = round_enclosure(value, self.digits, may_be_zero=value.bits > 4 * value_bits + _ZERO_BITS)
        if shown is None or accuracy is None:
            return None
        notes = [approximant.note, *caveats(accuracy)]
        if not shown.correctly_rounded:
            notes.append("the value's last digit is undecided")
        row: dict[str, Any] = {"law": self.law.name, "k": self.law.k, "n": self.n}
        if self.estimator.name != PLUG_IN:
            row["estimator"] = self.estimator.name
        return row | {
            "quantity": quantity,
            "approximation": name,
            "value": decimal_text(shown.value),
            "re": accuracy.re,
            "lre": accuracy.lre,
            "lre_integer": accuracy.lre_integer,
            "note": "; ".join(filter(None, notes)),
        }


def _likely_digits(entries: Sequence[_Entry]) -> int:
    return round(min(max(entry.approximant.likely_lre for entry in entries), _LIKELIEST_LRE)) + _SETTLING_DIGITS


def plan_points(
    laws: Sequence[Law],
    n: Any,
    approximations: Any,
    quantities: Any,
    base: BaseLike,
    digits: int,
    estimator: EstimatorLike = PLUG_IN,
) -> list[Point]:
    """Check a request, and list its points in the order of their rows."""
    quantities, digits = check_quantities(quantities, SCORED_QUANTITIES), check_digits(digits)
    estimator = check_scored(parse_estimator(estimator), quantities)
    if approximations is None:
        approximations = default_names(quantities, estimator)
    named = tuple((name, read_candidate(source, quantities, estimator)) for name, source in _by_name(approximations))
    points = []
    for law, size in grid_pairs(laws, n):
        MomentProblem(estimator, law, size)  # refuses an n at which the estimator has no moments
        base_name = check_base(base, law if estimator.has_unit else None)
        points.append(Point(law, size, quantities, named, base_name, digits, estimator))
    return points


def _by_name(approximations: Any) -> tuple[tuple[str, Any], ...]:
    if isinstance(approximations, Mapping):
        named = tuple((str(name), source) for name, source in approximations.items())
    else:
        sources = (
            [approximations]
            if isinstance(approximations, str) or not isinstance(approximations, Iterable)
            else approximations
        )
        named = tuple((label_of(source), source) for source in sources)
    if not named:
        raise InputError("no approximation was given")
    return named


def comparison_of(grid: PointGrid, points: Sequence[Point]) -> Comparison:
    """The result so far of a grid of these points."""
    return Comparison(grid.rows(), grid.failures(), notices=_notices(grid, points))


def _notices(grid: PointGrid, points: Sequence[Point]) -> tuple[str, ...]:
    """What the estimator and a user's own approximations call for."""
    estimator = points[0].estimator
    notices = [*estimator_notices(estimator, points[0].base)]
    if estimator.is_custom:
        notices.append(CUSTOM_TARGET)
    for name, candidate in points[0].approximations:
        own = [(points[i], row) for i, rows in grid.finished.items() for row in rows if row["approximation"] == name]
        if isinstance(candidate, str) or not own:
            continue
        if isinstance(candidate, Formula):
            notices += candidate.notices
        point, row = max(own, key=lambda pair: (pair[0].n, pair[0].law.support))
        if len({row["quantity"] for _, row in own}) == 1 and row["lre"] < 1:
            notices += quantity_notices(name, candidate, point.law, point.n, row["quantity"], estimator)
        if takes_doubles(candidate) and any(row["lre"] > _DOUBLE_LRE for _, row in own):
            notices.append(
                f"{quoted(name)} is given doubles, so an LRE above {_DOUBLE_LRE} may be limited by their rounding; "
                "--mpmath, or series.with_mpmath in Python, gives it more digits"
            )
    return merge_notices(notices)


def compare(
    laws: LawLike | Sequence[LawLike],
    n: Any = None,
    *,
    approximations: Any = None,
    quantities: str | Sequence[str] = QUANTITIES[:2],
    base: BaseLike = "e",
    digits: int = VALUE_DIGITS,
    jobs: int = 1,
    executor: Executor | None = None,
    estimator: EstimatorLike = PLUG_IN,
) -> Comparison:
    """The value, relative error and certified LRE of each approximation.

    Args:
        laws: A law, or a list of laws.
        n: A size, a sequence of sizes, or text such as "100,200", "100:1000:100", "10:1e6:x10" or "10:1e6:log21".
        approximations: Names, formulas as text, sympy expressions in the symbols of `exactent.series`, or callables
            `f(p, n)` of an array of the positive probabilities, all in nats; or a mapping from labels to these. The
            default is every name except order-R. A formula or a single returned number stands for the first of
            `quantities`.
        quantities: Any of "mean", "variance", "bias", "standard_deviation", "rmse", "skewness" and "excess_kurtosis".
        base: The base of the logarithm in the rows.
        digits: The significant digits of each approximation's value. They do not affect the LRE.
        jobs: A number of processes. The rows do not depend on it.
        executor: Any `concurrent.futures.Executor`, instead of `jobs`.
        estimator: Any sum over cells, as in `moments`. A named order then means this estimator's own series.

    >>> import exactent
    >>> result = exactent.compare("linear:6", [100, 1000], approximations="H - (k - 1)/(2*n)")
    >>> [row["lre"] for row in result]
    [3.5..., 5.591]
    """
    of_sizes: list[str] = []
    with receiving_notices(of_sizes.append):
        points = plan_points(as_laws(laws), n, approximations, quantities, base, digits, estimator)
    grid = PointGrid(points)
    if check_jobs(jobs) > 1 and executor is None:
        try:
            pickle.dumps(points[0].approximations)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"with jobs, an approximation must be picklable, so it cannot be a lambda: {quoted(error)}"
            ) from None
    grid.run(jobs, executor)
    result = comparison_of(grid, points)
    return replace(result, notices=merge_notices(of_sizes, result.notices))
