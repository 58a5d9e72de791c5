"""The paper's experiment: the entropies of many multinomial samples."""

import math
import secrets
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import certify
from exactent.distribution.estimates import estimate_moments, kolmogorov_distance, tail_shares
from exactent.distribution.families import Model
from exactent.distribution.models import TAILS, models_from, moments_within_reach, standard_deviation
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
_LARGEST_SAFE_N, _RARE_COUNT = 10**9, 60  # NumPy changes its method at a mean of 30, given the counts before
_SECONDS_PER_COUNT = 8e-8
_CHEAPER = "draw fewer --samples, add --jobs, or take the certified values of `moments` or `distribution`"


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Tabular):
    """`rows` has the simulated statistics beside the certified ones, and `fits` how well each of `models` does.

    `values` holds the simulated entropies in ascending order.
    """

    fits: list[dict[str, Any]]
    models: dict[str, Model]
    values: Any
    certified: Moments
    seed: int
    confidence: float

    def remarks(self) -> list[str]:
        exact = self.certified
        return [
            f"Simulated: {len(self.values):,} samples, seed {self.seed}, with approximate "
            f"{100 * self.confidence:g}% confidence intervals. Only the certified values are proved.",
            *([f"Certified: {UNDEFINED}."] if UNDEFINED in exact.notices else []),
            *([] if exact.shape else ["The certified skewness and kurtosis are out of reach here."]),
        ]

    def to_dict(self) -> dict[str, Any]:
        setting = {name: getattr(self.certified, name) for name in ("law", "k", "n", "base")}
        run = {"samples": len(self.values), "seed": self.seed, "confidence": self.confidence}
        return {**setting, **run, "rows": self.rows, "models": self.fits}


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
    """Simulate the plug-in entropy, and set it beside the certified moments and the models.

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
    _check_sampler(law, size)
    report_estimate(_SECONDS_PER_COUNT * law.support * count / jobs, _CHEAPER)
    exact = moments_within_reach(law, size, base)
    varies = exact.variance.value != 0
    if varies and standard_deviation(exact) < _LEAST_DEVIATION:
        raise LimitError(
            f"the entropy's standard deviation is below {_LEAST_DEVIATION}, too small to simulate in doubles"
        )
    values = _sorted_entropies(law, size, count, seed, jobs)
    values /= math.log({"e": math.e, "2": 2, "10": 10, "k": law.k}[exact.base])
    models = models_from(law, exact) if varies else {}
    fits = [_fit(name, model, values) for name, model in models.items()]
    rows = _statistics(values, confidence, law, exact)
    return Simulation(rows, fits, models, values, exact, seed, confidence, notices=law.notices)


def _check_sampler(law: Law, n: int) -> None:
    """Older NumPy rounds 1 - p for a rare count, which misplaces about n / 2^54 of that count's distribution."""
    if n > _LARGEST_SAFE_N and n * min(as_doubles(law)[0]) < _RARE_COUNT and _rounds_rare_probabilities():
        raise LimitError(
            f"NumPy {np.__version__} draws a rare count wrongly when n is above {_LARGEST_SAFE_N:.0e}: "
            "upgrade it (2.4 is right), or take a smaller n"
        )


def _rounds_rare_probabilities() -> bool:
    """Here 1 - p rounds to 1, and such a sampler draws only 0 for a count whose mean is 20."""
    return not np.random.default_rng(0).binomial(10**18, 2e-17)


def _block(task: tuple[Any, int, int, int, int]) -> Any:
    p, n, count, seed, index = task
    shares = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,))).multinomial(n, p, count) / n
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
    return [
        {"quantity": name}
        | dict(zip(("simulated", "lower", "upper"), estimate or (None,) * 3, strict=True))
        | {"certified": certified.get(name)}
        for name, estimate in estimate_moments(values, confidence).items()
    ]


def _fit(name: str, model: Model, values: Any) -> dict[str, Any]:
    shares = ((tail, *tail_shares(values, model, tail)) for tail in TAILS)
    return {
        "model": name,
        "description": model.description,
        "kolmogorov_distance": kolmogorov_distance(values, model),
        "tails": [{"nominal": tail, "below": below, "above": above} for tail, below, above in shares],
    }
