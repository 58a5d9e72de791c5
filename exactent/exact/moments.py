"""The certified moments that users ask for."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import DEFAULT_DIGITS, certify, check_digits
from exactent.errors import InputError, printable, require_choice
from exactent.exact.bases import BaseLike, check_base, in_base
from exactent.exact.direct.enumeration import check_enumeration, enclose_enumerated
from exactent.exact.direct.hutcheson import check_hutcheson, enclose_hutcheson
from exactent.exact.shape.dispatch import enclose_shape
from exactent.exact.variance.dispatch import enclose_auto
from exactent.laws.law import Law, LawLike, as_law, sample_size
from exactent.laws.sizes import SizeLike

QUANTITIES = ("mean", "variance", "skewness", "excess_kurtosis")
SHAPE = QUANTITIES[2:]
ERRORS = ("law_value", "bias", "rmse")
METHODS = ("auto", "hutcheson", "enumerate")
UNDEFINED = "the skewness and the kurtosis are undefined, because the variance is zero"


@dataclass(frozen=True, repr=False)
class Moments:
    """The certified moments of an estimator on n draws from a law.

    `skewness` and `excess_kurtosis` are None unless `shape` was asked for and the variance is positive.
    `law_value`, `bias` and `rmse` are computed when one of them is first read, so the moments do not wait for them.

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
        values = {name: value and value.to_dict() for name, value in self.values().items()}
        return {**setting, "digits": self.mean.digits, **values, "notices": list(self.notices)}

    def _heading(self) -> str:
        return printable("; ".join([setting_text(self), *self.notices]))

    def __repr__(self) -> str:
        return "\n".join([self._heading(), *(f"{name:<17}{x or 'undefined'}" for name, x in self.values().items())])

    def _repr_html_(self) -> str:
        rows = (f"<tr><th>{name}</th><td>{x or 'undefined'}</td></tr>" for name, x in self.values().items())
        return f"<table><caption>{html.escape(self._heading())}</caption>{''.join(rows)}</table>"


def setting_text(result: Moments) -> str:
    named = "" if result.estimator == Moments.estimator else f", estimator {result.estimator}"
    return f"{result.law}, k = {result.k}, n = {result.n}, base {result.base}{named}"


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


def certified_quantities(
    law: LawLike, n: SizeLike | None, quantities: Sequence[str], digits: int, base: BaseLike, method: str, weights: bool
) -> list[Certified]:
    """Check a user's request, and certify the named quantities."""
    digits, method = check_digits(digits), require_choice("method", method, METHODS)
    law = as_law(law, weights=weights)
    size, base_name = sample_size(law, n), check_base(base, law)
    results = certify(
        lambda bits: enclose(law, size, quantities, bits, base=base_name, method=method),
        digits,
        may_be_zero=[name in SHAPE for name in quantities],
    )
    return [replace(result, notices=law.notices) for result in results]


def moments(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
    shape: bool = False,
) -> Moments:
    """The certified mean and variance of the plug-in entropy of `n` draws from `law`.

    law: a family such as "linear:6", or counts or probabilities as text, a sequence, an array or a mapping.
    n: a whole number, or text such as "72e6" or "1000k". It defaults to the total of a law of counts.
    digits: the significant digits to certify.
    base: "e", 2, 10, or "k" for H / ln k.
    method: "auto" for any n; "hutcheson" and "enumerate" are slow and independent of it.
    weights: take numbers that are not whole, and do not sum to 1, as weights.
    shape: add the skewness and the excess kurtosis.
    """
    law = as_law(law, weights=weights)
    size = sample_size(law, n)
    undefined = shape and is_constant(law, size)
    names = QUANTITIES if shape and not undefined else QUANTITIES[:2]
    values: dict[str, Any] = dict(
        zip(names, certified_quantities(law, size, names, digits, base, method, weights), strict=True)
    )
    notices = (*law.notices, UNDEFINED) if undefined else law.notices
    return Moments(law.name, law.k, size, check_base(base), method, **values, shape=shape, notices=notices)


def mean(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
) -> Certified:
    """The certified mean, with the arguments of `moments`."""
    return certified_quantities(law, n, ["mean"], digits, base, method, weights)[0]


def variance(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
) -> Certified:
    """The certified variance, with the arguments of `moments`."""
    return certified_quantities(law, n, ["variance"], digits, base, method, weights)[0]


def skewness(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
) -> Certified:
    """The certified skewness, with the arguments of `moments`. InputError where the variance is zero."""
    return certified_quantities(law, n, ["skewness"], digits, base, method, weights)[0]


def excess_kurtosis(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
) -> Certified:
    """The certified excess kurtosis, with the arguments of `moments`. InputError where the variance is zero."""
    return certified_quantities(law, n, ["excess_kurtosis"], digits, base, method, weights)[0]
