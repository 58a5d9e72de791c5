"""What a user states beside the values. Each target takes some of these options."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from exactent.errors import InputError, require_choice
from exactent.estimators.estimator import Estimator, parse_estimator
from exactent.laws.bases import check_base
from exactent.laws.law import LawLike
from exactent.laws.sizes import SizeLike

# The options that are words. The first choice is the default.
CHOICES = {
    "ties": ("earlier", "later"),
    "average_method": ("arithmetic", "geometric", "min", "max"),
    "statistic": ("g", "pearson", "probability"),
}
# The options that a column of a table can state for each row.
CONVENTIONS = ("estimator", "base", *CHOICES)

_BASE_NAMES = {"nats": "e", "bits": "2", "2.0": "2", "10.0": "10"}


@dataclass(frozen=True, kw_only=True)
class TargetOptions:
    """None stands for an option that was not given."""

    base: str = "e"
    estimator: Estimator | None = None
    ties: str | None = None
    average_method: str | None = None
    statistic: str | None = None
    law: LawLike | None = None
    n: SizeLike | None = None
    weights: bool = False

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (word := getattr(self, name)) is not None:
                require_choice(f"value of {_flag(name)}", word, choices)

    def chosen(self, name: str) -> str:
        """One of the CHOICES, or its default."""
        return str(getattr(self, name) or CHOICES[name][0])

    def given(self) -> list[str]:
        """The names of the options that differ from their defaults, other than `weights`."""
        names = [field.name for field in fields(self) if field.default is None]
        names = [name for name in names if getattr(self, name) is not None]
        return names if self.base == "e" else [*names, "base"]

    def refuse_others(self, taken: Collection[str], target: str) -> None:
        for name in self.given():
            if name not in taken and name != "base":  # a value without a unit ignores the base, with a notice
                raise InputError(f"the target {target} takes no {_flag(name)}: leave it out, or give another --target")

    def in_row(self, cells: Mapping[str, str]) -> "TargetOptions":
        """These options, with a row's own conventions in their place."""
        options = self
        if base := cells.get("base"):
            options = replace(options, base=check_base(_BASE_NAMES.get(base.lower(), base)))
        if estimator := cells.get("estimator"):
            options = replace(options, estimator=parse_estimator(estimator))
        words: dict[str, Any] = {name: cells[name].lower() for name in CHOICES if cells.get(name)}
        return replace(options, **words)

    def flags(self) -> list[str]:
        """The CHOICES that were given, as a command line has them."""
        return [word for name in self.given() if name in CHOICES for word in (_flag(name), self.chosen(name))]


def _flag(name: str) -> str:
    return "-n" if name == "n" else f"--{name.replace('_', '-')}"
