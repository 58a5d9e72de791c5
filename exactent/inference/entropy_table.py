"""A table of observed samples: each estimator's value, a confidence interval, and the effective number of species."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted, require_level
from exactent.estimators.records import CUSTOM, CUSTOM_TARGET, PLUG_IN, Estimator, parse_estimators
from exactent.exact.entropy import NOT_PROVED, certified_values, check_value_digits, read_sample, unit_notices
from exactent.inference.confidence import renyi_interval
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import Law, as_law, weights_of
from exactent.laws.listed import list_entries
from exactent.laws.tally import tally_of
from exactent.progress import report_estimate, report_progress
from exactent.reporting.results import Tabular

TABLE_DIGITS = 15

_SPARSE_SHARE = 0.25  # of singletons among the draws, from which the estimators part widely
_NAMED_SAMPLES = 3
_COUNT_SECONDS, _NSB_COUNT_SECONDS = 1e-4, 2e-2  # for each distinct count, at 15 digits


@dataclass(frozen=True, repr=False)
class EntropyTable(Tabular):
    """One row for each sample and estimator. `lower` and `upper` are the confidence interval, and None for no end."""

    base: str
    digits: int
    confidence: float

    def remarks(self) -> list[str]:
        proved = {row["proved"] for row in self.rows}
        claim = f"{'certified' if True in proved else 'estimated'} to {self.digits} digits"
        remarks = [
            f"The entropy and the effective number of species are {claim}{', except by nsb' * (len(proved) > 1)}."
        ]
        if any(row["lower"] is not None for row in self.rows):
            remarks.append(
                f"lower and upper are an approximate {100 * self.confidence:g}% confidence interval for the "
                "population's value. It allows for species that were not seen, so the estimate may lie at an end."
            )
        return remarks

    def to_dict(self) -> dict[str, Any]:
        setting = {"base": self.base, "digits": self.digits, "confidence": self.confidence}
        return {**setting, "rows": self.rows, "notices": list(self.notices)}


def entropy_table(
    samples: Any,
    estimators: Any = PLUG_IN,
    *,
    digits: int = TABLE_DIGITS,
    base: BaseLike = "e",
    confidence: float = 0.95,
    weights: bool = False,
) -> EntropyTable:
    """Each estimator on each sample, with an approximate confidence interval and the effective number of species.

    Args:
        samples: One sample of counts; or a list of them, a mapping from names to them, or the rows of a 2-D array
            or a DataFrame.
        estimators: One or several, as `entropy` takes them.
        digits: The significant digits to certify.
        base: "e", 2, 10, or "k" for H / ln k.
        confidence: The level of the interval, which is for the population's value.
        weights: As in `entropy`. Such samples have no n and no interval.

    >>> import exactent
    >>> table = exactent.entropy_table({"meadow": [48, 27, 9, 6, 2, 1]}, "plug-in,zhang", digits=4)
    >>> [(row["estimator"], row["entropy"], row["effective_species"]) for row in table]
    [('plug-in', '1.235', '3.437'), ('zhang', '1.263', '3.536')]
    """
    return table_of(_named(samples), estimators, digits=digits, base=base, confidence=confidence, weights=weights)


def _named(samples: Any) -> list[tuple[str | None, Any]]:
    def is_sample(item: Any) -> bool:
        return "," in item if isinstance(item, str) else isinstance(getattr(item, "law", item), Law | Sized)

    if hasattr(samples, "iterrows"):
        rows = samples.itertuples(index=False, name=None)  # which keeps each column's type
        return list(zip(map(str, samples.index), rows, strict=True))
    if isinstance(samples, Mapping) and any(map(is_sample, samples.values())):
        return [(str(name), sample) for name, sample in samples.items()]
    if getattr(samples, "ndim", 1) == 2 or (isinstance(samples, list | tuple) and any(map(is_sample, samples))):
        return [(None if isinstance(x, Law) else str(place), x) for place, x in enumerate(samples, 1)]
    return [(None, samples)]


def table_of(
    samples: Sequence[tuple[str | None, Any]],
    estimators: Any,
    *,
    digits: int,
    base: BaseLike,
    confidence: float,
    weights: bool,
) -> EntropyTable:
    """As `entropy_table`, for samples beside their names."""
    chosen, base = parse_estimators(estimators), check_base(base)
    confidence = require_level("the confidence level", confidence)
    digits = min(check_value_digits(estimator, digits) for estimator in chosen)
    laws, empty = _read(samples, chosen, weights)
    pace = sum(_COUNT_SECONDS if x.is_proved else _NSB_COUNT_SECONDS for x in chosen) * (1 + (digits / 50) ** 2)
    report_estimate(pace * sum(len(weights_of(x)[0]) + 5 for x in laws), "ask for fewer digits or estimators")
    rows = []
    for done, law in enumerate(laws, 1):
        interval = cache(partial(renyi_interval, tally_of(law), confidence=confidence)) if law.default_n else None
        rows += [_row(law, estimator, digits, base, interval) for estimator in chosen]
        report_progress("samples", done, len(laws))
    if all(row["entropy"] is None for row in rows):
        raise InputError(rows[0]["note"])
    return EntropyTable(rows, base, digits, confidence, notices=_notices(laws, empty, chosen, base))


def _read(
    samples: Sequence[tuple[str | None, Any]], chosen: list[Estimator], weights: bool
) -> tuple[list[Law], list[str]]:
    """The samples that hold an observation, and the names of the others."""
    laws, empty = [], []
    for name, source in samples:
        try:
            laws.append(read_sample(Law(as_law(source, weights=True), name=name), chosen, weights=weights))
        except InputError as error:
            if name is None or quoted(name) in str(error):
                raise
            if not _is_empty(source):
                raise type(error)(f"sample {quoted(name)}: {error}") from None
            empty.append(name)
    if not laws:
        raise InputError("no sample holds an observation")
    return laws, empty


def _is_empty(source: Any) -> bool:
    try:
        return not any(read_number(entry).value for entry in list_entries(source))
    except InputError:
        return False


def _row(
    law: Law, estimator: Estimator, digits: int, base: str, interval: Callable[[float], tuple[float, float]] | None
) -> dict[str, Any]:
    row = {"sample": law.name, "k": law.k, "seen": law.support, "n": law.default_n, "estimator": estimator.name}
    row |= dict.fromkeys(["entropy", "lower", "upper", "effective_species"]) | {"proved": estimator.is_proved}
    try:
        value, *effective = certified_values(estimator, law, digits, base, effective=True)
    except InputError as error:  # a sample of one draw or of one cell costs the others nothing
        return row | {"note": str(error)}
    row["entropy"] = decimal_text(value.value)
    row["effective_species"] = decimal_text(effective[0].value) if effective else None
    notes = [] if effective else ["no species was seen twice, so the effective number is infinite"]
    if not estimator.is_proved:
        notes.append("not proved")
    elif not all(x.correctly_rounded for x in (value, *effective)):
        notes.append("a last digit is undecided")
    if interval is not None:
        lower, upper = interval(float(estimator.order))
        row["lower"] = min(_on_scale(lower, estimator, law, base), float(value.value))
        if math.isfinite(upper):
            row["upper"] = max(_on_scale(upper, estimator, law, base), float(value.value))
        else:
            notes.append("no upper end: any number of species may be unseen")
    return row | {"note": "; ".join(notes)}


def _on_scale(renyi: float, estimator: Estimator, law: Law, base: str) -> float:
    """What the estimator estimates, from the Renyi entropy of its order, with which it rises."""
    if estimator.has_unit:
        return renyi if base == "e" else renyi / math.log(law.k if base == "k" else int(base))
    shift = float(1 - estimator.order)
    return float(law.support) if estimator.family == "richness" else math.expm1(shift * renyi) / shift + 0.0


def _notices(laws: list[Law], empty: list[str], chosen: list[Estimator], base: str) -> tuple[str, ...]:
    counted = [law for law in laws if law.default_n]
    sparse = [x.name for x in counted if tally_of(x).cells_with(1) >= _SPARSE_SHARE * (x.default_n or 0)]
    families = {estimator.family for estimator in chosen}
    padded = sorted(families & {"bonachela", "dirichlet", "shrinkage", "nsb"}) * any(x.k > x.support for x in laws)
    remarks = {
        f"left out, with no observation: {_listed(empty)}": empty,
        f"in {_listed(sparse)}, a quarter or more of the draws are of species seen once: many species were missed, "
        "and most estimators fall short; chao-wang-jost allows for them": sparse and "chao-wang-jost" not in families,
        f"every empty cell counts as a possible species in {', '.join(padded)}": padded,
        "weights have no n, and so no confidence interval": len(counted) < len(laws),
        NOT_PROVED: "nsb" in families,
        CUSTOM_TARGET: CUSTOM in families,
    }
    inherited = [*(x for law in laws for x in law.notices), *(x for each in chosen for x in unit_notices(each, base))]
    return tuple(dict.fromkeys([*inherited, *(text for text, applies in remarks.items() if applies)]))


def _listed(names: Iterable[str]) -> str:
    names = list(names)
    more = f" and {len(names) - _NAMED_SAMPLES} more" if len(names) > _NAMED_SAMPLES else ""
    return ", ".join(map(quoted, names[:_NAMED_SAMPLES])) + more
