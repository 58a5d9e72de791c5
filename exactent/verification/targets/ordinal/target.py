"""The targets "permutation-entropy" and "complexity": f(x, dimension, delay) gives that value of a series."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.reading.numerals import PLAIN, is_missing
from exactent.verification.running.calls import Array, Call, numbers_text
from exactent.verification.targets.cells import entries_in, whole_in
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.ordinal.case import COMPLEXITY, PERMUTATION_ENTROPY, SeriesCase
from exactent.verification.targets.ordinal.mistakes import ComplexityMistakes, PermutationEntropyMistakes
from exactent.verification.targets.ordinal.suite import SuiteSeries, groups
from exactent.verification.targets.tables import ResultColumns
from exactent.verification.targets.target import CHECKSUM_LINE, ROUNDING_LINE, SuiteCase, TargetDefinition

_MAX_DIMENSION = 100
_MAX_DELAY = 10**9
_LONGEST_LABEL = 40
_INFINITE = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)
_DESCRIPTION = (
    ROUNDING_LINE,
    "The values of a series are separated by spaces. Whole numbers are exact, and the others are doubles.",
    "A window has `dimension` values, `delay` apart, and one starts at each value. One that holds NaN is dropped.",
    "The column ties says which of two equal values ranks lower. 0.0 and -0.0 are equal.",
    CHECKSUM_LINE,
)


class SeriesTarget(TargetDefinition[SeriesCase]):
    """What the two targets share."""

    def all_cases(self) -> Iterator[SuiteCase[SeriesCase]]:
        for level, probes, group in groups():
            for series in group:
                yield SuiteCase(level, probes, self._suite_case(series))

    def _suite_case(self, series: SuiteSeries) -> SeriesCase:
        shown = ["NaN" if math.isnan(x) else f"{x:g}" for x in series.values]
        return SeriesCase(
            series=tuple(_read_value(repr(x)) for x in series.values),
            dimension=series.dimension,
            delay=series.delay,
            ties=self.options.chosen("ties"),
            base=self.options.base,
            label=f"{series.name} ({len(shown)} values)" if series.name else _label(shown),
            dtype="int64" if all(isinstance(x, int) for x in series.values) else "float64",
        )

    def call(self, case: SeriesCase) -> Call:
        values = _as_numbers(case)
        return Call([Array(values, case.dtype), case.dimension, case.delay], [case.dimension, case.delay, *values])

    def read_case(self, cells: Mapping[str, str], options: TargetOptions) -> SeriesCase:
        entries = entries_in(cells["series"])
        return SeriesCase(
            series=tuple(map(_read_value, entries)),
            dimension=whole_in(cells["dimension"], "the dimension", 2, _MAX_DIMENSION),
            delay=whole_in(cells.get("delay") or "1", "the delay", 1, _MAX_DELAY),
            ties=options.chosen("ties"),
            base=options.base,
            label=_label(entries),
        )

    def write_case(self, case: SeriesCase) -> dict[str, Any]:
        series = numbers_text(_as_numbers(case))
        return {"series": series, "dimension": case.dimension, "delay": case.delay, "ties": case.ties}


class PermutationEntropyTarget(SeriesTarget):
    name = "permutation-entropy"
    takes = ("base", "ties")
    columns = ResultColumns(("series", "dimension"), (PERMUTATION_ENTROPY,), "4 7 9 10 6", ("delay",), ("entropy",))
    mistakes = PermutationEntropyMistakes()
    description = ("Certified entropies of the ordinal patterns of series, in nats.", *_DESCRIPTION)


class ComplexityTarget(SeriesTarget):
    name = "complexity"
    takes = ("ties",)
    columns = ResultColumns(("series", "dimension"), (COMPLEXITY,), "4 7 9 10 6", ("delay",))
    mistakes = ComplexityMistakes()
    description = ("Certified Jensen-Shannon complexities of the ordinal patterns of series.", *_DESCRIPTION)


def _read_value(text: str) -> Decimal | None:
    """Decimals compare exactly, however many digits they have."""
    if text and is_missing(text):
        return None
    if _INFINITE.fullmatch(text):
        return Decimal(text)
    if not PLAIN.fullmatch(text):
        raise InputError(f"the series holds {quoted(text)}, which is not a decimal number; write NaN for a gap")
    read_number(text)  # refuses one that is past the limits
    return Decimal(text)


def _as_numbers(case: SeriesCase) -> list[float]:
    number = int if case.dtype == "int64" else float
    return [math.nan if value is None else number(value) for value in case.series]


def _label(entries: Sequence[str]) -> str:
    label = ",".join(entries)
    if len(label) <= _LONGEST_LABEL:
        return label
    return f"{label[:20].rpartition(',')[0] or label[:20]},... ({len(entries)} values)"
