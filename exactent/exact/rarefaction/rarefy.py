"""`rarefy`, and the points of a study of many samples and depths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from exactent.arithmetic.precision import DEFAULT_DIGITS, check_digits
from exactent.errors import InputError, LimitError, quoted
from exactent.estimators.estimator import MAX_CUSTOM_N, PLUG_IN, Estimator, EstimatorLike, parse_estimator
from exactent.exact.entropy import estimator_notices
from exactent.exact.pandas_index import check_label_columns
from exactent.exact.quantities import check_has_moments
from exactent.exact.rarefaction.results import QUANTITIES, Rarefaction, RarefactionTable
from exactent.exact.rarefaction.samples import (
    CountedSample,
    counted_samples,
    is_one_depth,
    read_depths,
    several_samples,
    whole_counts,
)
from exactent.exact.rarefaction.subsamples import SubsampleProblem
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import Law, weights_of
from exactent.notices import merge_notices
from exactent.progress import report_estimate, report_progress
from exactent.running.grid import MAX_POINTS, point_key

_POINT_SECONDS, _COUNT_SECONDS = 2e-3, 2e-4  # the latter for each distinct count, at 15 digits


@dataclass(frozen=True)
class RarefactionSetting:
    """What all samples and depths of a study share."""

    estimator: Estimator
    digits: int
    base: str

    @classmethod
    def of(cls, estimator: EstimatorLike, digits: int, base: BaseLike) -> "RarefactionSetting":
        return cls(check_has_moments(parse_estimator(estimator)), check_digits(digits), check_base(base))

    def notices(self, samples: Sequence[CountedSample]) -> tuple[str, ...]:
        laws = [sample.law for sample in samples if sample.law is not None]
        own = list(estimator_notices(self.estimator, self.base))
        if self.estimator.record.uses_empty_cells and any(law.k > law.support for law in laws):
            own.append(f"every empty cell counts as a possible species in {self.estimator.name}")
        return tuple(map(str, merge_notices(*(law.notices for law in laws), own)))


@dataclass(frozen=True)
class RarefactionPoint:
    """One sample at the depth `n`. It is a point of a grid, for which an empty sample stands as one observation."""

    sample: CountedSample
    n: int
    setting: RarefactionSetting

    @property
    def law(self) -> Law:
        return Law(self.sample.law or [1], name=self.sample.name)

    def key(self) -> str:
        setting = self.setting
        return point_key(
            self.law, self.n, "rarefy", self.sample.size, setting.estimator.name, setting.digits, setting.base
        )

    def seconds(self) -> float:
        """A rough estimate, to announce a long study."""
        if self.sample.size <= self.n:
            return _COUNT_SECONDS
        return _POINT_SECONDS + _COUNT_SECONDS * len(weights_of(self.law)[0]) * (1 + (self.setting.digits / 30) ** 2)

    def rows(self) -> list[dict[str, Any]]:
        return [self.result_or_note().row()]

    def result(self) -> Rarefaction:
        if self.sample.law is None:
            raise InputError("the sample has no observation")
        problem = SubsampleProblem(self.setting.estimator, self.sample.law, self.n, self.setting.base)
        values = problem.certified(self.setting.digits)
        note = "" if all(value.correctly_rounded for value in values) else "a last digit is undecided"
        fields: dict[str, Any] = dict(zip(QUANTITIES, values, strict=True))
        return replace(self._without_values(note), **fields)

    def result_or_note(self) -> Rarefaction:
        """A sample or a depth that has no values costs the others nothing."""
        try:
            return self.result()
        except InputError as error:
            return self._without_values(str(error))

    def _without_values(self, note: str) -> Rarefaction:
        sample, setting = self.sample, self.setting
        named = (sample.name, sample.size, self.n, setting.estimator.name, setting.base)
        return Rarefaction(*named, note=note, notices=setting.notices([sample]))


def study_points(
    samples: Sequence[CountedSample], depth: Any, settings: Sequence[RarefactionSetting]
) -> tuple[list[RarefactionPoint], tuple[str, ...]]:
    """Each sample at each depth with each estimator, and the notices of the study."""
    depths, notices = read_depths(depth, samples), list(merge_notices(*(x.notices(samples) for x in settings)))
    if len(samples) * len(depths) * len(settings) > MAX_POINTS:
        raise LimitError(f"a study is limited to {MAX_POINTS:,} rows; ask for fewer depths")
    for setting in settings:
        if setting.estimator.is_custom:  # a term that has no value at some count is a mistake, and gets no mere note
            law = next(sample.law for sample in samples if sample.law is not None)
            tried = min(max(depths), max(sample.size for sample in samples), MAX_CUSTOM_N)
            setting.estimator.term(tried, law.k, 64).bound(tried)
    if depth is None and len(samples) > 1:
        smallest = next(sample for sample in samples if sample.size == depths[0])
        notices.append(f"the depth is {depths[0]:,}, the size of the smallest sample, {quoted(smallest.name)}")
    elif depth is None:
        notices.append("no depth was given, so the only subsample is the whole sample")
    return [RarefactionPoint(*point) for point in product(samples, depths, settings)], tuple(notices)


def rarefy(
    counts: Any,
    depth: Any = None,
    *,
    estimator: EstimatorLike = PLUG_IN,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
) -> Any:
    """The certified mean, variance and standard deviation of an estimator over all subsamples of a given size.

    A subsample is drawn without replacement. The variance is over the subsamples, and does not give a
    confidence interval for the population.

    Args:
        counts: one sample of whole counts, as text, a sequence, an array or a mapping. Or several: a list of them,
            a mapping from names to them, or the rows of a 2-D array, a sparse matrix or a DataFrame.
        depth: the number of observations in a subsample. A sequence, or text such as "10,20" or "10:400:10", gives
            several. The default is the size of the smallest sample.
        estimator: any sum over cells, as `moments` takes it; "richness" gives the number of species.
        digits: the significant digits to certify.
        base: "e", 2, 10, or "k" for H / ln k.

    Returns:
        For one sample and one depth, a result with `mean`, `variance` and `standard_deviation`. Otherwise a sequence
        of these, sample by sample, which also has `rows` and `to_pandas()`. There a sample that is smaller than the
        depth keeps its place, with None for the values and a `note`.

    >>> import exactent
    >>> exactent.rarefy([48, 27, 9, 6, 2, 1], 30, estimator="richness", digits=5).mean
    <Certified 4.7523>
    >>> [x.mean for x in exactent.rarefy({"meadow": [48, 27, 9], "bog": [5, 3]}, 30, digits=5)]
    [<Certified 0.90106>, None]
    """
    setting, named = RarefactionSetting.of(estimator, digits, base), several_samples(counts)
    doubts = check_label_columns(counts)
    if named is None:
        law = whole_counts(counts)
        samples = [CountedSample(law.name, law)]
    else:
        samples = counted_samples(named)
    points, notices = study_points(samples, depth, [setting])
    if named is None and is_one_depth(depth):
        return replace(points[0].result(), notices=notices)

    report_estimate(sum(point.seconds() for point in points), "ask for fewer depths or digits")
    results = []
    for point in points:
        results.append(point.result_or_note())
        report_progress("depths", len(results), len(points))
    return RarefactionTable(tuple(results), setting.digits, notices + doubts)
