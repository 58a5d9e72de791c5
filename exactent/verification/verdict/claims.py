"""A case is an input whose true values can be enclosed. A claim is a value that someone gives for one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numbers import MAX_EXPONENT, MAX_NUMBER_LENGTH
from exactent.estimators.estimator import Estimator
from exactent.verification.verdict.values import Printed, read_printed

_LEAST_EXPONENT = -2 * (MAX_EXPONENT + MAX_NUMBER_LENGTH)  # far below every number that can be read


class BelowRange(Exception):
    """The true value is proved to lie below every number that a claim can hold, and is not 0."""


class NoNarrower(Exception):
    """The true value lies in `enclosure`, and more bits would not make that narrower."""

    def __init__(self, enclosure: Interval) -> None:
        super().__init__()
        self.enclosure = enclosure


def unscaled(value: Interval, exponent: int) -> Interval:
    """value * 10^exponent."""
    if not exponent or value.is_zero():
        return value
    if (abs(value).log10() + exponent).upper < _LEAST_EXPONENT:  # a value with an exponent excludes 0
        raise BelowRange(f"the true value is not 0, but below 1e{_LEAST_EXPONENT} in size")
    return value * Interval.of(mpq(10) ** exponent, value.bits)


@dataclass(frozen=True, kw_only=True)
class Case(ABC):
    """Each target has a subclass, which holds the input and the conventions. Equal cases have equal true values."""

    estimator: Estimator | None = None

    @abstractmethod
    def columns(self) -> dict[str, Any]:
        """The columns of a report that say which case this is."""

    @abstractmethod
    def enclose(self, quantities: Sequence[str], bits: int) -> list[Interval]:
        """The true values, to a relative width of about 2^-bits. One that is 0 is exactly 0.

        It may raise BelowRange or NoNarrower.
        """

    def words_for(self, quantity: str) -> str:
        """How a message names one of its values."""
        inputs = ", ".join(f"{name} {cell}" for name, cell in self.columns().items())
        estimator = f" of {self.estimator.name}" if self.estimator else ""
        return f"the {quantity_words(quantity)}{estimator} for the {inputs}"

    def method_of(self, quantity: str) -> str:
        """Quantities of one method are enclosed together. One method may be out of reach where another is not."""
        return ""

    def why_undefined(self, quantity: str) -> str:
        """Empty where the quantity has a true value."""
        return ""

    def convention_for(self, value: Printed | None) -> str:
        """Why this number, or NaN for None, passes though it is not the true value. Empty where it does not pass."""
        return ""

    def rounding_of_doubles(self) -> float:
        """The absolute error that correct code in doubles may leave, however small the true value is."""
        return 0.0

    def may_be_zero(self, quantity: str) -> bool:
        """Whether it can be 0 with no formula to say so, which no precision would then decide."""
        return False

    def may_be_below_range(self, quantity: str) -> bool:
        """Whether it can be smaller than any number that can be read."""
        return False

    @property
    def is_proved(self) -> bool:
        return self.estimator is None or self.estimator.is_proved

    def notices(self) -> Sequence[str]:
        return ()


SomeCase = TypeVar("SomeCase", bound=Case)


@dataclass(frozen=True)
class Claim(Generic[SomeCase]):
    """`text` is empty where no value was given, and `failure` then says what went wrong, if anything did.

    Unless `rounded` is set, the text is the whole value, and gets no credit for being right as far as it goes.
    """

    case: SomeCase
    quantity: str
    text: str
    failure: str = ""
    level: str = ""
    rounded: bool = True

    def columns(self) -> dict[str, Any]:
        """The columns of a report that say which value this is."""
        level = {"level": self.level} if self.level else {}
        estimator = {"estimator": self.case.estimator.name} if self.case.estimator else {}
        return {**level, **self.case.columns(), **estimator, "quantity": self.quantity}

    def printed(self) -> Printed | None:
        """None where the text is no finite number."""
        return read_printed(self.text, rounded=self.rounded)


def quantity_words(quantity: str) -> str:
    """A quantity's name as it stands in a sentence."""
    return "p-value" if quantity == "p_value" else quantity.replace("_", " ")
