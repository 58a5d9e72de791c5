"""The result that holds moments, and the plug-in's enclosures. estimators/moments.py has the public functions."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval
from exactent.errors import InputError, printable, require_choice
from exactent.exact.bases import in_base
from exactent.exact.direct.enumeration import check_enumeration, enclose_enumerated
from exactent.exact.direct.hutcheson import check_hutcheson, enclose_hutcheson
from exactent.exact.shape.dispatch import enclose_shape
from exactent.exact.variance.dispatch import enclose_auto
from exactent.laws.law import Law

QUANTITIES = ("mean", "variance", "skewness", "excess_kurtosis")
SHAPE = QUANTITIES[2:]
ERRORS = ("law_value", "bias", "rmse")
METHODS = ("auto", "hutcheson", "enumerate")
UNDEFINED = "the skewness and the kurtosis are undefined, because the variance is zero"


@dataclass(frozen=True, repr=False)
class Moments:
    """The certified moments of an estimator on n draws from a law.

    `skewness` and `excess_kurtosis` are None unless `shape` was asked for and the variance is positive.
    The plug-in's `law_value`, `bias` and `rmse` are computed when one is first read, so its moments do not wait.

    >>> import exactent
    >>> result = exactent.moments("1,2,3", 10, digits=5)
    >>> result.mean, result.law_value, result.bias
    (<Certified 0.89869>, <Certified 1.0114>, <Certified -0.11271>)
    """

    law: str
    k: int
    n: int
    base: str
    method: str
    mean: Certified
    variance: Certified
    skewness: Certified | None = None
    excess_kurtosis: Certified | None = None
    shape: bool = False
    notices: tuple[str, ...] = ()
    estimator: str = "plug-in"
    certify_errors: Callable[[], Sequence[Certified]] | None = field(default=None, compare=False)

    @cached_property
    def _errors(self) -> dict[str, Certified]:
        return dict(zip(ERRORS, self.certify_errors(), strict=True)) if self.certify_errors else {}

    @property
    def law_value(self) -> Certified | None:
        """What is estimated: the law's own entropy, or its Tsallis entropy, Simpson index or richness."""
        return self._errors.get("law_value")

    @property
    def bias(self) -> Certified | None:
        """The mean less `law_value`."""
        return self._errors.get("bias")

    @property
    def rmse(self) -> Certified | None:
        """The root of the mean squared error: of the squared bias plus the variance."""
        return self._errors.get("rmse")

    def quantities(self) -> dict[str, Certified | None]:
        """The moments that were asked for, by name."""
        return {name: getattr(self, name) for name in QUANTITIES if self.shape or name not in SHAPE}

    def values(self) -> dict[str, Certified | None]:
        """The moments, the law's value, the bias and the rmse, by name."""
        return {**self.quantities(), **self._errors}

    def to_dict(self) -> dict[str, Any]:
        """What `exactent moments --format json` writes."""
        setting = {name: getattr(self, name) for name in ("law", "k", "n", "base", "method", "estimator")}
        values = {name: None if value is None else value.to_dict() for name, value in self.values().items()}
        return {**setting, "digits": self.mean.digits, **values, "notices": list(self.notices)}

    def _heading(self) -> str:
        return printable("; ".join([setting_text(self), *self.notices]))

    def __repr__(self) -> str:
        return "\n".join([self._heading(), *(f"{name:<17}{text}" for name, text in value_texts(self).items())])

    def _repr_html_(self) -> str:
        rows = (f"<tr><th>{name}</th><td>{text}</td></tr>" for name, text in value_texts(self).items())
        return f"<table><caption>{html.escape(self._heading())}</caption>{''.join(rows)}</table>"


def value_texts(result: Moments) -> dict[str, str]:
    return {name: "undefined" if value is None else str(value) for name, value in result.values().items()}


def setting_text(result: Moments, *, with_n: bool = True) -> str:
    named = "" if result.estimator == Moments.estimator else f", estimator {result.estimator}"
    size = f", n = {result.n}" if with_n else ""
    return f"{result.law}, k = {result.k}{size}, base {result.base}{named}"


def check_quantities(quantities: str | Sequence[str]) -> tuple[str, ...]:
    """One name or several, without repeats."""
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    if not names:
        raise InputError("no quantity was given")
    return tuple(dict.fromkeys(require_choice("quantity", str(name).replace("-", "_"), QUANTITIES) for name in names))


def is_constant(law: Law, n: int) -> bool:
    """Whether the entropy is always 0. Otherwise the counts (n) and (n - 1, 1) both occur, and it varies."""
    return n == 1 or law.support == 1


def _central_moments(law: Law, n: int, bits: int, count: int, method: str) -> list[Interval]:
    """The mean and the central moments up to order `count`, in nats."""
    if method == "auto" and count > 2:
        higher = enclose_shape(law, n, bits)
        return enclose_auto(law, n, bits, 1) + higher
    if method == "auto":
        return enclose_auto(law, n, bits, count)
    if method == "enumerate":
        check_enumeration(law, n, bits)
        return enclose_enumerated(law, n, bits, count)
    if count > 2:
        raise InputError("Hutcheson's sums end at the variance; use method 'auto' for the skewness and the kurtosis")
    check_hutcheson(law, n, bits, count)
    return enclose_hutcheson(law, n, bits, count)


def enclose(
    law: Law, n: int, quantities: Sequence[str], bits: int, *, base: str = "e", method: str = "auto"
) -> list[Interval]:
    """Enclosures of the named quantities, of relative width about 2^-bits; exactly 0 where the entropy is."""
    count = 1 + max(map(QUANTITIES.index, quantities))
    if is_constant(law, n):
        if count > 2:
            raise InputError(UNDEFINED)
        return [Interval.of(0, bits) for _ in quantities]
    central = _central_moments(law, n, bits, count, method)
    values = central[:2]
    if count > 2:
        values.append(central[2] / (central[1] * central[1].sqrt()))
    if count > 3:
        values.append(central[3] / central[1] ** 2 - 3)
    return [in_base(values[QUANTITIES.index(name)], name, base, law) for name in quantities]
