"""Estimators side by side by their error, over a grid of laws and sizes."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from gmpy2 import mpq

from exactent.accuracy.ranking.sufficient import TOP_EXPONENT, USUAL_TRIES, sufficient_size
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.numbers import read_number
from exactent.arithmetic.precision import certify, check_digits
from exactent.errors import InputError, LimitError, printable, quoted, require_whole
from exactent.estimators.estimator import CUSTOM_TARGET, Estimator, parse_estimators
from exactent.estimators.record import Index
from exactent.exact.entropy import estimator_notices
from exactent.exact.law_values import enclose_law_value
from exactent.exact.quantities import MomentProblem
from exactent.laws.bases import BaseLike, check_base, in_base
from exactent.laws.law import Law, LawLike, as_laws, rough_law, weights_of
from exactent.laws.sizes import SizeLike, parse_size
from exactent.notices import merge_notices, receiving_notices
from exactent.reporting.reports import markdown_text
from exactent.reporting.results import Tabular
from exactent.running.grid import PointGrid, failure_texts, grid_pairs, point_key
from exactent.running.tasks import check_jobs

DEFAULT_ESTIMATORS = (
    *("plug-in", "miller-madow", "jackknife", "zhang"),
    *("grassberger", "grassberger-1988", "bonachela", "dirichlet:1/2"),
)
RANKING_DIGITS = 6
SAMPLES, NSB_SAMPLES = 10_000, 200
EXACT, SIMULATED = "exact", "simulated"

_MAX_SAMPLES, _MAX_SIMULATED_N, _MAX_SIMULATED_CELLS = 10**7, 10**12, 10**6
_SIMULATED_DIGITS = 4
_OWN_PROPORTIONS = (
    "the errors are over new samples from the counts' proportions, a law without the species that the counts missed"
)
_SUM_SECONDS, _CELL_SECONDS = 0.004, 4e-4  # of one estimator at one n, and for each distinct probability
_COUNT_SECONDS, _NSB_SECONDS = 1e-7, 0.15  # of a simulated count, and of a sample of nsb


@dataclass(frozen=True, repr=False)
class Ranking(Tabular):
    """One row for each law, n and estimator, best first. `within` has the n that each needs for an `rmse`.

    Where no n was given, `rows` is `within` too. `failures` lists the points that gave no rows.
    """

    within: list[dict[str, Any]] = field(default_factory=list)
    failures: list[dict[str, Any]] = field(default_factory=list)
    base: str = "e"

    def ranked(self) -> list[dict[str, Any]]:
        """The rows that belong to given sizes."""
        return [row for row in self.rows if "rank" in row]

    def remarks(self) -> list[str]:
        methods = {row["method"] for row in self.ranked()}
        remarks = []
        if EXACT in methods:
            remarks.append(
                "Exact rows are certified to every digit shown; estimators that show the same rmse share a rank."
            )
        if SIMULATED in methods:
            remarks.append("Simulated rows, and ranks beside them, are estimates: see rmse_standard_error.")
        if not all(row.get("proved_for_all_larger_n") for row in self.within):
            remarks.append("Where a row is sampled, the rmse is proved at the n that were tried, and not between them.")
        return remarks

    @property
    def proved(self) -> bool:
        """Whether every row is certified: none is simulated, and no n rests on sampling."""
        are_exact = all(row["method"] == EXACT for row in self.ranked())
        return are_exact and all(row.get("proved_for_all_larger_n") for row in self.within)

    def failure_texts(self) -> list[str]:
        return failure_texts(self.failures)

    def to_dict(self) -> dict[str, Any]:
        tables = {"rows": self.rows, "within": self.within, "failures": self.failures}
        return {"base": self.base, **tables, "notices": list(self.notices)}

    def _sentences(self) -> list[str]:
        beside = markdown_text(self.within).splitlines() if self.within and self.ranked() else []
        return [*beside, *super()._sentences(), *map(printable, self.failure_texts())]


@dataclass(frozen=True)
class RankPoint:
    """Every estimator at one law and n."""

    law: Law
    n: int
    estimators: tuple[Estimator, ...]
    base: str
    digits: int
    samples: int | None
    seed: int

    def key(self) -> str:
        names = [estimator.name for estimator in self.estimators]
        return point_key(self.law, self.n, "rank", names, self.base, self.digits, self.samples, self.seed)

    def seconds(self) -> float:
        total = 0.0
        for estimator in self.estimators:
            if estimator.is_sum:
                total += _sum_seconds(self.law) * (1 + (self.digits / 20) ** 2)
            else:
                each = _COUNT_SECONDS * self.law.support if estimator.is_proved else _NSB_SECONDS
                total += self._samples_of(estimator) * each
        return total

    def rows(self) -> list[dict[str, Any]]:
        """Estimators are ranked among those that estimate the same thing."""
        rivals: dict[tuple[Index, Any], list[dict[str, Any]]] = {}
        for estimator in self.estimators:
            errors = self._exact(estimator) if estimator.is_sum else self._simulated(estimator)
            estimated = estimator.record.index, estimator.order
            rivals.setdefault(estimated, []).append({"estimator": estimator.name} | errors)
        rows, setting = [], {"law": self.law.name, "k": self.law.k, "n": self.n}
        for group in rivals.values():
            group.sort(key=lambda row: Decimal(row["rmse"]))
            sizes = [Decimal(row["rmse"]) for row in group]
            rows += [setting | {"rank": sizes.index(size) + 1} | row for size, row in zip(sizes, group, strict=True)]
        return rows

    def _exact(self, estimator: Estimator) -> dict[str, Any]:
        names = ("rmse", "bias", "standard_deviation", "law_value")
        values = MomentProblem(estimator, self.law, self.n, self.base).certified(names, self.digits)
        undecided = [name for name, value in zip(names, values, strict=True) if not value.correctly_rounded]
        texts = {name: decimal_text(value.value) for name, value in zip(names, values, strict=True)}
        return texts | {"method": EXACT, "note": "; ".join(f"the last digit of {x} is undecided" for x in undecided)}

    def _samples_of(self, estimator: Estimator) -> int:
        return self.samples or (SAMPLES if estimator.is_proved else NSB_SAMPLES)

    def _simulated(self, estimator: Estimator) -> dict[str, Any]:
        from exactent.accuracy.ranking.simulated import simulated_errors  # needs NumPy

        law, samples = self.law, self._samples_of(estimator)
        truth = float(enclose_law_value(estimator, law, 60))
        errors = simulated_errors(estimator, law, self.n, truth, samples=samples, seed=self.seed)._asdict()
        base = self.base if estimator.has_unit else "e"
        unit = 1 if base == "e" else math.log(law.k if base == "k" else int(base))
        (value,) = certify(
            lambda bits: [in_base(enclose_law_value(estimator, law, bits), "mean", base, law)], self.digits
        )
        shown = {
            name: _rounded(errors[name] / unit, _SIMULATED_DIGITS) for name in ("rmse", "bias", "standard_deviation")
        }
        return shown | {
            **{"law_value": decimal_text(value.value), "method": SIMULATED, "note": ""},
            **{"rmse_standard_error": _rounded(errors["rmse_standard_error"] / unit, 2), "samples": samples},
        }


def _rounded(value: float, digits: int) -> str:
    return decimal_text(Decimal(f"{value:.{digits - 1}e}")) if value else "0"


def _sum_seconds(law: Law) -> float:
    return _SUM_SECONDS + _CELL_SECONDS * len(weights_of(rough_law(law))[0])


@dataclass(frozen=True)
class SearchPoint:
    """One estimator under one law, and the n from which its rmse is at most `limit`."""

    law: Law
    estimator: Estimator
    base: str
    limit: mpq
    written: str
    n: int = 10**TOP_EXPONENT

    def key(self) -> str:
        return point_key(self.law, self.n, "within", self.estimator.name, self.base, self.written)

    def seconds(self) -> float:
        return USUAL_TRIES * _sum_seconds(self.law)

    def rows(self) -> list[dict[str, Any]]:
        found = sufficient_size(MomentProblem(self.estimator, self.law, self.n, self.base), self.limit)
        return [{"law": self.law.name, "k": self.law.k, "estimator": self.estimator.name, "rmse": self.written} | found]


class RankingGrid(PointGrid):
    """A request that has been checked whole, with the arguments of `rank_estimators`."""

    def __init__(
        self,
        laws: Sequence[Law],
        n: Any,
        estimators: Any,
        *,
        rmse: float | str | None,
        base: BaseLike,
        digits: int,
        samples: SizeLike | None,
        seed: int,
    ) -> None:
        chosen = tuple(parse_estimators(DEFAULT_ESTIMATORS if estimators is None else estimators))
        digits, seed, self._base = check_digits(digits), require_whole("the seed", seed, 0, 2**128), check_base(base)
        what = "the number of samples"
        count = None if samples is None else require_whole(what, parse_size(samples, what), 2, _MAX_SAMPLES)
        for law in laws if any(estimator.has_unit for estimator in chosen) else ():
            check_base(base, law)
        of_sizes: list[str] = []
        with receiving_notices(of_sizes.append):
            pairs = [] if n is None and rmse is not None else grid_pairs(laws, n)
        for law, size in [pick(pairs, key=lambda pair: pair[1]) for pick in (min, max) if pairs]:
            _check_size(chosen, law, size, max(each.support for each in laws))
        ranked = [RankPoint(law, size, chosen, self._base, digits, count, seed) for law, size in pairs]
        searched = [] if rmse is None else _searches(laws, chosen, rmse, self._base)
        super().__init__([*ranked, *searched], lambda point: point.seconds())
        self._notices = merge_notices(
            of_sizes, _notices(chosen, self._base, ranks=bool(ranked), searches=bool(searched))
        )
        if n is None and any(law.default_n for law in laws):
            self._notices += (_OWN_PROPORTIONS,)

    def result(self) -> Ranking:
        """What is known so far."""
        ranked, within = ([row for row in self.rows() if ("rank" in row) == kind] for kind in (True, False))
        places = {name: place for place, name in enumerate(dict.fromkeys(row["law"] for row in within))}
        within.sort(key=lambda row: (places[row["law"]], row["n"] or math.inf))
        return Ranking(ranked or within, within, self.failures(), self._base, notices=self._notices)


def _check_size(chosen: Sequence[Estimator], law: Law, n: int, most_cells: int) -> None:
    for estimator in chosen:
        if estimator.is_sum:
            MomentProblem(estimator, law, n)
        elif n > _MAX_SIMULATED_N or most_cells > _MAX_SIMULATED_CELLS:
            raise LimitError(f"{estimator.name} is simulated, which is limited to n = 1e12 and to a million cells")


def _searches(laws: Sequence[Law], chosen: Sequence[Estimator], rmse: float | str, base: str) -> list[SearchPoint]:
    try:
        limit = read_number(rmse).value
    except InputError:
        limit = 0
    if limit <= 0:
        raise InputError(f"the target rmse must be a positive number, not {quoted(rmse)}")
    exact = [estimator for estimator in chosen if estimator.is_sum and not estimator.is_custom]
    if not exact:
        raise InputError(f"the n for an rmse needs exact errors up to n = 1e{TOP_EXPONENT}: name a sum over cells")
    return [SearchPoint(law, estimator, base, limit, str(rmse).strip()) for law in laws for estimator in exact]


def _notices(chosen: Sequence[Estimator], base: str, *, ranks: bool, searches: bool) -> tuple[str, ...]:
    unsearched = [x.name for x in chosen if not x.is_sum or x.is_custom]
    notices = [notice for estimator in chosen for notice in estimator_notices(estimator, base)]
    if ranks and len({(x.record.index, x.order) for x in chosen}) > 1:
        notices.append("these do not all estimate the same thing, and each is ranked only among those that do")
    if searches and unsearched:
        names = ", ".join(unsearched)
        notices.append(f"the n for an rmse needs exact errors at every n, so it is not given for {names}")
    if any(x.is_custom for x in chosen):
        notices.append(CUSTOM_TARGET)
    return merge_notices(notices)


def rank_estimators(
    laws: LawLike | Sequence[LawLike],
    n: Any = None,
    *,
    estimators: Any = None,
    rmse: float | str | None = None,
    base: BaseLike = "e",
    digits: int = RANKING_DIGITS,
    samples: SizeLike | None = None,
    seed: int = 0,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Ranking:
    """Estimators in the order of their root mean squared error at each n, or the n that each needs for an error.

    Args:
        laws: A law, or a list of laws.
        n: Sizes, as in `compare`.
        estimators: As `entropy` takes them. The default is the sums over cells that estimate the Shannon entropy.
            Those that are not sums over cells are simulated, and their rows say so.
        rmse: Find the n from which each estimator's rmse is at most this.
        base: The base of the logarithm, in the rows and in `rmse`.
        digits: The significant digits to certify.
        samples: The number of samples in a simulation: by default 10,000, and 200 for nsb.
        seed: The seed of a simulation.
        jobs: A number of processes. The rows do not depend on it.
        executor: Any `concurrent.futures.Executor`, instead of `jobs`.

    >>> import exactent
    >>> ranking = exactent.rank_estimators("uniform:24", 30, estimators="plug-in,jackknife", digits=3)
    >>> [(row["rank"], row["estimator"], row["rmse"]) for row in ranking]
    [(1, 'jackknife', '0.160'), (2, 'plug-in', '0.461')]
    """
    grid = RankingGrid(as_laws(laws), n, estimators, rmse=rmse, base=base, digits=digits, samples=samples, seed=seed)
    grid.run(check_jobs(jobs), executor)
    return grid.result()
