"""From one series or many to their ordinal patterns."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, overload

from exactent.errors import InputError, quoted, require_choice, require_whole
from exactent.ordinal.ordering import channels, comparable, index_notices, only_column
from exactent.ordinal.patterns import Patterns, PatternsList
from exactent.ordinal.symbols import MAX_DIMENSION, encode, tally

TIE_RULES = ("earlier", "later")
UNNAMED = "the series"

_LONGEST_STEP = 2**40


class Values(NamedTuple):
    """A series as `comparable` gives it."""

    name: str
    values: Any
    absent: Any
    notices: tuple[str, ...]


def series_values(series: Any, missing: Any, name: str) -> Values:
    """A pandas Series that is given no name keeps its own."""
    series = only_column(series)
    if name == UNNAMED and isinstance(own := getattr(series, "name", None), str) and own:
        name = own
    return Values(name, *comparable(series, missing), index_notices(series, name))


def check_dimension(dimension: object) -> int:
    return require_whole("the dimension D", dimension, 2, MAX_DIMENSION)


def check_delay(delay: object) -> int:
    return require_whole("the delay", delay, 1, _LONGEST_STEP)


def embed(series: Values, dimension: int, delay: int = 1, stride: int = 1, ties: str = "earlier") -> Patterns:
    dimension, delay = check_dimension(dimension), check_delay(delay)
    stride, ties = require_whole("the stride", stride, 1, _LONGEST_STEP), require_choice("tie rule", ties, TIE_RULES)
    name, length, span = series.name, len(series.values), (dimension - 1) * delay + 1
    if length < span:
        raise InputError(f"{name} is too short: it has {length} values, and a window for D = {dimension} spans {span}")
    symbols, tied = encode(series.values, series.absent, dimension, delay, stride, ties == "later")
    seen, counts = tally(symbols, math.factorial(dimension))
    if not len(seen):
        raise InputError(f"every window of {name} for D = {dimension} holds a missing value")
    return Patterns(name, dimension, delay, stride, symbols, tied, seen, counts, length, series.notices)


@overload
def ordinal_patterns(
    series: Any,
    dimension: int = ...,
    *,
    delay: int = ...,
    stride: int = ...,
    ties: str = ...,
    missing: Any = ...,
    name: str = ...,
) -> Patterns: ...


@overload
def ordinal_patterns(
    series: Any,
    dimension: int | Sequence[int] = ...,
    *,
    delay: int | Sequence[int] = ...,
    stride: int = ...,
    ties: str = ...,
    missing: Any = ...,
    name: str = ...,
    axis: int | None = ...,
) -> PatternsList: ...


def ordinal_patterns(
    series: Any,
    dimension: Any = 3,
    *,
    delay: Any = 1,
    stride: int = 1,
    ties: str = "earlier",
    missing: Any = None,
    name: str = UNNAMED,
    axis: int | None = None,
) -> Patterns | PatternsList:
    """The Bandt-Pompe patterns of windows of `dimension` values, `delay` apart, that start every `stride` values.

    Several series, dimensions or delays give a list of results, which has `notices` and `to_pandas()`.

    Args:
        series: A sequence, an array or a pandas Series; or several, as a DataFrame or a 2-D array.
        dimension: D, or a list of them.
        delay: The steps between a window's values, or a list of them.
        stride: The steps between windows.
        ties: Which of two equal values ranks lower, "earlier" or "later".
        missing: A sentinel such as -9999. A window that holds it, NaN or None is dropped.
        name: What notices and pictures call the series. A pandas Series has its own by default.
        axis: Along which time runs in a 2-D array: 0 if each column is a series, 1 if each row is.

    >>> import exactent
    >>> exactent.ordinal_patterns([4, 7, 9, 10, 6, 11, 3], 2).counts
    {(0, 1): 4, (1, 0): 2}
    >>> rows = [[4, 7, 9, 10, 6, 11, 3], [1, 2, 3, 4, 5, 6, 7]]
    >>> [round(x.normalized_entropy, 3) for x in exactent.ordinal_patterns(rows, 3, axis=1)]
    [0.589, 0.0]
    """
    dimensions, delays = _choices(dimension, check_dimension), _choices(delay, check_delay)
    several = channels(series, axis)
    if several is None and getattr(only_column(series), "ndim", 1) == 2:
        raise InputError("a series has one dimension; for several, give axis=0 if time runs down the columns, else 1")
    if several == []:
        raise InputError("the table holds no series")
    found = PatternsList()
    for own_name, one in several or [(name, series)]:
        try:
            values = series_values(one, missing, own_name if name in (UNNAMED, own_name) else f"{name}: {own_name}")
        except InputError as error:
            raise InputError(f"in {quoted(own_name)}, {error}" if several else str(error)) from None
        found += [embed(values, d, lag, stride, ties) for d in dimensions for lag in delays]
    return found if several or _is_list(dimension) or _is_list(delay) else found[0]


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _choices(value: Any, check: Callable[[object], int]) -> list[int]:
    checked = list(map(check, value if _is_list(value) else [value]))
    if not checked:
        raise InputError("the list of dimensions or of delays is empty")
    return checked
