"""Approximations against certified values, over a grid of laws and sizes."""

import hashlib
import pickle
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from exactent.accuracy.lre import caveats, relative_error, settle_accuracy
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.precision import bits_for, check_digits, refine, round_enclosure
from exactent.errors import InputError, LimitError, quoted
from exactent.exact.bases import BaseLike, check_base, in_base
from exactent.exact.moments import QUANTITIES, SHAPE, check_quantities, enclose
from exactent.laws.law import Law, LawLike, as_laws, sample_size, weights_of
from exactent.laws.sizes import parse_sizes
from exactent.parallel import check_jobs, run_tasks
from exactent.reporting.results import Tabular
from exactent.series.approximations import NAMES, Approximation, applies, approximants, check_approximation

VALUE_DIGITS = 15
MOST_LRE = 5000
MAX_POINTS = 200_000


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """One row for each law, n, quantity and approximation. `failures` lists the points that gave no rows."""

    failures: list[dict[str, Any]] = field(default_factory=list)

    def remarks(self) -> list[str]:
        return [f"Failed at {failure['law']}, n = {failure['n']}: {failure['error']}" for failure in self.failures]

    def to_dict(self) -> dict[str, Any]:
        return {"rows": self.rows, "failures": self.failures}


@dataclass(frozen=True)
class Point:
    """All the work at one law and n."""

    law: Law
    n: int
    quantities: tuple[str, ...]
    approximations: tuple[tuple[str, Approximation], ...]
    base: str
    digits: int

    def key(self) -> str:
        """Equal for points that give the same rows, given that their approximations are named ones."""
        setting = self.law.name, self.law.k, self.n, self.quantities, self.approximations, self.base, self.digits
        cells = [(str(weight), count) for weight, count in weights_of(self.law)[0]]
        return hashlib.sha256(ascii((setting, cells)).encode()).hexdigest()

    def rows(self) -> list[dict[str, Any]]:
        """One reference serves every approximation, and is refined only for the rows that are still open."""
        law, n = self.law, self.n
        found = [(name, approximants(source, law, n, self.quantities)) for name, source in self.approximations]
        entries = [
            (quantity, name, by[quantity]) for quantity in self.quantities for name, by in found if quantity in by
        ]
        settled: dict[int, dict[str, Any]] = {}

        def attempt(bits: int) -> list[dict[str, Any]] | None:
            unsettled = [(i, *entry) for i, entry in enumerate(entries) if i not in settled]
            quantities = list({entry[1]: None for entry in unsettled})
            references = dict(zip(quantities, enclose(law, n, quantities, bits, base=self.base), strict=True))
            for i, quantity, name, approximant in unsettled:
                value = in_base(approximant.enclose(bits), quantity, self.base, law)
                shown = round_enclosure(value, self.digits, may_be_zero=bits > 4 * bits_for(self.digits) + 2000)
                error = relative_error(value, references[quantity], may_be_zero=quantity in SHAPE)
                accuracy = settle_accuracy(error, MOST_LRE)
                if shown is not None and accuracy is not None:
                    notes = [approximant.note, *caveats(accuracy, references[quantity])]
                    notes += [] if shown.correctly_rounded else ["the value's last digit is undecided"]
                    settled[i] = {
                        **{"law": law.name, "k": law.k, "n": n, "quantity": quantity, "approximation": name},
                        **{"value": decimal_text(shown.value), "re": accuracy.re, "lre": accuracy.lre},
                        **{"lre_integer": accuracy.lre_integer, "note": "; ".join(filter(None, notes))},
                    }
            return [settled[i] for i in range(len(entries))] if len(settled) == len(entries) else None

        if not entries:
            raise InputError("the approximations gave no value for the quantities")
        return refine(attempt, bits_for(self.digits) + 32)


def plan_points(
    laws: Sequence[Law], n: Any, approximations: Any, quantities: Any, base: BaseLike, digits: int
) -> list[Point]:
    """Check a request, and list its points in the order of their rows."""
    quantities, digits = check_quantities(quantities), check_digits(digits)
    if approximations is None:
        approximations = [name for name in NAMES if any(applies(name, quantity) for quantity in quantities)]
    named = _by_name(approximations)
    for _, approximation in named:
        check_approximation(approximation, quantities)
    n = list(n) if isinstance(n, Iterable) and iter(n) is n else n  # an iterator serves every law
    points: list[Point] = []
    for law in laws:
        sizes = [sample_size(law, None)] if n is None else parse_sizes(n, law.k)
        points += [Point(law, size, quantities, named, check_base(base, law), digits) for size in sizes]
        if len(points) > MAX_POINTS:
            raise LimitError(f"a grid is limited to {MAX_POINTS:,} pairs of a law and an n")
    return points


def _by_name(approximations: Any) -> tuple[tuple[str, Approximation], ...]:
    if isinstance(approximations, Mapping):
        named = tuple((str(name), source) for name, source in approximations.items())
    else:
        sources = (
            [approximations]
            if isinstance(approximations, str) or not isinstance(approximations, Iterable)
            else approximations
        )
        named = tuple((getattr(source, "__name__", None) or str(source), source) for source in sources)
    if not named:
        raise InputError("no approximation was given")
    return named


class Grid:
    """The points of a comparison, and what is known of each so far."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = points
        self.finished: dict[int, list[dict[str, Any]]] = {}
        self._errors: dict[int, str] = {}

    def run(self, jobs: int, executor: Executor | None, on_finish: Callable[[int], None] = lambda index: None) -> None:
        """Compute the points that are not finished, calling `on_finish` with the index of each."""
        remaining = [index for index in range(len(self.points)) if index not in self.finished]
        with closing(run_tasks(Point.rows, [self.points[index] for index in remaining], jobs, executor)) as outcomes:
            for position, rows, error in outcomes:
                if error is None:
                    self.finished[remaining[position]] = rows
                    on_finish(remaining[position])
                else:
                    self._errors[remaining[position]] = error

    def comparison(self) -> Comparison:
        failed = [(self.points[index], error) for index, error in sorted(self._errors.items())]
        failures = [{"law": point.law.name, "n": point.n, "error": error} for point, error in failed]
        return Comparison([row for index in sorted(self.finished) for row in self.finished[index]], failures)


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

    laws: a law, or a list of laws.
    n: a size, a sequence of sizes, or text such as "100,200", "100:1000:100", "10:1e6:x10" or "10:1e6:log21".
    approximations: names, sympy expressions in the symbols of `exactent.series`, or callables `f(p, n)` of an array of
        the positive probabilities, in nats; or a mapping from labels to these. The default is every fixed name.
        An expression or a single returned number stands for the first of `quantities`.
    digits: those of each approximation's value. The LRE is right whatever they are.
    jobs, executor: a number of processes, or any `concurrent.futures.Executor`. The rows do not depend on them.
    """
    grid = Grid(plan_points(as_laws(laws), n, approximations, quantities, base, digits))
    if check_jobs(jobs) > 1 and executor is None:
        try:
            pickle.dumps(grid.points[0].approximations)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"with jobs, an approximation must be picklable, as a lambda is not: {quoted(error)}"
            ) from None
    grid.run(jobs, executor)
    return grid.comparison()
