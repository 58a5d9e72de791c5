"""The target "estimator": f(counts) gives an estimator's value on a sample."""

from collections.abc import Iterator, Mapping
from typing import Any

from exactent.errors import InputError
from exactent.estimators.estimator import Estimator
from exactent.laws.law import Law
from exactent.laws.tally import as_counts
from exactent.verification.running.calls import Array, Call
from exactent.verification.targets.cells import counts_in, counts_label, entries_in
from exactent.verification.targets.estimator.case import ENTROPY, CountsCase
from exactent.verification.targets.estimator.mistakes import EstimatorMistakes
from exactent.verification.targets.estimator.suite import GROUPS, NARROW
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.tables import ResultColumns
from exactent.verification.targets.target import CHECKSUM_LINE, ROUNDING_LINE, SuiteCase, TargetDefinition


class EstimatorTarget(TargetDefinition[CountsCase]):
    name = "estimator"
    takes = ("base", "estimator")
    columns = ResultColumns(("counts",), (ENTROPY,), "4 2 3", value_names=("estimate",))
    mistakes = EstimatorMistakes()
    description = (  # stored files hold these bytes
        "Certified values of estimators on samples of counts, in nats where they have a unit.",
        ROUNDING_LINE,
        "Those of nsb come by quadrature, to 20 digits, and are not proved.",
        "The counts are parted by spaces. Zeros are empty cells, which count in k.",
        "The levels easy, medium and hard grade the cases for floating point. Undefined values are left out.",
        CHECKSUM_LINE,
    )

    def all_cases(self) -> Iterator[SuiteCase[CountsCase]]:
        """Without the samples on which the value is undefined."""
        estimator, base = self._estimator(), self.options.base
        for level, probes, samples in GROUPS:
            dtype, mark = ("int32", " (int32)") if probes == NARROW else ("int64", "")
            for counts in samples:
                has_no_base = estimator.has_unit and base == "k" and len(counts) == 1
                if sum(counts) >= estimator.record.least_n and not has_no_base:
                    law = Law(counts, name=counts_label(counts) + mark)
                    yield SuiteCase(level, probes, CountsCase(law, base, counts, dtype, estimator=estimator))

    def call(self, case: CountsCase) -> Call:
        return Call([Array(case.listed, case.dtype)], case.listed)

    def read_case(self, cells: Mapping[str, str], options: TargetOptions) -> CountsCase:
        if options.estimator is None:
            raise InputError("the estimator is missing: fill the column 'estimator', or give --estimator")
        cell = cells["counts"]
        return CountsCase(counts_in(cell), options.base, entries_in(cell), estimator=options.estimator)

    def given_case(self, first: Any, others: Mapping[str, Any]) -> CountsCase:
        """The counts may be anything that `entropy` takes, such as ordinal patterns."""
        self.refuse_unknown(others, [])
        return CountsCase(as_counts(first), self.options.base, estimator=self._estimator())

    def _estimator(self) -> Estimator:
        if self.options.estimator is None:
            raise InputError("the target estimator needs the estimator's name, as in --estimator plug-in")
        return self.options.estimator

    def write_case(self, case: CountsCase) -> dict[str, Any]:
        counts = " ".join(map(str, case.listed))
        return {"counts": counts, "k": case.counts.k, "n": case.n, "estimator": case.estimator.name}
