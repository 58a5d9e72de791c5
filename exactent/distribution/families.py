"""Continuous distributions in double precision, with the same methods as SciPy's."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.arithmetic.roots import solve_increasing
from exactent.errors import InputError, quoted


@dataclass(frozen=True)
class Model(ABC):
    """A continuous model of the entropy's distribution, with the methods of SciPy's frozen distributions."""

    proved: ClassVar[bool] = False

    description: str

    def pdf(self, x: Any) -> Any:
        return _elementwise(lambda value: self._pdf(value) if math.isfinite(value) else 0.0, x)

    def cdf(self, x: Any) -> Any:
        return _elementwise(lambda value: self._cdf(value) if math.isfinite(value) else float(value > 0), x)

    def sf(self, x: Any) -> Any:
        """1 - cdf(x), accurate even where it is small."""
        return _elementwise(lambda value: self._sf(value) if math.isfinite(value) else float(value < 0), x)

    def ppf(self, q: Any) -> Any:
        return _elementwise(lambda value: self._ppf(value) if 0 <= value <= 1 else math.nan, q)

    @ignoring_numpy_errors
    def interval(self, confidence: Any) -> tuple[Any, Any]:
        """The equal-tailed interval that has probability `confidence` under the model."""
        level = np.asarray(confidence, dtype=float)
        if not np.all((level >= 0) & (level <= 1)):
            raise InputError(f"the confidence must lie between 0 and 1 (for example 0.95), not {quoted(confidence)}")
        return self.ppf((1 - level) / 2), self.ppf((1 + level) / 2)

    @ignoring_numpy_errors
    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random values from the model: one number, or an array of this size.

        `random_state` is a seed, or a Generator or RandomState of NumPy. NumPy's global state is never used.
        """
        try:
            is_legacy = isinstance(random_state, np.random.RandomState)
            return self._draw(random_state if is_legacy else np.random.default_rng(random_state), size)
        except (TypeError, ValueError) as error:
            raise InputError(f"cannot draw with this size and random_state: {error}") from None

    @abstractmethod
    def mean(self) -> float:
        """The model's own mean."""

    @abstractmethod
    def std(self) -> float:
        """The model's own standard deviation."""

    @abstractmethod
    def _draw(self, rng: Any, size: Any) -> Any: ...

    @abstractmethod
    def _pdf(self, x: float) -> float: ...

    @abstractmethod
    def _cdf(self, x: float) -> float: ...

    @abstractmethod
    def _sf(self, x: float) -> float: ...

    @abstractmethod
    def _ppf(self, q: float) -> float: ...


@ignoring_numpy_errors
def _elementwise(function: Callable[[float], float], values: Any) -> Any:
    array = np.asarray(values, dtype=float)
    results = [x if math.isnan(x) else function(x) for x in array.ravel().tolist()]
    return np.array(results).reshape(array.shape)[()]


@dataclass(frozen=True)
class Normal(Model):
    """location + scale g(Z), for a standard Normal Z. Here g is the identity."""

    location: float
    scale: float

    def mean(self) -> float:
        return self.location

    def std(self) -> float:
        return abs(self.scale)

    def _draw(self, rng: Any, size: Any) -> Any:
        return self.location + self.scale * rng.standard_normal(size)

    def _forward(self, z: float) -> float:
        return z

    def _backward(self, y: float) -> tuple[float, float]:
        """The inverse of g, and its derivative."""
        return y, 1.0

    def _pdf(self, x: float) -> float:
        z, slope = self._backward((x - self.location) / self.scale)
        return math.exp(-z * z / 2) * slope / (math.sqrt(math.tau) * abs(self.scale))

    def _cdf(self, x: float) -> float:
        z = self._backward((x - self.location) / self.scale)[0]
        return math.erfc(-z / math.copysign(math.sqrt(2), self.scale)) / 2

    def _sf(self, x: float) -> float:
        z = self._backward((x - self.location) / self.scale)[0]
        return math.erfc(z / math.copysign(math.sqrt(2), self.scale)) / 2

    def _ppf(self, q: float) -> float:
        z = NormalDist().inv_cdf(q) if 0 < q < 1 else math.copysign(math.inf, q - 0.5)
        return self.location + self.scale * self._forward(z if self.scale > 0 else -z)


@dataclass(frozen=True)
class ReflectedChiSquare(Model):
    """top - scale X, where X is chi-square."""

    top: float
    scale: float
    df: int

    def mean(self) -> float:
        return self.top - self.scale * self.df

    def std(self) -> float:
        return self.scale * math.sqrt(2 * self.df)

    def _draw(self, rng: Any, size: Any) -> Any:
        return self.top - self.scale * rng.chisquare(self.df, size)

    def _pdf(self, x: float) -> float:
        half = (self.top - x) / (2 * self.scale)
        return self._gamma_density(half) / (2 * self.scale) if half > 0 else 0.0

    def _cdf(self, x: float) -> float:
        return self._gamma_tails((self.top - x) / (2 * self.scale))[1]

    def _sf(self, x: float) -> float:
        return self._gamma_tails((self.top - x) / (2 * self.scale))[0]

    def _ppf(self, q: float) -> float:
        if q in (0, 1):
            return self.top if q else -math.inf

        def excess(log_half: float) -> float:
            below, above = self._gamma_tails(math.exp(log_half))
            return q - above if q < 0.5 else below - (1 - q)

        return self.top - 2 * self.scale * math.exp(solve_increasing(excess, 0, -80, math.log(2 * self.df + 2000)))

    def _gamma_density(self, x: float) -> float:
        return math.exp((self.df / 2 - 1) * math.log(x) - x - math.lgamma(self.df / 2))

    def _gamma_tails(self, x: float) -> tuple[float, float]:
        """The probabilities below and above x.

        Summed here, as mpmath's gammainc fails at millions of degrees of freedom.
        """
        if not 0 < x < math.inf:
            return float(x > 0), float(x <= 0)
        a = self.df / 2
        steps = np.arange(10 * math.isqrt(self.df) + 60)
        if x < a:
            below = self._gamma_density(x) * float(np.cumprod(x / (a + steps)).sum())
            return below, 1 - below
        falling = a - 1 - steps[: max(self.df // 2 - 1, 0)]
        above = self._gamma_density(x) * (1 + float(np.cumprod(falling / x).sum())) if a >= 1 else 0.0
        above += self.df % 2 * math.erfc(math.sqrt(x))
        return 1 - above, above
