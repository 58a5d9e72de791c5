"""The certified moments that users ask for."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Concatenate, ParamSpec, Protocol, TypeAlias, TypeVar, cast, overload

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.precision import DEFAULT_DIGITS, check_digits
from exactent.engines.plug_in import METHODS, QUANTITIES, UNDEFINED, is_constant
from exactent.errors import InputError, LimitError, require_choice
from exactent.estimators.estimator import CUSTOM_TARGET, PLUG_IN, EstimatorLike, parse_estimator
from exactent.exact.entropy import estimator_notices
from exactent.exact.quantities import ERRORS, MomentProblem
from exactent.exact.result import Moments
from exactent.laws.bases import BaseLike, check_base
from exactent.laws.law import Law, LawLike, as_law, sample_size
from exactent.laws.sizes import MAX_SIZES, SizeLike, parse_sizes
from exactent.notices import merge_notices, receiving_notices
from exactent.progress import report_progress

T = TypeVar("T", Certified, Moments)
P = ParamSpec("P")
SizesLike: TypeAlias = SizeLike | Iterable[SizeLike] | None

RESAMPLED = (
    "the mean is over new samples from the counts' proportions; for the counts' own entropy, use `exactent entropy`"
)


class _OneOrMany(Protocol[P, T]):
    """For type checkers: one size gives one result, and a sequence a list."""

    @overload
    def __call__(self, law: LawLike, n: SizeLike | None = None, *args: P.args, **options: P.kwargs) -> T: ...
    @overload
    def __call__(self, law: LawLike, n: Iterable[SizeLike], *args: P.args, **options: P.kwargs) -> list[T]: ...


def _one_or_many(function: Callable[Concatenate[LawLike, SizesLike, P], T | list[T]]) -> _OneOrMany[P, T]:
    return cast(_OneOrMany[P, T], function)


def _several(law: Law, n: Any) -> list[int] | None:
    """The sizes, if there is a list or a range of them. A sequence keeps its repeats, so that results line up."""
    if isinstance(n, int):  # the usual case; a process's first test against an abstract class is slow
        return None
    if isinstance(n, str):
        return parse_sizes(n, law.k) if "," in n or ":" in n else None
    if not isinstance(n, Iterable) or isinstance(n, bytes | bytearray) or getattr(n, "ndim", 1) == 0:
        return None
    sizes: list[int] = []
    for item in n:
        sizes += parse_sizes([item], law.k)
        if len(sizes) > MAX_SIZES:
            raise LimitError(f"a list of sizes is limited to {MAX_SIZES:,}")
    if not sizes:
        raise InputError("no n was given")
    return sizes


def _at_each_size(
    compute: Callable[[MomentProblem], T], law: Law, n: SizesLike, estimator: EstimatorLike, base: BaseLike, method: str
) -> T | list[T]:
    """Check all that the user gave, and then compute one result or a list of them."""
    chosen, method = parse_estimator(estimator), require_choice("method", method, METHODS)
    base_name = check_base(base, law if chosen.has_unit else None)
    notices: list[str] = []
    with receiving_notices(notices.append):
        several = _several(law, n)
        sizes = several or [sample_size(law, cast(SizeLike | None, n))]
    problems, results = [MomentProblem(chosen, law, size, base_name, method) for size in sizes], []
    for problem in problems:
        result = compute(problem)
        results.append(replace(result, notices=merge_notices(result.notices, notices)) if notices else result)
        if several:
            report_progress("sizes", len(results), len(problems))
    return results if several else results[0]


def _moments(problem: MomentProblem, *, digits: int, shape: bool, observed: bool) -> Moments:
    estimator, law = problem.estimator, problem.law
    notices = [*law.notices, *estimator_notices(estimator, problem.base)]
    names = list(QUANTITIES if shape else QUANTITIES[:2])
    if shape and is_constant(law, problem.n):
        names = names[:2]
        notices.append(UNDEFINED)
    if observed:
        notices.append(RESAMPLED)
    if estimator.is_custom:
        notices.append(CUSTOM_TARGET)

    # In the general engine, the pass that gives the variance gives the bias for nothing. Elsewhere it can wait.
    has_own_way = estimator.is_plug_in or estimator.record.moments is not None
    at_once = [] if has_own_way else [*ERRORS, "standard_deviation"]
    found = dict(zip(names + at_once, problem.certified(names + at_once, digits), strict=True))
    values: dict[str, Any] = {name: found[name] for name in names}
    return Moments(
        *(law.name, law.k, problem.n, problem.base, problem.method),
        **values,
        shape=shape,
        notices=tuple(notices),
        estimator=estimator.name,
        _law=law if has_own_way else None,
        _known={name: found[name] for name in at_once},
    )


def _quantity(problem: MomentProblem, *, name: str, digits: int) -> Certified:
    (result,) = problem.certified([name], digits)
    return replace(result, notices=(*result.notices, *estimator_notices(problem.estimator, problem.base)))


@_one_or_many
def moments(
    law: LawLike,
    n: SizesLike = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
    shape: bool = False,
    estimator: EstimatorLike = PLUG_IN,
    cells: SizeLike | None = None,
) -> Moments | list[Moments]:
    """The certified mean, variance, bias and rmse of an estimator on `n` draws from `law`.

    Args:
        law: a family such as "linear:6", or counts or probabilities as text, a sequence, an array or a mapping.
        n: a whole number, or text such as "72e6" or "1000k". It defaults to the total of a law of counts.
            A sequence, or text such as "100,1000" or "10:1e5:log5", gives several sizes.
        digits: the significant digits to certify.
        base: "e", 2, 10, or "k" for H / ln k.
        method: "auto" for any n; "hutcheson" and "enumerate" are slow and independent of it.
        weights: take numbers that are not whole, and do not sum to 1, as weights.
        shape: add the skewness and the excess kurtosis, for the plug-in.
        estimator: plug-in, miller-madow, jackknife, zhang, grassberger, grassberger-1988, bonachela, dirichlet:A,
            tsallis:Q, simpson or richness; or a cell's term, as text in its count x, n and k, or as a sympy expression.
        cells: the number of cells k, so that the empty ones need not be listed.

    Returns:
        A `Moments`, or a list of them for several sizes.

    >>> import exactent
    >>> print(exactent.moments("linear:6", 600, estimator="zhang", digits=5).bias)
    -3.1223e-16
    """
    compute = partial(_moments, digits=check_digits(digits), shape=shape, observed=n is None)
    return _at_each_size(compute, as_law(law, weights=weights, cells=cells), n, estimator, base, method)


@_one_or_many
def mean(
    law: LawLike,
    n: SizesLike = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
    estimator: EstimatorLike = PLUG_IN,
    cells: SizeLike | None = None,
) -> Certified | list[Certified]:
    """The certified mean, or a list of them for several sizes, with the arguments of `moments`.

    >>> import exactent
    >>> exactent.mean("1,2,3", [10, 100], digits=5)
    [<Certified 0.89869>, <Certified 1.0013>]
    """
    compute = partial(_quantity, name="mean", digits=check_digits(digits))
    return _at_each_size(compute, as_law(law, weights=weights, cells=cells), n, estimator, base, method)


@_one_or_many
def variance(
    law: LawLike,
    n: SizesLike = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
    estimator: EstimatorLike = PLUG_IN,
    cells: SizeLike | None = None,
) -> Certified | list[Certified]:
    """The certified variance, or a list of them for several sizes, with the arguments of `moments`.

    >>> import exactent
    >>> print(exactent.variance("1,2,3", 10, estimator="jackknife", digits=5))
    0.034068
    """
    compute = partial(_quantity, name="variance", digits=check_digits(digits))
    return _at_each_size(compute, as_law(law, weights=weights, cells=cells), n, estimator, base, method)


@_one_or_many
def skewness(
    law: LawLike,
    n: SizesLike = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
    cells: SizeLike | None = None,
) -> Certified | list[Certified]:
    """The plug-in's certified skewness, with the arguments of `moments`. InputError where the variance is zero.

    >>> import exactent
    >>> print(exactent.skewness("1,2,3", 10, digits=3))
    -1.17
    """
    compute = partial(_quantity, name="skewness", digits=check_digits(digits))
    return _at_each_size(compute, as_law(law, weights=weights, cells=cells), n, PLUG_IN, base, method)


@_one_or_many
def excess_kurtosis(
    law: LawLike,
    n: SizesLike = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
    cells: SizeLike | None = None,
) -> Certified | list[Certified]:
    """The plug-in's certified excess kurtosis, with the arguments of `moments`. InputError where the variance is zero.

    >>> import exactent
    >>> print(exactent.excess_kurtosis("1,2,3", 10, digits=3))
    1.19
    """
    compute = partial(_quantity, name="excess_kurtosis", digits=check_digits(digits))
    return _at_each_size(compute, as_law(law, weights=weights, cells=cells), n, PLUG_IN, base, method)
