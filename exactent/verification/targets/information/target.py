"""The targets "expected-mutual-information" and "adjusted-mutual-information": f(table) gives that value."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from exactent.errors import InputError, quoted
from exactent.exact.mutual_information.contingency import contingency_of
from exactent.exact.mutual_information.information import check_information_base
from exactent.laws.sizes import MAX_SIZE
from exactent.verification.running.calls import Array, Call
from exactent.verification.targets.cells import entries_in, whole_in
from exactent.verification.targets.information.case import ADJUSTED, EXPECTED, Counts, TableCase
from exactent.verification.targets.information.mistakes import InformationMistakes
from exactent.verification.targets.information.suite import groups
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.tables import ResultColumns
from exactent.verification.targets.target import CHECKSUM_LINE, ROUNDING_LINE, SuiteCase, TargetDefinition

_LONGEST_LABEL = 40
_ROW_END = re.compile(r"[\])}]\s*[,;]?\s*[\[({]|[;\n]")
_DESCRIPTION = (
    ROUNDING_LINE,
    "A contingency table is written row by row: spaces separate the counts, and semicolons the rows.",
    "The expectation is over all pairings of the two labellings, which keep the row and column sums.",
    CHECKSUM_LINE,
)


class InformationTarget(TargetDefinition[TableCase]):
    """What the two targets share."""

    mistakes = InformationMistakes()

    def all_cases(self) -> Iterator[SuiteCase[TableCase]]:
        for level, probes, tables in groups():
            for counts in tables:
                yield SuiteCase(level, probes, replace(self._case(counts, self.options), listed=counts))

    def call(self, case: TableCase) -> Call:
        cells = [count for row in case.listed for count in row]
        return Call([Array(case.listed, "int64")], [len(case.listed), len(case.listed[0]), *cells])

    def read_case(self, cells: Mapping[str, str], options: TargetOptions) -> TableCase:
        text = cells["table"]
        count_of = cache(lambda entry: whole_in(entry, "each count of a table", 0, MAX_SIZE))
        rows = filter(None, (row.strip() for row in _ROW_END.split(text.strip("[](){} "))))
        counts = [list(map(count_of, entries_in(row))) for row in rows]
        if len(set(map(len, counts))) != 1:
            raise InputError(f"the table {quoted(text)} needs rows of one length, with semicolons between them")
        return self._case(counts, options)

    def _case(self, counts: Counts, options: TargetOptions) -> TableCase:
        filled = [(i, j, count) for i, row in enumerate(counts) for j, count in enumerate(row) if count]
        rows, columns = (np.array([cell[axis] for cell in filled], np.int64) for axis in (0, 1))
        table = contingency_of(rows, columns, np.array([count for _, _, count in filled], object))
        (quantity,) = self.columns.quantities
        base = check_information_base(options.base) if quantity == EXPECTED else "e"
        return TableCase(table, table.total, quantity, base, options.chosen("average_method"), _label(counts))

    def write_case(self, case: TableCase) -> dict[str, Any]:
        cells = {"table": "; ".join(" ".join(map(str, row)) for row in case.listed), "n": case.total}
        return cells | {"average_method": case.average_method} if case.quantity == ADJUSTED else cells


class ExpectedInformationTarget(InformationTarget):
    name = "expected-mutual-information"
    takes = ("base",)
    columns = ResultColumns(("table",), (EXPECTED,), "3 1; 1 4", value_names=("expected", "emi"))
    description = ("Certified expected mutual information of contingency tables, in nats.", *_DESCRIPTION)


class AdjustedInformationTarget(InformationTarget):
    name = "adjusted-mutual-information"
    takes = ("average_method",)
    columns = ResultColumns(("table",), (ADJUSTED,), "3 1; 1 4", value_names=("adjusted", "ami"))
    description = (
        "Certified adjusted mutual information: (MI - E MI) / (the average of the two entropies - E MI).",
        "Tables for which that is 0/0 are left out.",
        *_DESCRIPTION,
    )


def _label(counts: Counts) -> str:
    height, width = len(counts), len(counts[0])
    if height * width <= _LONGEST_LABEL:
        label = "; ".join(",".join(map(str, row)) for row in counts)
        if len(label) <= _LONGEST_LABEL:
            return label if width * height > 1 else f"[{label}]"  # a label is never a bare number
    return f"{','.join(map(str, counts[0][:2]))},... ({height} by {width})"
