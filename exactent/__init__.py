"""Certified moments of the plug-in Shannon entropy of a multinomial sample.

The public interface is `__all__`, with the `__all__` of `series`, `plots` and `testing`. All else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from exactent.arithmetic.certified import Certified
from exactent.compatibility import register_moved_modules
from exactent.errors import InputError, LimitError
from exactent.exact.moments import excess_kurtosis, mean, moments, skewness, variance
from exactent.exact.result import Moments
from exactent.laws.law import Law

if TYPE_CHECKING:
    from exactent import plots, series, testing
    from exactent.accuracy.arithmetic_limits import arithmetic_limits
    from exactent.accuracy.comparison import compare
    from exactent.accuracy.limits.sufficient_n import sufficient_n
    from exactent.accuracy.ranking.ranking import rank_estimators
    from exactent.accuracy.worst_case.worst_case import worst_case
    from exactent.distribution.fit import fit_test
    from exactent.distribution.models import models
    from exactent.distribution.simulation import simulate
    from exactent.distribution.tails import cdf, quantile, sf
    from exactent.exact.entropy import entropy
    from exactent.exact.mutual_information.information import mutual_information
    from exactent.exact.rarefaction.rarefy import rarefy
    from exactent.inference.entropy_table import entropy_table
    from exactent.inference.two_samples.hypothesis import counts_test, series_test
    from exactent.inference.white_noise import white_noise_test
    from exactent.ordinal.embedding import ordinal_patterns
    from exactent.verification.verify import verify

register_moved_modules()

__version__ = "0.3.0"
__all__ = [
    "Certified",
    "InputError",
    "Law",
    "LimitError",
    "Moments",
    "arithmetic_limits",
    "cdf",
    "compare",
    "counts_test",
    "entropy",
    "entropy_table",
    "excess_kurtosis",
    "fit_test",
    "mean",
    "models",
    "moments",
    "mutual_information",
    "ordinal_patterns",
    "plots",
    "quantile",
    "rank_estimators",
    "rarefy",
    "series",
    "series_test",
    "sf",
    "simulate",
    "skewness",
    "sufficient_n",
    "testing",
    "variance",
    "verify",
    "white_noise_test",
    "worst_case",
]

# These need sympy, NumPy or matplotlib, which are slow to import, and are loaded on first use.
_SUBMODULES = ("plots", "series", "testing")
_HOMES = {
    "arithmetic_limits": "accuracy.arithmetic_limits",
    "cdf": "distribution.tails",
    "compare": "accuracy.comparison",
    "counts_test": "inference.two_samples.hypothesis",
    "entropy": "exact.entropy",
    "entropy_table": "inference.entropy_table",
    "fit_test": "distribution.fit",
    "models": "distribution.models",
    "mutual_information": "exact.mutual_information.information",
    "ordinal_patterns": "ordinal.embedding",
    "quantile": "distribution.tails",
    "rank_estimators": "accuracy.ranking.ranking",
    "rarefy": "exact.rarefaction.rarefy",
    "series_test": "inference.two_samples.hypothesis",
    "sf": "distribution.tails",
    "simulate": "distribution.simulation",
    "sufficient_n": "accuracy.limits.sufficient_n",
    "verify": "verification.verify",
    "white_noise_test": "inference.white_noise",
    "worst_case": "accuracy.worst_case.worst_case",
}


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
