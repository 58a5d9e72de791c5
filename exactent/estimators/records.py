"""The estimators' names, and those that are sums over cells as formulas in the count x. All are in nats.

One formula serves an estimator's value, its moments and its verification.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, log_of
from exactent.arithmetic.numbers import read_number
from exactent.arithmetic.special import digamma
from exactent.errors import InputError, LimitError, quoted
from exactent.estimators.terms.algebra import COUNT, SIGN, CellTerm, Term
from exactent.estimators.terms.atoms import Digamma, Log, Power, Seen

EstimatorLike: TypeAlias = Any  # a name, or a sympy expression

PLUG_IN = "plug-in"
CUSTOM = "custom"  # the family of users' own terms, whose parameter is the expression
MAX_CUSTOM_N = 10**7
_LONGEST_NAME = 60
_SMALLEST_PARAMETER = mpq(1, 10**30)
_PARAMETERS = {"dirichlet": ("A", 10**30), "tsallis": ("Q", 100), "renyi": ("Q", 10**6)}  # the letter and the limit


@dataclass(frozen=True)
class Setting:
    """All that a term depends on but the count: n draws, k cells, its own parameter, and the bits of constants."""

    n: int
    k: int
    parameter: mpq
    bits: int

    def log(self, value: Rational) -> Interval:
        return log_of(value, self.bits)

    def psi(self, value: Rational) -> Interval:
        return digamma(Interval.of(value, self.bits))


x = COUNT


def log_x(shift: int = 0) -> Term:
    return Term.of(Log(shift))


def psi_x(shift: Rational = 0, over: int = 1) -> Term:
    return Term.of(Digamma(shift, over))


def _plug_in(s: Setting) -> Term:
    return -x / s.n * (log_x() - s.log(s.n))


def _miller_madow(s: Setting) -> Term:
    return _plug_in(s) + (Term.of(Seen()) - x / s.n) / (2 * s.n)  # the shares x/n add up to the 1 in (seen - 1)/2n


def _jackknife(s: Setting) -> Term:
    whole = s.log(s.n) * s.n - s.log(max(s.n - 1, 1)) * (s.n - 1)
    return x / s.n * ((x - 1) * log_x(-1) - x * log_x() + whole)


def _zhang(s: Setting) -> Term:
    return -x / s.n * (psi_x() - s.psi(s.n))


def _grassberger(s: Setting) -> Term:
    return -x / s.n * (psi_x() + SIGN * (psi_x(1, over=2) - psi_x(over=2)) / 2 - s.log(s.n))


def _grassberger_1988(s: Setting) -> Term:
    return -x / s.n * (psi_x() + SIGN * (psi_x(2) - psi_x(1)) - s.log(s.n))  # psi(x + 2) - psi(x + 1) = 1/(x + 1)


def _bonachela(s: Setting) -> Term:
    return -(x + 1) / (s.n + 2) * (psi_x(2) - s.psi(s.n + 3))


def _dirichlet(s: Setting) -> Term:
    total = s.n + s.k * s.parameter
    term: Term = -(x + s.parameter) / total * (psi_x(s.parameter + 1) - s.psi(total + 1))
    return term


def _tsallis(s: Setting) -> Term:
    term: Term = (x / s.n - Term.of(Power(s.parameter, s.n))) / (s.parameter - 1)
    return term


def _simpson(s: Setting) -> Term:
    if s.n == 1:
        raise InputError("simpson is undefined at n = 1: it needs a pair of observations")
    return -x * (x - s.n) / (s.n * (s.n - 1))


def _richness(s: Setting) -> Term:
    return Term.of(Seen())


_TERMS: dict[str, Callable[[Setting], Term]] = {
    PLUG_IN: _plug_in,
    "miller-madow": _miller_madow,
    "jackknife": _jackknife,
    "zhang": _zhang,
    "grassberger": _grassberger,
    "grassberger-1988": _grassberger_1988,
    "bonachela": _bonachela,
    "dirichlet": _dirichlet,
    "tsallis": _tsallis,
    "simpson": _simpson,
    "richness": _richness,
}
_FAMILIES = (*_TERMS, "chao-shen", "chao-wang-jost", "shrinkage", "renyi", "nsb")
NAMES = tuple(f"{name}:{_PARAMETERS[name][0]}" if name in _PARAMETERS else name for name in _FAMILIES)
SUM_NAMES = NAMES[: len(_TERMS)]


@dataclass(frozen=True)
class Estimator:
    """`name` is `family`, with the parameter after a colon where it has one."""

    name: str
    family: str
    parameter: Any = None

    @property
    def is_sum(self) -> bool:
        """Whether it is a sum over cells, and so has exact moments."""
        return self.family in _TERMS or self.family == CUSTOM

    @property
    def is_proved(self) -> bool:
        return self.family != "nsb"

    @property
    def has_unit(self) -> bool:
        """Whether it is a logarithm, whose base can be chosen."""
        return self.family not in ("tsallis", "simpson", "richness")

    @property
    def is_shannon(self) -> bool:
        """Whether what it estimates is the Shannon entropy."""
        return self.has_unit and self.family != "renyi"

    @property
    def order(self) -> mpq:
        """The order of the Renyi entropy of which it estimates a function."""
        if self.family in ("renyi", "tsallis"):
            return self.parameter
        return mpq({"simpson": 2, "richness": 0}.get(self.family, 1))

    @property
    def needs_counts(self) -> bool:
        """Whether the proportions alone do not give its value."""
        return self.family not in (PLUG_IN, "renyi", "tsallis", "richness")

    def term(self, n: int, k: int, bits: int) -> CellTerm:
        if self.family == CUSTOM:
            from exactent.estimators.terms.custom import CustomTerm

            return CustomTerm(self.parameter, n, k, bits)
        return _TERMS[self.family](Setting(n, k, self.parameter, bits))


def parse_estimators(sources: Any) -> list[Estimator]:
    """One estimator, a sequence, or names with commas between them; without repeats."""
    several = sources.split(",") if isinstance(sources, str) else sources
    found = [parse_estimator(source) for source in (several if isinstance(several, Iterable) else [several])]
    if not found:
        raise InputError("no estimator was given")
    return list(dict.fromkeys(found))


def parse_estimator(source: object) -> Estimator:
    """The estimator of a name such as "zhang" or "dirichlet:1/2". At Q = 1, tsallis and renyi are the plug-in."""
    if isinstance(source, Estimator):
        return source
    if hasattr(source, "free_symbols"):
        from exactent.estimators.terms.custom import check_expression

        check_expression(source)
        return Estimator(str(source), CUSTOM, source)
    name = source.strip().lower() if isinstance(source, str) and len(source) <= _LONGEST_NAME else ""
    family, colon, text = (part.strip() for part in name.partition(":"))
    family = PLUG_IN if family == "plugin" else family.replace("_", "-")
    if family not in _FAMILIES:
        raise InputError(f"unknown estimator {quoted(source)}: choose from {', '.join(NAMES)}")
    if family not in _PARAMETERS:
        if colon:
            raise InputError(f"the estimator {family} takes no parameter")
        return Estimator(family, family)
    letter, most = _PARAMETERS[family]
    if not text:
        raise InputError(f"the estimator {family}:{letter} needs its number {letter}, as in {family}:1/2")
    value = read_number(text).value
    if value <= 0:
        raise InputError(f"{letter} must be positive in {quoted(source)}")
    if not _SMALLEST_PARAMETER <= value <= most:
        raise LimitError(f"{letter} in {family}:{letter} is limited to the range from 1e-30 to {most:g}")
    return Estimator(f"{family}:{text}", PLUG_IN if letter == "Q" and value == 1 else family, value)
