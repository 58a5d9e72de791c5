"""What a user states beside the values. Each target takes some of these options."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace

from exactent.errors import InputError
from exactent.estimators.records import Estimator, parse_estimator
from exactent.laws.bases import check_base
from exactent.laws.law import LawLike
from exactent.laws.sizes import SizeLike

# The options that a column of a table can state for each row.
CONVENTIONS = ("estimator", "base")

_BASE_NAMES = {"nats": "e", "bits": "2", "2.0": "2", "10.0": "10"}


@dataclass(frozen=True, kw_only=True)
class TargetOptions:
    """None stands for an option that was not given."""

    base: str = "e"
    estimator: Estimator | None = None
    law: LawLike | None = None
    n: SizeLike | None = None
    weights: bool = False

    def given(self) -> list[str]:
        """The names of the options that differ from their defaults, other than `weights`."""
        names = [field.name for field in fields(self) if field.default is None]
        names = [name for name in names if getattr(self, name) is not None]
        return names if self.base == "e" else [*names, "base"]

    def refuse_others(self, taken: Collection[str], target: str) -> None:
        for name in self.given():
            if name not in taken and name != "base":  # a value without a unit ignores the base, with a notice
                flag = "-n" if name == "n" else f"--{name.replace('_', '-')}"
                raise InputError(f"the target {target} takes no {flag}: leave that out, or choose another --target")

    def in_row(self, cells: Mapping[str, str]) -> "TargetOptions":
        """These options, with a row's own conventions in their place."""
        options = self
        if base := cells.get("base"):
            options = replace(options, base=check_base(_BASE_NAMES.get(base.lower(), base)))
        if estimator := cells.get("estimator"):
            options = replace(options, estimator=parse_estimator(estimator))
        return options
