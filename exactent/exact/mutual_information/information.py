"""`mutual_information`, and its result."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.arithmetic.precision import DEFAULT_DIGITS, check_digits
from exactent.engines.margins.table import lines
from exactent.errors import InputError, require_choice
from exactent.exact.mutual_information.contingency import Contingency
from exactent.exact.mutual_information.labels import read_labels
from exactent.exact.mutual_information.quantities import AVERAGE_METHODS, InformationProblem
from exactent.exact.mutual_information.tables import read_table
from exactent.exact.value_lists import values_html, values_text
from exactent.laws.bases import BaseLike, check_base
from exactent.notices import merge_notices

QUANTITIES = ("observed", "expected", "variance", "adjusted", "standardized")
NEED_VARIANCE = ("variance", "standardized")

_CONSTANT = "every pairing of the labels has the same mutual information, so the standardized value is undefined"
_NOT_READ = "(computed when first read)"


@dataclass(frozen=True, repr=False)
class MutualInformation:
    """The certified mutual information of a table of `n` observations, and its moments under random pairing.

    `shape` counts the rows and the columns that are not empty. `variance` and `standardized` are computed when one of
    them is first read.
    """

    n: int
    shape: tuple[int, int]
    base: str
    average_method: str
    observed: Certified
    expected: Certified
    adjusted: Certified
    notices: tuple[str, ...] = ()
    # The fields of the table, as plain data, and the values that need the variance, once they are known.
    _table: tuple[Any, ...] = field(kw_only=True)
    _known: dict[str, Any] = field(default_factory=dict, compare=False, kw_only=True)

    proved: ClassVar[bool] = True

    def _problem(self) -> InformationProblem:
        return InformationProblem(Contingency(*self._table), self.base, self.average_method)

    def _spread(self, name: str) -> Any:
        if not self._known:
            self._known.update(zip(NEED_VARIANCE, self._problem().certified_spread(self.observed.digits), strict=True))
        return self._known[name]

    @property
    def variance(self) -> Certified:
        """The variance of the mutual information, when the labels are paired at random."""
        variance: Certified = self._spread("variance")
        return variance

    @property
    def standardized(self) -> Certified | None:
        """The observed less the expected value, in standard deviations. None where the variance is 0."""
        standardized: Certified | None = self._spread("standardized")
        return standardized

    def variance_seconds(self) -> float:
        """About how long the first reading of `variance` takes."""
        return 0.0 if self._known else self._problem().variance_seconds(self.observed.digits)

    def values(self, *, variance: bool = True) -> dict[str, Certified | None]:
        """The values by name. `variance=False` leaves out the two that need it."""
        return {name: getattr(self, name) for name in QUANTITIES if variance or name not in NEED_VARIANCE}

    def to_dict(self, *, variance: bool = True) -> dict[str, Any]:
        """What `exactent mutual-information --format json` writes. `variance=False` gives None for two values."""
        setting = {"n": self.n, "shape": list(self.shape), "base": self.base, "average_method": self.average_method}
        values = {name: x.to_dict() for name, x in self.values(variance=variance).items() if x is not None}
        texts = dict.fromkeys(QUANTITIES) | values
        return {**setting, "digits": self.observed.digits, **texts, "notices": list(self.notices)}

    def setting(self) -> str:
        """The table and the options, in a line."""
        table = f"{self.shape[0]} by {self.shape[1]} table, n = {self.n}"
        return f"{table}, base {self.base}, average method {self.average_method}"

    def _shown(self) -> tuple[str, dict[str, object]]:
        """Showing a result computes nothing."""
        values = dict.fromkeys(QUANTITIES, _NOT_READ) | self.values(variance=bool(self._known))
        return "; ".join([self.setting(), *self.notices]), dict(values)

    def __hash__(self) -> int:
        return hash((self.n, self.shape, self.observed))

    def __repr__(self) -> str:
        return values_text(*self._shown())

    def _repr_html_(self) -> str:
        return values_html(*self._shown())


def check_information_base(base: BaseLike) -> str:
    name = check_base(base)
    if name == "k":
        raise InputError("a table has no single number of cells k; choose the base e, 2 or 10")
    return name


@ignoring_numpy_errors
def mutual_information(
    x: Any, y: Any = None, *, average_method: str = "arithmetic", digits: int = DEFAULT_DIGITS, base: BaseLike = "e"
) -> MutualInformation:
    """The certified mutual information of two labellings, and its moments when the labels are paired at random.

    Args:
        x: a contingency table of whole counts: nested lists, an array, a DataFrame or a SciPy sparse matrix.
            With `y`, the first label of each observation.
        y: the second label of each observation.
        average_method: how the adjusted value averages the two entropies, as in scikit-learn: "min", "geometric",
            "arithmetic" or "max".
        digits: the significant digits to certify.
        base: "e", 2 or 10. The adjusted and the standardized value have no unit.

    Returns:
        A result with `observed`, `expected`, `variance`, `adjusted` and `standardized`. The variance is computed when
        it or `standardized` is first read. Where `adjusted` is 0/0, it is 0 if just one labelling has a single
        cluster, and otherwise 1; a notice says so.

    >>> import exactent
    >>> result = exactent.mutual_information([[90, 10], [30, 170]], digits=5)
    >>> result.adjusted, result.standardized
    (<Certified 0.43052>, <Certified 118.55>)
    >>> print(exactent.mutual_information(["a", "a", "b", "b"], [0, 1, 0, 1], digits=5).adjusted)
    -0.50000
    """
    table, notices = read_table(x) if y is None else read_labels(x, y)
    return information_of(table, notices, average_method=average_method, digits=digits, base=base)


def information_of(
    table: Contingency, notices: tuple[str, ...], *, average_method: str, digits: int, base: BaseLike
) -> MutualInformation:
    """As `mutual_information`, for a table that was read with these notices."""
    base, digits = check_information_base(base), check_digits(digits)
    problem = InformationProblem(table, base, require_choice("average method", average_method, AVERAGE_METHODS))
    own = []
    if (conventional := problem.conventional_adjusted()) is not None:
        cause = "a single cluster" if min(lines(table.rows), lines(table.columns)) == 1 else "only singletons"
        own.append(
            f"the adjusted value is 0/0, since a labelling has {cause}; "
            f"it is given as {conventional}, by scikit-learn's convention"
        )
    if problem.is_constant:
        own.append(_CONSTANT)
    observed, expected, adjusted = problem.certified_means(digits)
    setting = (table.total, (lines(table.rows), lines(table.columns)), base, average_method)
    notices = tuple(map(str, merge_notices(notices, own)))
    return MutualInformation(*setting, observed, expected, adjusted, notices, _table=tuple(table))
