"""Approximations against certified values, over a grid of laws and sizes."""

import pickle
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from exactent.accuracy.approximations.candidates import (
    Candidate,
    approximants_of,
    label_of,
    read_candidate,
    takes_doubles,
    variance_notices,
)
from exactent.accuracy.lre import caveats, relative_error, settle_accuracy
from exactent.accuracy.references import reference_values
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import bits_for, check_digits, refine, round_enclosure
from exactent.engines.plug_in import QUANTITIES, SHAPE
from exactent.errors import InputError, quoted
from exactent.exact.quantities import check_quantities
from exactent.formulas.tree import Formula
from exactent.laws.bases import BaseLike, check_base, in_base
from exactent.laws.law import Law, LawLike, as_laws
from exactent.reporting.results import Tabular
from exactent.running.grid import PointGrid, grid_pairs, point_key
from exactent.running.tasks import check_jobs
from exactent.series.approximations import NAMES, Approximant, applies

VALUE_DIGITS = 15

_SETTLING_DIGITS = 5  # past the LRE, for those of the relative error
_LIKELIEST_LRE = 300  # a guess beyond this is not trusted
_ALIKE_DIGITS = 40
_ZERO_BITS = 2000  # a value is followed this far, and four times its digits, before 0 is shown for it
_DOUBLE_LRE = 14  # from here on the rounding of doubles shows
_NAMED_FAILURES = 5  # of one cause


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """One row for each law, n, quantity and approximation. `failures` lists the points that gave no rows."""

    failures: list[dict[str, Any]] = field(default_factory=list)

    def remarks(self) -> list[str]:
        by_cause: dict[str, list[str]] = {}
        for failure in self.failures:
            by_cause.setdefault(failure["error"], []).append(f"{failure['law']}, n = {failure['n']}")
        remarks = []
        for cause, points in by_cause.items():
            shown = points if len(points) <= _NAMED_FAILURES else [f"{points[0]} and {len(points) - 1} more points"]
            remarks += [f"Failed at {point}: {cause}" for point in shown]
        return remarks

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

    def key(self) -> str:
        """Equal for points that give the same rows, given that a function's repr tells it from all others."""
        return point_key(self.law, self.n, self.quantities, self.approximations, self.base, self.digits)

    def rows(self) -> list[dict[str, Any]]:
        """Quantities that are likely to need about as many digits share their references' work."""
        found = [(name, approximants_of(x, self.law, self.n, self.quantities)) for name, x in self.approximations]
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
            references = reference_values(self.law, self.n, quantities, bits, base=self.base)
            for entry in unsettled:
                if row := self._row(entry, references[quantities.index(entry.quantity)], bits):
                    settled[entry] = row
            return settled if all(entry in settled for entry in unsettled) else None

        return refine(attempt, bits_for(_likely_digits(entries)))

    def _row(self, entry: _Entry, reference: Interval, bits: int) -> dict[str, Any] | None:
        """None where the enclosures have to be narrower."""
        (quantity, name, approximant), value_bits = entry, bits_for(self.digits)
        value = in_base(approximant.enclose(bits + value_bits), quantity, self.base, self.law)
        accuracy = settle_accuracy(relative_error(value, reference), approximant.most_lre)
        shown = round_enclosure(value, self.digits, may_be_zero=value.bits > 4 * value_bits + _ZERO_BITS)
        if shown is None or accuracy is None:
            return None
        notes = [approximant.note, *caveats(accuracy)]
        notes += [] if shown.correctly_rounded else ["the value's last digit is undecided"]
        return {
            **{"law": self.law.name, "k": self.law.k, "n": self.n, "quantity": quantity, "approximation": name},
            **{"value": decimal_text(shown.value), "re": accuracy.re, "lre": accuracy.lre},
            **{"lre_integer": accuracy.lre_integer, "note": "; ".join(filter(None, notes))},
        }


def _likely_digits(entries: Sequence[_Entry]) -> int:
    return round(min(max(entry.approximant.likely_lre for entry in entries), _LIKELIEST_LRE)) + _SETTLING_DIGITS


def plan_points(
    laws: Sequence[Law], n: Any, approximations: Any, quantities: Any, base: BaseLike, digits: int
) -> list[Point]:
    """Check a request, and list its points in the order of their rows."""
    quantities, digits = check_quantities(quantities), check_digits(digits)
    if approximations is None:
        approximations = [name for name in NAMES if any(applies(name, quantity) for quantity in quantities)]
    named = tuple((name, read_candidate(source, quantities)) for name, source in _by_name(approximations))
    return [Point(law, size, quantities, named, check_base(base, law), digits) for law, size in grid_pairs(laws, n)]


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
    """The result so far of a grid of these points, with what a user's own approximations call for."""
    notices: list[str] = []
    for name, candidate in points[0].approximations:
        if isinstance(candidate, str):
            continue
        if isinstance(candidate, Formula):
            notices += candidate.notices
        own = [(points[i], row) for i, rows in grid.finished.items() for row in rows if row["approximation"] == name]
        if own and all(row["quantity"] == "mean" for _, row in own):
            point, row = max(own, key=lambda pair: (pair[0].n, pair[0].law.support))
            notices += variance_notices(name, candidate, point.law, point.n) if row["lre"] < 1 else []
        if takes_doubles(candidate) and any(row["lre"] > _DOUBLE_LRE for _, row in own):
            notices.append(
                f"{quoted(name)} is given doubles, so an LRE above {_DOUBLE_LRE} may be theirs and not its formula's; "
                "--mpmath, or series.with_mpmath in Python, gives it more digits"
            )
    return Comparison(grid.rows(), grid.failures(), notices=tuple(notices))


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
) -> Comparison:
    """The value, relative error and certified LRE of each approximation.

    Args:
        laws: A law, or a list of laws.
        n: A size, a sequence of sizes, or text such as "100,200", "100:1000:100", "10:1e6:x10" or "10:1e6:log21".
        approximations: Names, formulas as text, sympy expressions in the symbols of `exactent.series`, or callables
            `f(p, n)` of an array of the positive probabilities, all in nats; or a mapping from labels to these. The
            default is every fixed name. A formula or a single returned number stands for the first of `quantities`.
        quantities: Of "mean", "variance", "skewness" and "excess_kurtosis".
        base: That of the logarithm in the rows.
        digits: Those of each approximation's value. The LRE is right whatever they are.
        jobs: A number of processes. The rows do not depend on it.
        executor: Any `concurrent.futures.Executor`, in the place of `jobs`.

    >>> import exactent
    >>> result = exactent.compare("linear:6", [100, 1000], approximations="H - (k - 1)/(2*n)")
    >>> [row["lre"] for row in result]
    [3.5..., 5.591]
    """
    points = plan_points(as_laws(laws), n, approximations, quantities, base, digits)
    grid = PointGrid(points)
    if check_jobs(jobs) > 1 and executor is None:
        try:
            pickle.dumps(points[0].approximations)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"with jobs, an approximation must be picklable, as a lambda is not: {quoted(error)}"
            ) from None
    grid.run(jobs, executor)
    return comparison_of(grid, points)
