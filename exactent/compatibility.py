"""Lets the pickles of earlier releases load. A pickle names the module of each class, and these modules have moved."""

import importlib
import sys
from collections.abc import Sequence
from functools import partial
from types import ModuleType
from typing import Any

# For each module that no longer exists: the classes that pickles import from it, and where each is now.
MOVED = {
    "accuracy.sufficient_n": {"SufficientN": "accuracy.limits.result.SufficientN"},
    "distribution.certain_digits": {"Bounded": "arithmetic.certified.Certified"},
    "estimators.choosing": {},
    "estimators.choosing.ranking": {"Ranking": "accuracy.ranking.ranking.Ranking"},
    "estimators.definitions": {"Estimator": "compatibility.StoredEstimator"},
    "estimators.observed": {"EntropyTable": "inference.entropy_table.EntropyTable"},
    "estimators.request": {"Request": "compatibility.StoredRequest"},
    "estimators.values": {"Unproved": "arithmetic.certified.Unproved"},
    "inference.hypothesis": {"EntropyTest": "inference.two_samples.hypothesis.EntropyTest"},
    "inference.patterns": {"Patterns": "ordinal.patterns.Patterns", "PatternsList": "ordinal.patterns.PatternsList"},
    "inference.windows": {"EntropyOverTime": "ordinal.over_time.EntropyOverTime"},
}


class StoredEstimator:
    """The estimator in a `StoredRequest`."""

    name: str


class StoredRequest:
    """What a `Moments` of release 0.2.0 keeps, to compute its bias and its rmse when they are first read."""

    estimator: StoredEstimator
    law: Any
    n: int
    base: str
    method: str

    def certified(self, names: Sequence[str], digits: int, variance: Any) -> list[Any]:
        moments = importlib.import_module("exactent").moments
        options = {"digits": digits, "base": self.base, "method": self.method, "estimator": self.estimator.name}
        result = moments(self.law, self.n, **options)
        return [getattr(result, name) for name in names]


def _moved_class(homes: dict[str, str], name: str) -> Any:
    if name not in homes:
        raise AttributeError(name)
    module, _, name_today = homes[name].rpartition(".")
    return getattr(importlib.import_module(f"exactent.{module}"), name_today)


def register_moved_modules() -> None:
    """Register a placeholder for each moved module. It imports nothing until a pickle asks it for a class."""
    for name, homes in MOVED.items():
        module = ModuleType(f"exactent.{name}")
        vars(module)["__getattr__"] = partial(_moved_class, homes)
        sys.modules[module.__name__] = module
