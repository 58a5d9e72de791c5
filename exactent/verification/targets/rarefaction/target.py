"""The target "rarefaction": f(counts, depth) gives an estimator's mean over subsamples, and perhaps its variance."""

from collections.abc import Iterator, Mapping
from typing import Any

from exactent.errors import InputError
from exactent.estimators.estimator import PLUG_IN, SUM_NAMES, Estimator, parse_estimator
from exactent.laws.law import Law, sample_size
from exactent.laws.sizes import MAX_SIZE
from exactent.verification.running.calls import Array, Call
from exactent.verification.targets.cells import counts_in, counts_label, whole_in
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.rarefaction.case import QUANTITIES, SubsampleCase
from exactent.verification.targets.rarefaction.mistakes import RarefactionMistakes
from exactent.verification.targets.rarefaction.suite import GROUPS
from exactent.verification.targets.tables import ResultColumns
from exactent.verification.targets.target import CHECKSUM_LINE, ROUNDING_LINE, SuiteCase, TargetDefinition


class RarefactionTarget(TargetDefinition[SubsampleCase]):
    name = "rarefaction"
    takes = ("base", "estimator")
    columns = ResultColumns(("counts", "depth"), QUANTITIES, "4 2 3")
    mistakes = RarefactionMistakes()
    description = (
        "Certified moments of an estimator over all subsamples of `depth` observations, drawn without replacement.",
        ROUNDING_LINE,
        "The values are in nats where they have a unit. Undefined values are left out.",
        "The counts are separated by spaces. Zeros are empty cells, which count in k.",
        CHECKSUM_LINE,
    )

    def all_cases(self) -> Iterator[SuiteCase[SubsampleCase]]:
        """Without the cases in which the value is undefined."""
        estimator, base = _estimator(self.options), self.options.base
        for level, probes, samples in GROUPS:
            for counts, depth in samples:
                has_no_base = estimator.has_unit and base == "k" and len(counts) == 1
                if depth >= estimator.record.least_n and not has_no_base:
                    law = Law(counts, name=counts_label(counts))
                    case = SubsampleCase(law, sum(counts), depth, base, counts, estimator=estimator)
                    yield SuiteCase(level, probes, case)

    def call(self, case: SubsampleCase) -> Call:
        return Call([Array(case.listed, "int64"), case.depth], [case.depth, *case.listed])

    def read_case(self, cells: Mapping[str, str], options: TargetOptions) -> SubsampleCase:
        counts, depth = counts_in(cells["counts"]), whole_in(cells["depth"], "the depth", 1, MAX_SIZE)
        return SubsampleCase(counts, sample_size(counts, None), depth, options.base, estimator=_estimator(options))

    def write_case(self, case: SubsampleCase) -> dict[str, Any]:
        return {"counts": " ".join(map(str, case.listed)), "depth": case.depth, "estimator": case.estimator.name}


def _estimator(options: TargetOptions) -> Estimator:
    estimator = options.estimator or parse_estimator(PLUG_IN)
    if not estimator.is_sum:
        raise InputError(
            f"{estimator.name} is not a sum over cells, so it has no exact rarefaction: "
            f"choose from {', '.join(SUM_NAMES)}"
        )
    return estimator
