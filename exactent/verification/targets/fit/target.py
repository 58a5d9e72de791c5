"""The target "fit-p-value": f(counts, probabilities) gives the exact p-value of a multinomial test of fit."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from exactent.distribution.pairing import pair_sample, read_counts, read_law
from exactent.errors import LimitError
from exactent.laws.named import is_family
from exactent.laws.sizes import MAX_SIZE
from exactent.verification.running.calls import Array, Call
from exactent.verification.targets.cells import counts_label, entries_in, whole_in
from exactent.verification.targets.fit.case import DOUBLE_DIGITS, P_VALUE, FitCase
from exactent.verification.targets.fit.mistakes import FitMistakes
from exactent.verification.targets.fit.suite import GROUPS
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.tables import ResultColumns
from exactent.verification.targets.target import CHECKSUM_LINE, ROUNDING_LINE, SuiteCase, TargetDefinition


class FitTarget(TargetDefinition[FitCase]):
    name = "fit-p-value"
    takes = ("statistic",)
    columns = ResultColumns(("counts", "probabilities"), (P_VALUE,), "12 3 9 6", value_names=("pvalue", "p.value", "p"))
    mistakes = FitMistakes()
    description = (
        "Certified p-values of the exact multinomial test of fit: P(T >= t), where t is the observed T.",
        ROUNDING_LINE,
        "T is G = 2 sum x ln(x / np) for the statistic g, and sum (x - np)^2 / np for pearson.",
        "For the statistic probability, an outcome is more extreme if it is less probable.",
        "The counts and the probabilities are separated by spaces. The probabilities are exact.",
        CHECKSUM_LINE,
    )

    def all_cases(self) -> Iterator[SuiteCase[FitCase]]:
        statistic = self.options.chosen("statistic")
        for level, probes, samples in GROUPS:
            for counts, law in samples:
                case = FitCase(tuple(counts), tuple(law.split()), statistic, counts_label(counts))
                yield SuiteCase(level, probes, case)

    def call(self, case: FitCase) -> Call:
        arguments = [Array(case.counts, "int64"), Array(case.probabilities, "float64")]
        return Call(arguments, [len(case.counts), *case.counts, *case.probabilities])

    def read_case(self, cells: Mapping[str, str], options: TargetOptions) -> FitCase:
        counts = tuple(whole_in(entry, "each count", 0, MAX_SIZE) for entry in entries_in(cells["counts"]))
        text = cells["probabilities"]
        law = str(text) if is_family(text) else tuple(entries_in(text))
        ordered = read_law(law, weights=options.weights, digits=DOUBLE_DIGITS)
        with contextlib.suppress(LimitError):  # that makes the row undecided, and stops no other
            pair_sample(read_counts(counts), ordered)
        return FitCase(counts, law, options.chosen("statistic"), counts_label(counts), ordered.law.notices)

    def write_case(self, case: FitCase) -> dict[str, Any]:
        counts = " ".join(map(str, case.counts))
        return {"counts": counts, "probabilities": " ".join(case.law), "statistic": case.statistic}
