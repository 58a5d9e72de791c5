"""Approximations against certified values, over a grid of laws and sizes."""

import pickle
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

from exactent.accuracy.lre import caveats, relative_error, settle_accuracy
from exactent.accuracy.references import reference_values
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.precision import bits_for, check_digits, refine, round_enclosure
from exactent.errors import InputError, quoted
from exactent.exact.bases import BaseLike, check_base, in_base
from exactent.exact.moments import QUANTITIES, check_quantities
from exactent.laws.law import Law, LawLike, as_laws
from exactent.laws.size_grid import Grid, grid_pairs, point_key
from exactent.parallel import check_jobs
from exactent.reporting.results import Tabular
from exactent.series.approximations import NAMES, Approximation, applies, approximants, check_approximation

VALUE_DIGITS = 15
MOST_LRE = 5000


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
        return point_key(self.law, self.n, self.quantities, self.approximations, self.base, self.digits)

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
            references = dict(zip(quantities, reference_values(law, n, quantities, bits, base=self.base), strict=True))
            for i, quantity, name, approximant in unsettled:
                value = in_base(approximant.enclose(bits), quantity, self.base, law)
                shown = round_enclosure(value, self.digits, may_be_zero=bits > 4 * bits_for(self.digits) + 2000)
                error = relative_error(value, references[quantity])
                accuracy = settle_accuracy(error, MOST_LRE)
                if shown is not None and accuracy is not None:
                    notes = [approximant.note, *caveats(accuracy)]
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
    return [Point(law, size, quantities, named, check_base(base, law), digits) for law, size in grid_pairs(laws, n)]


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
    points = plan_points(as_laws(laws), n, approximations, quantities, base, digits)
    grid = Grid(points)
    if check_jobs(jobs) > 1 and executor is None:
        try:
            pickle.dumps(points[0].approximations)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"with jobs, an approximation must be picklable, as a lambda is not: {quoted(error)}"
            ) from None
    grid.run(jobs, executor)
    return Comparison(grid.rows(), grid.failures())
