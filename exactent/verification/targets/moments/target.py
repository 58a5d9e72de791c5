"""The target "moments": f(p, n) gives the mean of the entropy of n draws, and perhaps further moments."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError
from exactent.exact.quantities import ERRORS
from exactent.laws.law import Law, as_law, sample_size
from exactent.laws.sizes import parse_size
from exactent.reading.table import Table
from exactent.verification.running.calls import Array, Call
from exactent.verification.running.trials import Trial
from exactent.verification.targets.cells import LawText
from exactent.verification.targets.moments.case import MomentCase
from exactent.verification.targets.moments.mistakes import MomentMistakes
from exactent.verification.targets.moments.suite import GROUPS
from exactent.verification.targets.moments.table import read_moments
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.tables import ResultColumns, read_quantity
from exactent.verification.targets.target import CHECKSUM_LINE, ROUNDING_LINE, SuiteCase, TargetDefinition
from exactent.verification.verdict.claims import Claim


class MomentsTarget(TargetDefinition[MomentCase]):
    name = "moments"
    takes = ("base", "estimator", "law", "n")
    columns = ResultColumns(("law", "n"), QUANTITIES, "uniform:4")
    mistakes = MomentMistakes()
    description = (  # stored files hold these bytes
        "Certified moments of H = -sum (N/n) ln(N/n), in nats, where the counts N are multinomial with n draws.",
        ROUNDING_LINE,
        "A law is an exact probability vector. A list of numbers holds weights, to be divided by their sum.",
        "uniform:K has K equal cells. For i = 1 to K, linear:K has weights i, zipf:K:S i^-S and geometric:K:R R^i.",
        "two:K:E adds E to one cell of uniform:K and takes it from another. half:K:E does so for K/2 cells each.",
        "The levels easy, medium and hard grade the cases for floating point.",
        "The skewness and the excess kurtosis are left out where the variance is zero.",
        CHECKSUM_LINE,
    )

    def __init__(self, options: TargetOptions) -> None:
        if options.law is not None:
            options = replace(options, law=as_law(options.law, weights=options.weights))
        super().__init__(options)
        self._parse_law = cache(partial(Law, weights=options.weights))

    def all_cases(self) -> Iterator[SuiteCase[MomentCase]]:
        if self.options.estimator is not None:
            raise InputError(
                "the suite of moments is for the plug-in entropy. Give another estimator's moments as a table of "
                "results, or leave out --target to verify its values on counts"
            )
        for level, probes, cases in GROUPS:
            for law, n in map(str.split, cases):
                yield SuiteCase(level, probes, MomentCase(Law(law), parse_size(n), self.options.base))

    def call(self, case: MomentCase) -> Call:
        doubles = _doubles(case.law)
        return Call([Array(doubles, "float64"), case.n], [case.n, *doubles])

    def trials(self, level: str) -> list[Trial]:
        """Code is judged on the law of exactly the doubles that it gets."""
        trials = []
        for grade, _, case in self.suite(level):
            law = Law(list(map(Fraction, _doubles(case.law))), weights=True, name=case.law.name)
            trials.append(Trial(grade, replace(case, law=law), self.call(case)))
        return trials

    def read_table(self, table: Table, named: Mapping[str, str]) -> list[Claim[MomentCase]]:
        return read_moments(table, named, self.options, self.read_case)

    def read_case(self, cells: Mapping[str, str], options: TargetOptions) -> MomentCase:
        text = cells["law"]
        if isinstance(text, LawText):
            law = text.law
        else:
            law = self._parse_law(text) if text or options.law is None else options.law
        n = cells["n"] or options.n
        if n is None and law.default_n is None:
            raise InputError("n is missing: fill the column 'n', or give -n")
        return MomentCase(law, sample_size(law, n), options.base, estimator=options.estimator)

    def given_case(self, first: Any, others: Mapping[str, Any]) -> MomentCase:
        self.refuse_unknown(others, [])
        law = as_law(first, weights=self.options.weights)
        return MomentCase(law, sample_size(law, self.options.n), self.options.base, estimator=self.options.estimator)

    def given_quantity(self, text: str) -> str:
        return read_quantity(text, (*QUANTITIES, *ERRORS))

    def write_case(self, case: MomentCase) -> dict[str, Any]:
        return {"law": case.law.name, "k": case.law.k, "n": case.n}


def _doubles(law: Law) -> list[float]:
    return [float(p) for p in law.probabilities()]
