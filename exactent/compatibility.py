"""Lets the pickles of earlier releases load. A pickle names the module of each class, and these modules have moved."""

import importlib
import sys
from functools import partial
from types import ModuleType
from typing import Any

# For each module that is gone: the classes that pickles take from it, and the module that has each today.
MOVED = {
    "accuracy.sufficient_n": {"SufficientN": "accuracy.limits.sufficient_n"},
    "estimators.choosing": {},
    "estimators.choosing.ranking": {"Ranking": "accuracy.ranking.ranking"},
    "estimators.definitions": {"Estimator": "estimators.records"},
    "estimators.observed": {"EntropyTable": "inference.entropy_table"},
    "estimators.request": {"Request": "exact.quantities"},
    "estimators.values": {"Unproved": "exact.entropy"},
    "inference.hypothesis": {"EntropyTest": "inference.two_samples.hypothesis"},
    "inference.patterns": {"Patterns": "ordinal.patterns", "PatternsList": "ordinal.patterns"},
    "inference.windows": {"EntropyOverTime": "ordinal.over_time"},
}


def _moved_class(homes: dict[str, str], name: str) -> Any:
    if name not in homes:
        raise AttributeError(name)
    return getattr(importlib.import_module(f"exactent.{homes[name]}"), name)


def register_moved_modules() -> None:
    """Give each a stand-in, which imports nothing until a pickle asks it for a class."""
    for name, homes in MOVED.items():
        module = ModuleType(f"exactent.{name}")
        vars(module)["__getattr__"] = partial(_moved_class, homes)
        sys.modules[module.__name__] = module
