"""The results of rarefaction: for one sample at one depth, and a table of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, overload

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.decimals import decimal_text
from exactent.exact.value_lists import values_html, values_text
from exactent.reporting.results import Tabular

QUANTITIES = ("mean", "variance", "standard_deviation")

OVER_SUBSAMPLES = (
    "The variance is over the subsamples of each sample, drawn without replacement. "
    "It does not give a confidence interval for the population."
)


@dataclass(frozen=True, repr=False)
class Rarefaction:
    """The certified moments of an estimator over all subsamples of `depth` observations from a sample of `n`.

    The variance is over those subsamples, and does not give a confidence interval for the population. In a table the
    three values may be None, as for a sample that is smaller than the depth; `note` then says why.
    """

    sample: str
    n: int
    depth: int
    estimator: str
    base: str
    mean: Certified | None = None
    variance: Certified | None = None
    standard_deviation: Certified | None = None
    note: str = ""
    notices: tuple[str, ...] = ()

    proved: ClassVar[bool] = True

    def values(self) -> dict[str, Certified | None]:
        return {name: getattr(self, name) for name in QUANTITIES}

    def row(self) -> dict[str, Any]:
        """A row of `exactent rarefy`, whose values are decimal strings."""
        texts = {name: None if x is None else decimal_text(x.value) for name, x in self.values().items()}
        return {**self._setting(), **texts, "note": self.note}

    def to_dict(self) -> dict[str, Any]:
        """The keys of a row, with the bounds beside each value."""
        values = {name: None if x is None else x.to_dict() for name, x in self.values().items()}
        return {**self._setting(), "base": self.base, **values, "note": self.note, "notices": list(self.notices)}

    def _setting(self) -> dict[str, Any]:
        return {"sample": self.sample, "n": self.n, "depth": self.depth, "estimator": self.estimator}

    def _heading(self) -> str:
        setting = f"{self.sample}, subsamples of {self.depth} from {self.n}, estimator {self.estimator}"
        return "; ".join(filter(None, [f"{setting}, base {self.base}", self.note, *self.notices]))

    def __repr__(self) -> str:
        return values_text(self._heading(), self.values())

    def _repr_html_(self) -> str:
        return values_html(self._heading(), self.values())


@dataclass(frozen=True, repr=False)
class RarefactionRows(Tabular):
    """One row for each sample and depth, as `exactent rarefy` writes them."""

    base: str
    digits: int

    def remarks(self) -> list[str]:
        if all(row["mean"] is None for row in self.rows):
            return []
        return [f"The values are certified to {self.digits} digits.", OVER_SUBSAMPLES]

    def to_dict(self) -> dict[str, Any]:
        notices = [*self.notices, OVER_SUBSAMPLES]
        return {"base": self.base, "digits": self.digits, "rows": self.rows, "notices": notices}


@dataclass(frozen=True, repr=False)
class RarefactionTable(Sequence[Rarefaction]):
    """A sequence of `Rarefaction`: each depth of the first sample, then each of the second, and so on."""

    results: tuple[Rarefaction, ...]
    digits: int
    notices: tuple[str, ...] = ()

    proved: ClassVar[bool] = True

    @overload
    def __getitem__(self, index: int) -> Rarefaction: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Rarefaction]: ...
    def __getitem__(self, index: int | slice) -> Rarefaction | Sequence[Rarefaction]:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The rows of `exactent rarefy`, whose values are decimal strings."""
        return [result.row() for result in self.results]

    def to_dict(self) -> dict[str, Any]:
        """What `exactent rarefy --format json` writes."""
        return self._tabular().to_dict()

    def to_pandas(self, *, numeric: bool = False) -> Any:
        """The rows as a DataFrame. `numeric` turns the decimal strings into floats."""
        return self._tabular().to_pandas(numeric=numeric)

    def _tabular(self) -> RarefactionRows:
        return RarefactionRows(self.rows, self.results[0].base, self.digits, notices=self.notices)

    def __repr__(self) -> str:
        return repr(self._tabular())

    def _repr_html_(self) -> str:
        return self._tabular()._repr_html_()
