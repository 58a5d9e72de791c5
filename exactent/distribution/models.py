"""The models of the entropy's distribution for a law and n."""

import math
from fractions import Fraction

from exactent.arithmetic.interval import Interval, log_of
from exactent.distribution.families import Model, Normal, ReflectedChiSquare
from exactent.distribution.johnson import fit_johnson
from exactent.engines.plug_in import is_constant
from exactent.errors import InputError, LimitError
from exactent.exact.moments import moments
from exactent.exact.result import Moments
from exactent.laws.bases import BaseLike, in_base
from exactent.laws.law import Law, LawLike, as_law, rough_law, sample_size, weights_of
from exactent.laws.sizes import SizeLike
from exactent.series.evaluation import enclose_partial_sum

TAILS = (0.025, 0.005, 0.0005)  # the nominal probabilities at which the models are judged

_DIGITS, _BITS = 15, 200
_LARGEST_CHI_SQUARE = 10**9


def models(law: LawLike, n: SizeLike | None = None, *, base: BaseLike = "e", weights: bool = False) -> dict[str, Model]:
    """Continuous approximations to the distribution of the entropy of `n` draws from `law`, by name.

    Each has `pdf`, `cdf`, `sf`, `ppf`, `interval`, `mean`, `std` and `rvs`, as SciPy's frozen distributions do. None is
    certified.

    "asymptotic" and "corrected" are Normal with the asymptotic variance. For a uniform law that variance is 0, so
    "chi-square" replaces them. "exact-normal" has the exact mean and variance, and "four-moment" also has the exact
    skewness and kurtosis.

    >>> import exactent
    >>> model = exactent.models("linear:6", 300)["four-moment"]
    >>> [f"{end:.4f}" for end in model.interval(0.95)]
    ['1.5978', '1.7028']
    """
    law = as_law(law, weights=weights)
    size = sample_size(law, n)
    if is_constant(law, size):
        raise InputError("the entropy is always 0 here, so it has no density")
    return models_from(law, moments_within_reach(law, size, base))


def moments_within_reach(law: Law, n: int, base: BaseLike) -> Moments:
    """The moments, including the skewness and kurtosis unless computing those exceeds a limit."""
    try:
        return moments(law, n, digits=_DIGITS, base=base, shape=True)
    except LimitError:
        return moments(law, n, digits=_DIGITS, base=base)


def models_from(law: Law, exact: Moments) -> dict[str, Model]:
    n = exact.n

    def scaled(value: Interval, quantity: str = "mean") -> float:
        value = in_base(value, quantity, exact.base, law)
        return float(value if quantity == "mean" else value.sqrt())

    def series(quantity: str, order: int) -> float:
        return scaled(enclose_partial_sum(law, n, quantity, order, _BITS), quantity)

    found: dict[str, Model] = {}
    if (spread := series("variance", 1)) > 0:
        found["asymptotic"] = Normal("Normal: entropy of the law, asymptotic variance", series("mean", 0), spread)
        if math.isfinite(centre := series("mean", 3)):  # the series overflows where some n p is tiny
            found["corrected"] = Normal("Normal: third-order mean, asymptotic variance", centre, spread)
    mean, deviation = float(exact.mean), standard_deviation(exact)
    if deviation == 0:
        raise LimitError("the standard deviation is too small for double precision")
    found["exact-normal"] = Normal("Normal: exact mean and variance", mean, deviation)
    if exact.skewness is not None and exact.excess_kurtosis is not None:
        found["four-moment"] = fit_johnson(mean, deviation, float(exact.skewness), float(exact.excess_kurtosis))
    if len(weights_of(rough_law(law))[0]) == 1 and law.support <= _LARGEST_CHI_SQUARE:
        top, unit = scaled(log_of(law.support, _BITS)), scaled(Interval.of(1, _BITS))
        found["chi-square"] = ReflectedChiSquare("2 n (ln k - H) is chi-square", top, unit / (2 * n), law.support - 1)
    return found


def standard_deviation(exact: Moments) -> float:
    return float(Interval.of(Fraction(exact.variance.value), _BITS).sqrt())
