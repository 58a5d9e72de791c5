"""What the definition of a target holds."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple

from exactent.errors import InputError, quoted
from exactent.exact.quantities import check_quantities
from exactent.reading.table import Table
from exactent.verification.diagnosis.mistakes import KnownMistakes
from exactent.verification.running.calls import Call
from exactent.verification.running.trials import Trial
from exactent.verification.suite import levels_up_to
from exactent.verification.targets.cells import cell_text
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.tables import ResultColumns, read_claims, read_quantity
from exactent.verification.verdict.claims import Claim, SomeCase

CHECKSUM_LINE = "sha256 is the checksum of the rows as CSV: every line that does not start with #."
ROUNDING_LINE = "Each value is the exact one, rounded to nearest at the stated number of significant digits."


class SuiteCase(NamedTuple, Generic[SomeCase]):
    """`probes` says what the case is there to test."""

    level: str
    probes: str
    case: SomeCase


class TargetDefinition(ABC, Generic[SomeCase]):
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

    def given_case(self, first: Any, others: Mapping[str, Any]) -> SomeCase:
        """The case of Python's values: the function's first argument, and its others by name."""
        first_name, *required = self.columns.inputs
        if lacking := [name for name in required if others.get(name) is None]:
            raise InputError(f"the target {self.name} needs the argument {lacking[0]}")
        self.refuse_unknown(others, [*required, *self.columns.optional])
        cells = {name: cell_text(name, value) for name, value in {first_name: first, **others}.items()}
        return self.read_case(cells, self.options)

    def refuse_unknown(self, given: Iterable[str], known: Sequence[str]) -> None:
        if unknown := [name for name in given if name not in known]:
            raise InputError(f"the target {self.name} takes no argument {quoted(unknown[0])}")

    def given_quantity(self, text: str) -> str:
        """`assert_lre`'s default, the mean, also stands for a target's only quantity."""
        first, *others = self.columns.quantities
        if others:
            return read_quantity(text, self.columns.quantities)
        if text not in ("mean", first):
            raise InputError(f"the target {self.name} has one value for each case, and no {quoted(text)}")
        return first

    def notices(self) -> list[str]:
        if self.options.base == "e" or "base" in self.takes:
            return []
        return [f"the values of the target {self.name} have no unit, so the base does not apply"]

    def check_quantities(self, quantities: str | Sequence[str] | None) -> tuple[str, ...] | None:
        """The quantities that a user has named."""
        if quantities is None:
            return None
        if len(self.columns.quantities) == 1:
            raise InputError(f"the target {self.name} has one value for each case: it takes no --quantity or --shape")
        return check_quantities(quantities, self.columns.quantities)
