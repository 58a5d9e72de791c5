"""The result that holds moments."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from exactent.arithmetic.certain_digits import with_certain_digits
from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import bits_for
from exactent.arithmetic.public_name import public_name
from exactent.arithmetic.scaled import Scaled, root_mean_square, times_power_of_ten
from exactent.engines.plug_in import QUANTITIES, SHAPE
from exactent.errors import printable
from exactent.estimators.estimator import parse_estimator
from exactent.exact.quantities import ERRORS, MomentProblem
from exactent.laws.law import Law


@public_name
@dataclass(frozen=True, repr=False)
class Moments:
    """The certified moments of an estimator on n draws from a law.

    `skewness` and `excess_kurtosis` are None unless `shape` was asked for and the variance is positive.
    The plug-in's `standard_deviation`, `law_value`, `bias` and `rmse` are computed when one is first read.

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
    # The other quantities by name, as far as they are known, and the law from which the rest can be computed.
    _known: dict[str, Certified] = field(default_factory=dict, compare=False, kw_only=True)
    _law: Law | None = field(default=None, compare=False, kw_only=True)

    proved: ClassVar[bool] = True

    def _compute(self, names: Sequence[str]) -> None:
        if names[0] not in self._known and self._law is not None:
            problem = MomentProblem(parse_estimator(self.estimator), self._law, self.n, self.base, self.method)
            self._known.update(zip(names, problem.certified(names, self.mean.digits, self.variance), strict=True))

    @property
    def _errors(self) -> dict[str, Certified]:
        if ERRORS[0] not in self._known and self.certify_errors is not None:
            self._known.update(zip(ERRORS, self.certify_errors(), strict=True))
        self._compute(ERRORS)
        return {name: self._known[name] for name in ERRORS if name in self._known}

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds plain data, and the public classes."""
        known = self._known | self._errors if self.certify_errors else self._known
        return vars(self) | {"_known": known, "certify_errors": None, "notices": tuple(map(str, self.notices))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        vars(self).update({"_known": state.pop("_errors", {})} | state)  # release 0.2.0 kept them as `_errors`

    @property
    def standard_deviation(self) -> Certified:
        """The square root of the variance."""
        self._compute(["standard_deviation"])
        if "standard_deviation" in self._known:
            return self._known["standard_deviation"]
        # An old pickle has no law, so the variance's bounds have to do.
        bits = bits_for(self.mean.digits)
        root, exponent = root_mean_square(Scaled(Interval.of(0, bits)), Scaled.of(self.variance, bits))
        return times_power_of_ten(with_certain_digits(root, self.mean.digits), exponent)

    @property
    def law_value(self) -> Certified | None:
        """What is estimated: the law's own entropy, or its Tsallis entropy, Simpson index or richness."""
        return self._errors.get("law_value")

    @property
    def bias(self) -> Certified | None:
        """The mean minus `law_value`."""
        return self._errors.get("bias")

    @property
    def rmse(self) -> Certified | None:
        """The root mean squared error: the square root of the squared bias plus the variance."""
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
        values["standard_deviation"] = self.standard_deviation.to_dict()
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
