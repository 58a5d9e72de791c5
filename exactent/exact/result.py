"""The result that holds moments."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from exactent.arithmetic.certified import Certified
from exactent.engines.plug_in import QUANTITIES, SHAPE
from exactent.errors import printable

ERRORS = ("law_value", "bias", "rmse")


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
