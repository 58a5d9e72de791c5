"""What the definition of a target holds."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple

from exactent.errors import InputError
from exactent.exact.quantities import check_quantities
from exactent.reading.table import Table
from exactent.verification.diagnosis.mistakes import KnownMistakes
from exactent.verification.running.calls import Call
from exactent.verification.running.trials import Trial
from exactent.verification.suite import levels_up_to
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.tables import ResultColumns, read_claims
from exactent.verification.verdict.claims import Claim, SomeCase

CHECKSUM_LINE = "sha256 is the checksum of the rows as CSV: every line that does not start with #."
ROUNDING_LINE = "Each value is the exact one, rounded to nearest at the stated number of significant digits."


class SuiteCase(NamedTuple, Generic[SomeCase]):
    """`probes` says what the case is there to test."""

    level: str
    probes: str
    case: SomeCase


class Target(ABC, Generic[SomeCase]):
    """One kind of computation that can be verified, under the conventions in `options`.

    The reference is the `enclose` of its cases.
    """

    name: ClassVar[str]
    takes: ClassVar[tuple[str, ...]]  # the options that apply
    columns: ClassVar[ResultColumns]  # of a table of results; they include the quantities
    description: ClassVar[Sequence[str]]  # the head of a reference file
    mistakes: KnownMistakes[SomeCase]

    def __init__(self, options: TargetOptions) -> None:
        options.refuse_others(self.takes, self.name)
        self.options = options

    @abstractmethod
    def all_cases(self) -> Iterable[SuiteCase[SomeCase]]:
        """The whole suite."""

    @abstractmethod
    def call(self, case: SomeCase) -> Call:
        """How a function and a program get the case."""

    @abstractmethod
    def read_case(self, cells: Mapping[str, str], options: TargetOptions) -> SomeCase:
        """The case of a row of a table, from the cells of the input's columns."""

    @abstractmethod
    def write_case(self, case: SomeCase) -> dict[str, Any]:
        """The cells that state a case in a reference file."""

    def suite(self, level: str) -> list[SuiteCase[SomeCase]]:
        """The cases up to and including a level."""
        levels = levels_up_to(level)
        return [entry for entry in self.all_cases() if entry.level in levels]

    def trials(self, level: str) -> list[Trial]:
        return [Trial(entry.level, entry.case, self.call(entry.case)) for entry in self.suite(level)]

    def read_table(self, table: Table, named: Mapping[str, str]) -> list[Claim[SomeCase]]:
        """`named` holds the table's own names for the `columns`."""
        return read_claims(table, self.columns, named, self.options, self.takes, self.read_case)

    def check_quantities(self, quantities: str | Sequence[str] | None) -> tuple[str, ...] | None:
        """The quantities that a user has named."""
        if quantities is None:
            return None
        if len(self.columns.quantities) == 1:
            raise InputError(f"the target {self.name} has one value for each case: it takes no --quantity or --shape")
        return check_quantities(quantities, self.columns.quantities)
