"""The usual quantiles, and the proved error of each model."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.certain_digits import has_digits, with_certain_digits
from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval, Rational
from exactent.arithmetic.numbers import read_number
from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.distribution.families import Model
from exactent.distribution.kolmogorov import enclose_distance
from exactent.distribution.model_bounds import enclose_model_cdf
from exactent.distribution.models import TAILS, models_from, moments_within_reach
from exactent.distribution.steps import in_steps
from exactent.distribution.tails import EntropyDistribution, answer_each, check_effort, read_level
from exactent.engines.plug_in import is_constant
from exactent.engines.tails.allowance import LESS_EFFORT, Allowance
from exactent.errors import InputError
from exactent.laws.bases import BaseLike
from exactent.laws.law import Law
from exactent.progress import report_progress

LEVELS = ("0.0005", "0.005", "0.025", "0.05", "0.5", "0.95", "0.975", "0.995", "0.9995")
MODEL_DIGITS = 3
_DISTANCE_POINTS = 3000


class Beyond(NamedTuple):
    """The true tail probability beyond a quantile of a model."""

    point: float
    probability: Certified


class ModelFit(NamedTuple):
    """For each nominal probability, `tails` has the true probabilities beyond the model's lower and upper quantiles."""

    name: str
    description: str
    distance: Certified
    tails: dict[float, tuple[Beyond, Beyond]]


class Overview:
    def __init__(self, law: Law, n: int, *, base: BaseLike, digits: int, effort: float) -> None:
        self._effort = check_effort(effort)
        allowance = Allowance.for_table(self._effort)
        self.distribution = EntropyDistribution(law, n, base=base, digits=digits, allowance=allowance)

    @cached_property
    def models(self) -> dict[str, Model]:
        law, n = self.distribution.law, self.distribution.n
        return {} if is_constant(law, n) else models_from(law, moments_within_reach(law, n, self.distribution.base))

    @cached_property
    def quick_cdf(self) -> Callable[[Rational], Interval]:
        return self.distribution.quick_cdf()

    def require_tails(self) -> None:
        if is_constant(self.distribution.law, self.distribution.n):
            raise InputError("the entropy is always 0 here, so there are no tails to plot")

    def quantiles(self) -> list[Certified]:
        self.distribution.announce(len(LEVELS))  # this also covers `fits`, which adds few bands
        return answer_each(list(map(read_level, LEVELS)), self.distribution.quantile)

    @ignoring_numpy_errors
    def fits(self) -> list[ModelFit]:
        if not self.models:
            return []
        asked = list(product(self.models, TAILS))
        beyond = in_steps("tails of the models", self._beyond_points, asked, LESS_EFFORT, shares_work=True)
        tails: dict[str, dict[float, tuple[Beyond, Beyond]]] = {name: {} for name in self.models}
        for (name, nominal), pair in zip(asked, beyond, strict=True):
            tails[name][nominal] = pair
        ends = mpq(-1, 2**60), mpq(math.ceil(math.log2(self.distribution.law.support)) + 1)
        fits: list[ModelFit] = []
        for name, model in self.models.items():
            report_progress("distances", len(fits), len(self.models))
            points = math.ceil(_DISTANCE_POINTS * self._effort)
            distance = enclose_distance(self.quick_cdf, partial(enclose_model_cdf, model), ends, points)
            fits.append(ModelFit(name, model.description, with_certain_digits(distance, MODEL_DIGITS), tails[name]))
        return fits

    def _beyond_points(self, asked: tuple[str, float]) -> tuple[Beyond, Beyond]:
        """The true tail probabilities, for a model's name and a nominal probability."""
        model, tail = self.models[asked[0]], asked[1]
        low, high = (
            Beyond(point, with_certain_digits(self.tail(point, at_most, MODEL_DIGITS), MODEL_DIGITS))
            for point, at_most in ((float(model.ppf(tail)), True), (float(model.ppf(1 - tail)), False))
        )
        return low, high

    def tail(self, h: float, at_most: bool, digits: int) -> Interval:
        return self.distribution.enclose(read_number(h).value, at_most, lambda tail: has_digits(tail, digits))
