"""The vocabulary in which the catalogue writes an estimator's term."""

from dataclasses import dataclass
from typing import Any

from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.special import digamma
from exactent.estimators.terms.algebra import COUNT, SIGN, Term
from exactent.estimators.terms.atoms import Digamma, Log, Power, Seen


@dataclass(frozen=True)
class Setting:
    """n draws, k cells, the estimator's parameter, and the functions that a term is made of.

    These give a `Term`, whose constants have `bits` bits. The derivation of the series passes a subclass that gives
    sympy expressions, so one formula serves an estimator's value, its moments and its series.
    A logarithm or a digamma of 0 counts as 0, and must meet a factor that is 0.
    """

    n: Any
    k: Any
    parameter: Any
    bits: int

    @property
    def x(self) -> Any:
        """The cell's count."""
        return COUNT

    @property
    def sign(self) -> Any:
        """(-1)^x."""
        return SIGN

    @property
    def seen(self) -> Any:
        """1 where x > 0, and otherwise 0."""
        return Term.of(Seen())

    def log_x(self, shift: int = 0) -> Any:
        """ln(x + shift)."""
        return Term.of(Log(shift))

    def psi_x(self, shift: Any = 0, over: int = 1) -> Any:
        """psi((x + shift) / over)."""
        return Term.of(Digamma(shift, over))

    def share_to(self, exponent: Any) -> Any:
        """(x / n)^exponent."""
        return Term.of(Power(exponent, self.n))

    def log(self, value: Any) -> Any:
        """The logarithm of what does not depend on x."""
        return log_of(value or 1, self.bits)

    def psi(self, value: Any) -> Any:
        """The digamma function of what does not depend on x."""
        return digamma(Interval.of(value, self.bits))
