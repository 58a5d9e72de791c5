"""The estimator that a user names: a record of the catalogue with its parameter, or a term of their own."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted
from exactent.estimators.catalogue import PLUG_IN as PLUG_IN
from exactent.estimators.catalogue import RECORDS
from exactent.estimators.record import Index, Parameter, Record
from exactent.estimators.terms.algebra import CellTerm
from exactent.estimators.terms.setting import Setting

EstimatorLike: TypeAlias = Any  # a name, or a term as text or as a sympy expression

CUSTOM = "custom"  # the family of users' own terms, whose parameter is the formula
CUSTOM_TARGET = "the term is taken to estimate the Shannon entropy, in nats; another base converts it"
MAX_CUSTOM_N = 10**7

_CUSTOM_RECORD = Record(CUSTOM, "the user", bias_may_vanish=True)
_LONGEST_NAME = 60
_SMALLEST_PARAMETER = mpq(1, 10**30)
_INFINITY = ("inf", "infinity", "oo")


def _form(record: Record) -> str:
    return f"{record.name}:{record.parameter.letter}" if record.parameter else record.name


SUM_NAMES = tuple(_form(record) for record in RECORDS.values() if record.term)
NAMES = (*SUM_NAMES, *(_form(record) for record in RECORDS.values() if not record.term))


@dataclass(frozen=True)
class Estimator:
    """`name` is what the user called it, and `family` the name of its record."""

    name: str
    family: str
    parameter: Any = None

    @property
    def record(self) -> Record:
        return _CUSTOM_RECORD if self.is_custom else RECORDS[self.family]

    @property
    def is_custom(self) -> bool:
        return self.family == CUSTOM

    @property
    def is_plug_in(self) -> bool:
        """The plug-in has engines of its own."""
        return self.family == PLUG_IN

    @property
    def is_sum(self) -> bool:
        """Whether it is a sum over cells, and so has exact moments."""
        return self.record.value is None

    @property
    def is_proved(self) -> bool:
        return self.record.proved

    @property
    def needs_counts(self) -> bool:
        return self.record.needs_counts

    @property
    def has_unit(self) -> bool:
        """Whether it is a logarithm, whose base can be chosen."""
        return self.record.index is Index.ENTROPY

    @property
    def is_shannon(self) -> bool:
        """Whether what it estimates is the Shannon entropy."""
        return self.has_unit and self.order == 1

    @property
    def order(self) -> Any:
        """The order of the Renyi entropy of which it estimates a function: a rational, or math.inf."""
        is_given = self.record.parameter is not None and self.record.parameter.is_order
        return self.parameter if is_given else mpq(self.record.order)

    @property
    def notices(self) -> tuple[str, ...]:
        """The notices about how it was read."""
        return tuple(self.parameter.notices) if self.is_custom else ()

    def check_size(self, n: int) -> None:
        if n < self.record.least_n:
            raise InputError(f"{self.name} is undefined at n = {n}: it needs a pair of observations")

    def term(self, n: int, k: int, bits: int) -> CellTerm:
        """The term of a sum over cells, for n draws and k cells."""
        self.check_size(n)
        if self.record.term is None:
            from exactent.estimators.terms.custom import CustomTerm

            return CustomTerm(self.parameter, n, k, bits)
        term: CellTerm = self.record.term(Setting(n, k, self.parameter, bits))
        return term


def parse_estimators(sources: Any) -> list[Estimator]:
    """One estimator, a sequence, or names with commas between them; without repeats."""
    several = _split_at_commas(sources) if isinstance(sources, str) else sources
    found = [parse_estimator(source) for source in (several if isinstance(several, Iterable) else [several])]
    if not found:
        raise InputError("no estimator was given")
    return list(dict.fromkeys(found))


def _split_at_commas(text: str) -> list[str]:
    """The commas inside brackets belong to a term."""
    items, start, depth = [], 0, 0
    for mark in re.finditer(r"[(),]", text):
        depth += {"(": 1, ")": -1, ",": 0}[mark[0]]
        if mark[0] == "," and depth <= 0:
            items.append(text[start : mark.start()])
            start = mark.end()
    return [*items, text[start:]]


def parse_term(source: Any) -> Estimator:
    """The sum over cells of a user's term, given as text in x, n and k, or as a sympy expression."""
    from exactent.estimators.terms.custom import read_term

    formula = read_term(source)
    return Estimator(formula.text, CUSTOM, formula)


def parse_estimator(source: object) -> Estimator:
    """The estimator of a name such as "zhang" or "dirichlet:1/2", or of a term."""
    if isinstance(source, Estimator):
        return source
    if hasattr(source, "free_symbols") or (isinstance(source, str) and _is_term(source)):
        return parse_term(source)
    name = source.strip().lower() if isinstance(source, str) and len(source) <= _LONGEST_NAME else ""
    family, colon, text = (part.strip() for part in name.partition(":"))
    family = PLUG_IN if family == "plugin" else family.replace("_", "-")
    if family == "shannon":
        raise InputError(f"unknown estimator {quoted(source)}: the Shannon entropy of the proportions is {PLUG_IN}")
    if family not in RECORDS:
        raise InputError(f"unknown estimator {quoted(source)}: choose from {', '.join(NAMES)}")
    parameter = RECORDS[family].parameter
    if parameter is None:
        if colon:
            raise InputError(f"the estimator {family} takes no parameter")
        return Estimator(family, family)
    value = _read_parameter(family, parameter, text)
    return Estimator(f"{family}:{text}", dict(parameter.same_as).get(value, family), value)


def _is_term(text: str) -> bool:
    """A name contains neither the count x nor a function's brackets, and a colon only before its parameter."""
    if ":" in text or text in RECORDS:
        return False
    return re.search(r"(?<![A-Za-z_])x(?![A-Za-z_0-9])|[(*/^+]", text) is not None


def _read_parameter(family: str, parameter: Parameter, text: str) -> Any:
    letter = parameter.letter
    if not text:
        raise InputError(f"the estimator {family}:{letter} needs its number {letter}, as in {family}:1/2")
    if parameter.takes_ends and text in _INFINITY:
        return math.inf
    value = read_number(text).value
    if parameter.takes_ends and value == 0:
        return value
    if value <= 0:
        least = "0 or more" if parameter.takes_ends else "positive"
        raise InputError(f"{letter} must be {least} in {quoted(f'{family}:{text}')}")
    if not _SMALLEST_PARAMETER <= value <= parameter.most:
        raise LimitError(f"{letter} in {family}:{letter} is limited to the range from 1e-30 to {parameter.most:g}")
    return value
