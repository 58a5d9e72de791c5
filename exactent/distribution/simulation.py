"""The entropies of many random samples, compared with the certified moments and the models."""

import math
import secrets
from contextlib import closing
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.arithmetic.precision import certify
from exactent.distribution.estimates import estimate_moments, kolmogorov_distance, tail_shares
from exactent.distribution.families import Model
from exactent.distribution.models import TAILS, models_from, moments_within_reach, standard_deviation
from exactent.distribution.sampling import draw_multinomial
from exactent.engines.plug_in import UNDEFINED, enclose
from exactent.errors import InputError, LimitError, require_level, require_whole
from exactent.exact.result import Moments
from exactent.laws.bases import BaseLike
from exactent.laws.law import Law, LawLike, as_doubles, as_law, sample_size
from exactent.laws.sizes import SizeLike, parse_size
from exactent.progress import report_estimate
from exactent.reporting.results import Tabular
from exactent.running.tasks import check_jobs, run_tasks

DEFAULT_SAMPLES = 100_000
MAX_SAMPLES = 50_000_000
MAX_CELLS = 10_000_000
MAX_COUNTS = 10**11  # samples times cells
MAX_N = 10**15

_BLOCK_COUNTS = 2**20  # blocks have their own seeds, so changing this changes every seeded result
_LEAST_DEVIATION = 1e-13
_SECONDS_PER_COUNT = 8e-8
_CHEAPER = "draw fewer --samples, add --jobs, or use the certified values from `moments` or `distribution`"


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Tabular):
    """The result of `simulate`.

    `rows` has the simulated statistics next to the certified ones, and `fits` says how well each of `models` fits. A
    row's confidence interval runs from `ci_lower` to `ci_upper`; `lower` and `upper` hold the same values. `values`
    holds the simulated entropies in ascending order.
    """

    proved: ClassVar[bool] = False

    fits: list[dict[str, Any]]
    models: dict[str, Model]
    values: Any
    certified: Moments
    seed: int
    confidence: float

    def remarks(self) -> list[str]:
        remarks = [
            f"Simulated: {len(self.values):,} samples, seed {self.seed}, with approximate "
            f"{100 * self.confidence:g}% confidence intervals. Only the certified values are proved."
        ]
        if UNDEFINED in self.certified.notices:
            remarks.append(f"Certified: {UNDEFINED}.")
        if not self.certified.shape:
            remarks.append("The certified skewness and kurtosis are too costly to compute here.")
        return remarks

    def to_dict(self) -> dict[str, Any]:
        setting = {name: getattr(self.certified, name) for name in ("law", "k", "n", "base")}
        run = {"samples": len(self.values), "seed": self.seed, "confidence": self.confidence}
        return {**setting, **run, "rows": self.rows, "models": self.fits}


@ignoring_numpy_errors
def simulate(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    samples: SizeLike = DEFAULT_SAMPLES,
    seed: int | None = None,
    base: BaseLike = "e",
    confidence: float = 0.95,
    weights: bool = False,
    jobs: int = 1,
) -> Simulation:
    """Simulate the plug-in entropy, and compare it with the certified moments and the models.

    A seed gives the same result whatever `jobs` is; without one, a seed is drawn and reported.

    >>> import exactent
    >>> mean = exactent.simulate("linear:6", 300, samples=10_000, seed=1).rows[0]
    >>> round(mean["simulated"], 2), mean["certified"]
    (1.65, '1.65399479719467')
    """
    law = as_law(law, weights=weights)
    size = require_whole("n in a simulation", sample_size(law, n), 1, MAX_N)
    count = require_whole("the number of samples", parse_size(samples, "the number of samples"), 2, MAX_SAMPLES)
    seed = secrets.randbits(32) if seed is None else require_whole("the seed", seed, 0, 2**128)
    confidence, jobs = require_level("the confidence level", confidence), check_jobs(jobs)
    if law.support > MAX_CELLS or law.support * count > MAX_COUNTS:
        raise LimitError(f"a simulation is limited to {MAX_CELLS:,} cells, and to {MAX_COUNTS:.0e} samples times cells")
    report_estimate(_SECONDS_PER_COUNT * law.support * count / jobs, _CHEAPER)
    exact = moments_within_reach(law, size, base)
    varies = exact.variance.value != 0
    if varies and standard_deviation(exact) < _LEAST_DEVIATION:
        raise LimitError(
            f"the entropy's standard deviation is below {_LEAST_DEVIATION}, too small to simulate in double precision"
        )
    values = _sorted_entropies(law, size, count, seed, jobs)
    values /= math.log({"e": math.e, "2": 2, "10": 10, "k": law.k}[exact.base])
    models = models_from(law, exact) if varies else {}
    fits = [_fit(name, model, values) for name, model in models.items()]
    rows = _statistics(values, confidence, law, exact)
    return Simulation(rows, fits, models, values, exact, seed, confidence, notices=law.notices)


@ignoring_numpy_errors
def _block(task: tuple[Any, int, int, int, int]) -> Any:
    p, n, count, seed, index = task
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))
    shares = draw_multinomial(rng, n, p, count) / n
    return 0.0 - (shares * np.log(shares, out=np.zeros_like(shares), where=shares > 0)).sum(axis=1)


def _sorted_entropies(law: Law, n: int, count: int, seed: int, jobs: int) -> Any:
    p, length = np.repeat(*as_doubles(law)), max(_BLOCK_COUNTS // law.support, 1)
    tasks = [(p, n, min(length, count - start), seed, index) for index, start in enumerate(range(0, count, length))]
    values = np.empty(count)
    with closing(run_tasks(_block, tasks, jobs)) as outcomes:
        for position, block, error in outcomes:
            if error is not None:
                raise InputError(f"the simulation failed: {error}")
            values[position * length : (position + 1) * length] = block
    values.sort()
    return values


def _statistics(values: Any, confidence: float, law: Law, exact: Moments) -> list[dict[str, Any]]:
    def enclose_root(bits: int) -> list[Interval]:
        return [enclose(law, exact.n, ["variance"], bits, base=exact.base)[0].sqrt()]

    known = exact.quantities() | {"standard_deviation": certify(enclose_root, exact.mean.digits)[0]}
    certified = {name: decimal_text(result.value) for name, result in known.items() if result is not None}
    rows = []
    for name, estimate in estimate_moments(values, confidence).items():
        value, lower, upper = estimate or (None, None, None)
        row = {"quantity": name, "simulated": value, "lower": lower, "upper": upper, "certified": certified.get(name)}
        rows.append(row | {"ci_lower": lower, "ci_upper": upper})
    return rows


def _fit(name: str, model: Model, values: Any) -> dict[str, Any]:
    shares = ((tail, *tail_shares(values, model, tail)) for tail in TAILS)
    return {
        "model": name,
        "description": model.description,
        "kolmogorov_distance": kolmogorov_distance(values, model),
        "tails": [{"nominal": tail, "below": below, "above": above} for tail, below, above in shares],
    }
