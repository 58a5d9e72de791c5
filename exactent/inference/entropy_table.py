"""A table of observed samples: each estimator's value, a confidence interval, and the effective number of species."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted, require_level
from exactent.estimators.estimator import CUSTOM_TARGET, PLUG_IN, Estimator, parse_estimators
from exactent.estimators.special_formulas.nsb import QUICK_DIGITS
from exactent.exact.entropy import (
    NOT_PROVED,
    certified_values,
    estimator_notices,
    is_richness,
    read_sample,
    value_digits,
)
from exactent.exact.samples import sample_law
from exactent.inference.confidence import renyi_interval
from exactent.inference.quantities import from_renyi, quantity_name, value_heading, with_heading
from exactent.inference.sample_tables import NamedSample, named_samples
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import Law, rough_law, weights_of
from exactent.laws.listed import list_entries
from exactent.laws.sizes import SizeLike
from exactent.laws.tally import Tally, tally_of
from exactent.notices import merge_notices
from exactent.ordinal.interval_columns import IntervalTable, with_both_names, with_new_names
from exactent.progress import report_estimate, report_progress

TABLE_DIGITS = 15

_SPARSE_SHARE = 0.25  # of singletons among the observations, from which the estimators differ widely
_NAMED_SAMPLES = 3
_PROBES = 8  # samples from which the time of the whole table is estimated
_ENTRY_SECONDS, _ROW_SECONDS = 1e-7, 5e-4
# For each distinct value of a sample, at up to about 30 digits:
_COUNT_SECONDS, _WEIGHT_SECONDS, _SHARED_TERM_SECONDS, _OWN_TERM_SECONDS = 2e-6, 1.5e-5, 1e-6, 3e-5
_QUICK_INTEGRAL_SECONDS, _INTEGRAL_SECONDS = 1e-4, 3e-2


@dataclass(frozen=True, repr=False)
class EntropyTable(IntervalTable):
    """One row for each sample and estimator.

    A row's `entropy` is the estimator's value, even where that is a number of species; `heading` is the name that a
    printed table gives it. `ci_lower` and `ci_upper` are the confidence interval, with None for a missing end, and
    `lower` and `upper` repeat them. `quantities` pairs each estimator with what it estimates.
    """

    base: str
    digits: int
    confidence: float
    heading: str = "entropy"
    quantities: tuple[tuple[str, str], ...] = ()
    unproved_digits: int | None = None  # of the values that are not proved, if that differs from `digits`

    @property
    def proved(self) -> bool:
        """Whether every value and effective number is certified. A confidence interval never is."""
        return all(row["proved"] for row in self.rows)

    def remarks(self) -> list[str]:
        remarks = [self._claim()]
        if any(row["lower"] is not None for row in self.rows):
            remarks.append(
                f"ci_lower and ci_upper are an approximate {100 * self.confidence:g}% confidence interval for the "
                "population's value. It allows for species that were not seen, so the estimate may lie at one end."
            )
        return remarks

    def _claim(self) -> str:
        if self.heading == "richness":
            return "The richness is the number of species seen."
        if self.heading == "hill_number":
            return f"A Hill number is an effective number of species. It is certified to {self.digits} digits."
        start = f"The {self.heading} and the effective number of species are"
        unproved = list(dict.fromkeys(row["estimator"] for row in self.rows if not row["proved"]))
        if not unproved:
            return f"{start} certified to {self.digits} digits."
        if not any(row["proved"] for row in self.rows):
            return f"{start} estimated to {self.digits} digits."
        others = f"except by {', '.join(unproved)}, which estimates {self.unproved_digits or self.digits}"
        return f"{start} certified to {self.digits} digits, {others}."

    def to_dict(self) -> dict[str, Any]:
        setting = {"base": self.base, "digits": self.digits, "confidence": self.confidence, "proved": self.proved}
        return {**setting, "rows": self.rows, "notices": list(self.notices)}

    def _shown_rows(self) -> list[dict[str, Any]]:
        return with_heading(with_new_names(self.rows), self.heading)


class TableOptions(NamedTuple):
    """The arguments of `entropy_table` that say what to compute."""

    estimators: Sequence[Estimator]
    digits: int | None
    base: str
    confidence: float
    weights: bool
    cells: SizeLike | None = None

    def digits_of(self, estimator: Estimator) -> int:
        return value_digits(estimator, self.digits, TABLE_DIGITS)


def entropy_table(
    samples: Any,
    estimators: Any = PLUG_IN,
    *,
    digits: int | None = None,
    base: BaseLike = "e",
    confidence: float = 0.95,
    weights: bool = False,
    cells: SizeLike | None = None,
    axis: int | None = None,
) -> EntropyTable:
    """Each estimator on each sample, with an approximate confidence interval and the effective number of species.

    Args:
        samples: One sample of counts; or a list of them, a mapping from names to them, a 2-D array or a DataFrame.
        estimators: One or several, as `entropy` takes them.
        digits: The number of significant digits: by default 15, or 10 for nsb, which is much slower beyond that.
        base: "e", 2, 10, or "k" for H / ln k.
        confidence: The level of the interval, which is for the population's value.
        weights: The numbers are proportions or amounts, even if they are whole, so there is no n and no interval.
            If one of the estimators needs counts, they must be whole and are read as counts after all.
        cells: The number of cells k of every sample, so that the empty ones need not be listed.
        axis: For a 2-D array or a DataFrame, as in SciPy: with 1 each row is a sample, which is the default here,
            and with 0 each column.

    >>> import exactent
    >>> table = exactent.entropy_table({"meadow": [48, 27, 9, 6, 2, 1]}, "plug-in,zhang", digits=4)
    >>> [(row["estimator"], row["entropy"], row["effective_species"]) for row in table]
    [('plug-in', '1.235', '3.437'), ('zhang', '1.263', '3.536')]
    """
    named, notices = named_samples(samples, axis)
    options = TableOptions(parse_estimators(estimators), digits, check_base(base), confidence, weights, cells)
    return table_of(named, options, notices)


def table_of(samples: Sequence[NamedSample], options: TableOptions, notices: Sequence[str] = ()) -> EntropyTable:
    """As `entropy_table`. `notices` say how the samples were read."""
    require_level("the confidence level", options.confidence)
    digits = list(map(options.digits_of, options.estimators))
    laws, empty = _read_all(samples, options)
    rows, sparse = [], []
    for done, law in enumerate(laws):
        report_progress("samples", done, len(laws))
        tally = None if law.default_n is None else tally_of(law)
        if tally is not None and tally.cells_with(1) >= _SPARSE_SHARE * tally.n:
            sparse.append(law.name)
        intervals: dict[Any, tuple[float, float]] = {}  # of the Renyi entropy, by its order
        for estimator in options.estimators:
            if tally is not None and estimator.order not in intervals:
                intervals[estimator.order] = renyi_interval(tally, float(estimator.order), options.confidence)
            rows.append(with_both_names(_row(law, tally, estimator, options, intervals.get(estimator.order))))
    if all(row["entropy"] is None for row in rows):
        raise InputError(rows[0]["note"])
    return EntropyTable(
        rows,
        base=options.base,
        digits=max(digits),
        confidence=options.confidence,
        heading=value_heading(options.estimators),
        quantities=tuple((x.name, quantity_name(x, options.base)) for x in options.estimators),
        unproved_digits=min(digits) if min(digits) < max(digits) else None,
        notices=merge_notices(notices, *(law.notices for law in laws), _notices(laws, empty, sparse, options)),
    )


def _read_all(samples: Sequence[NamedSample], options: TableOptions) -> tuple[list[Law], list[str]]:
    """The samples that hold an observation, and the names of the others. A few are read first, to tell the time."""
    step = max(math.ceil(len(samples) / _PROBES), 1)
    probes = {place: _read(samples[place], options) for place in range(0, len(samples), step)}
    seconds = [_seconds(law, options) for law in probes.values() if law is not None]
    if seconds:
        report_estimate(len(samples) * sum(seconds) / len(seconds), "ask for fewer samples, estimators or digits")
    laws, empty = [], []
    for place, sample in enumerate(samples):
        report_progress("reading", place, len(samples))
        law = probes[place] if place in probes else _read(sample, options)
        if law is None:
            empty.append(str(sample.name))
        else:
            laws.append(law)
    if not laws:
        raise InputError("no sample holds an observation")
    return laws, empty


def _read(sample: NamedSample, options: TableOptions) -> Law | None:
    """None for a named sample that holds no observation."""
    name, source = sample
    is_from_file = callable(getattr(source, "law", None))
    try:
        law = source.law(weights=True) if is_from_file else sample_law(source)
        law = read_sample(Law(law, name=name, cells=options.cells), options.estimators, weights=options.weights)
    except InputError as error:
        if name is None or quoted(name) in str(error):
            raise
        if _is_empty(source.listed() if is_from_file else source):
            return None
        raise type(error)(f"sample {quoted(name)}: {error}") from None
    if options.weights and not any(estimator.needs_counts for estimator in options.estimators):
        law.default_n = None  # percentages may be whole, and are still no counts
    return law


def _is_empty(source: Any) -> bool:
    try:
        return not any(read_number(entry).value for entry in set(list_entries(source)))
    except (InputError, TypeError):
        return False


def _seconds(law: Law, options: TableOptions) -> float:
    """About how long it takes to read one such sample, and to compute its rows."""
    distinct = len(weights_of(rough_law(law))[0])
    seconds = law.support * _ENTRY_SECONDS if distinct > 1 else 0.0
    seconds += distinct * (_WEIGHT_SECONDS if law.default_n is None else _COUNT_SECONDS)
    for estimator in options.estimators:
        digits = options.digits_of(estimator)
        if not estimator.is_proved:
            each = _QUICK_INTEGRAL_SECONDS if digits <= QUICK_DIGITS else _INTEGRAL_SECONDS
        elif estimator.is_sum and estimator.is_shannon and not estimator.is_custom and law.default_n is not None:
            each = _SHARED_TERM_SECONDS
        else:
            each = _OWN_TERM_SECONDS
        seconds += _ROW_SECONDS + (distinct + 5) * each * (1 + (digits / 50) ** 2)
    return seconds


def _row(
    law: Law, tally: Tally | None, estimator: Estimator, options: TableOptions, interval: tuple[float, float] | None
) -> dict[str, Any]:
    """`interval` is that of the Renyi entropy at the estimator's order. Weights have none, and no `tally`."""
    digits = options.digits_of(estimator)
    row: dict[str, Any] = {
        "sample": law.name,
        "k": law.k,
        "seen": law.support,
        "n": law.default_n,
        "estimator": estimator.name,
    }
    row |= dict.fromkeys(["entropy", "lower", "upper", "effective_species"]) | {"proved": estimator.is_proved}
    try:
        value, *effective = certified_values(estimator, law, digits, options.base, effective=True, tally=tally)
    except InputError as error:  # a sample of one observation or of one cell does not stop the others
        return row | {"note": str(error)}
    row["entropy"] = str(law.support) if is_richness(estimator) else decimal_text(value.value)
    notes = []
    if effective:
        row["effective_species"] = decimal_text(effective[0].value)
    else:
        notes.append("no species was seen twice, so the effective number is infinite")
    if not estimator.is_proved:
        notes.append("not proved")
    elif not all(x.correctly_rounded for x in (value, *effective)):
        notes.append("a last digit is undecided")
    if interval is not None:
        lower, upper = interval
        row["lower"] = min(from_renyi(lower, estimator, law, options.base), float(row["entropy"]))
        if math.isfinite(upper):
            row["upper"] = max(from_renyi(upper, estimator, law, options.base), float(value.value))
        else:
            notes.append("the interval has no upper end, since any number of species may be unseen")
    return row | {"note": "; ".join(notes)}


def _notices(laws: list[Law], empty: list[str], sparse: list[str], options: TableOptions) -> list[str]:
    estimators = options.estimators
    notices = [notice for estimator in estimators for notice in estimator_notices(estimator, options.base)]
    if empty:
        notices.append(f"left out, with no observation: {_listed(empty)}")
    if sparse and not any(estimator.record.allows_for_unseen for estimator in estimators):
        notices.append(
            f"in {_listed(sparse)}, a quarter or more of the observations are of species seen once, so many species "
            "were missed and most estimators are too low; chao-wang-jost allows for them"
        )
    counting_empty = sorted(estimator.name for estimator in estimators if estimator.record.uses_empty_cells)
    if counting_empty and any(law.k > law.support for law in laws):
        notices.append(f"every empty cell counts as a possible species in {', '.join(counting_empty)}")
    needing = [estimator.name for estimator in estimators if estimator.needs_counts]
    if options.weights and needing:
        notices.append(f"the weights were read as counts, since {needing[0]} needs counts")
    elif options.weights:
        notices.append("weights have no n, and so no confidence interval")
    if not all(estimator.is_proved for estimator in estimators):
        notices.append(NOT_PROVED)
    if any(estimator.is_custom for estimator in estimators):
        notices.append(CUSTOM_TARGET)
    return notices


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(map(quoted, names[:_NAMED_SAMPLES]))
    return f"{shown} and {len(names) - _NAMED_SAMPLES} more" if len(names) > _NAMED_SAMPLES else shown
