"""The targets by name. Each is imported when it is asked for, since some need engines that are slow to load."""

import importlib
from typing import Any

from exactent.errors import require_choice
from exactent.verification.targets.options import TargetOptions
from exactent.verification.targets.target import TargetDefinition

MOMENTS, ESTIMATOR = "moments", "estimator"
DEFAULT_TARGETS = (MOMENTS, ESTIMATOR)  # these need not be named

_DEFINITIONS = {
    MOMENTS: "moments.target.MomentsTarget",
    ESTIMATOR: "estimator.target.EstimatorTarget",
    "permutation-entropy": "ordinal.target.PermutationEntropyTarget",
    "complexity": "ordinal.target.ComplexityTarget",
    "expected-mutual-information": "information.target.ExpectedInformationTarget",
    "adjusted-mutual-information": "information.target.AdjustedInformationTarget",
    "rarefaction": "rarefaction.target.RarefactionTarget",
    "fit-p-value": "fit.target.FitTarget",
}
TARGETS = tuple(_DEFINITIONS)


def target_class(name: str) -> type[TargetDefinition[Any]]:
    spelled = name.strip().lower().replace("_", "-") if isinstance(name, str) else name
    module, _, attribute = _DEFINITIONS[require_choice("target", spelled, TARGETS)].rpartition(".")
    found: type[TargetDefinition[Any]] = getattr(importlib.import_module(f"{__package__}.{module}"), attribute)
    return found


def make_target(name: str, options: TargetOptions) -> TargetDefinition[Any]:
    return target_class(name)(options)
