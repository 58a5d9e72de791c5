"""From one series or many to their ordinal patterns."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple, overload

from exactent.errors import InputError, quoted, require_choice, require_whole
from exactent.ordinal.ordering import channels, comparable, index_notices, only_column, without_label_columns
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
    """The series as `Values`. If no name is given, a pandas Series keeps its own."""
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
        series: A sequence, an array or a pandas Series; or several, as a DataFrame or a 2-D array. Columns of
            dates or text are left out, with a notice.
        dimension: D, the number of values in a window, or a list of such numbers.
        delay: The number of steps between successive values of a window, or a list of such numbers.
        stride: The number of steps between the starts of successive windows.
        ties: Which of two equal values ranks lower, "earlier" or "later".
        missing: The code for a missing value, such as -9999. A window that contains it, NaN or None is dropped.
        name: The name of the series in notices and plots. By default a pandas Series keeps its own.
        axis: The axis of time in a 2-D array: 0 if each column is a series, 1 if each row is.

    >>> import exactent
    >>> exactent.ordinal_patterns([4, 7, 9, 10, 6, 11, 3], 2).counts
    {(0, 1): 4, (1, 0): 2}
    >>> rows = [[4, 7, 9, 10, 6, 11, 3], [1, 2, 3, 4, 5, 6, 7]]
    >>> [round(x.normalized_entropy, 3) for x in exactent.ordinal_patterns(rows, 3, axis=1)]
    [0.589, 0.0]
    """
    settings = every_setting(dimension, delay)
    every, is_table = every_series(series, missing, name, axis)
    found = PatternsList(embed(values, d, lag, stride, ties) for values in every for d, lag in settings)
    return found if is_table or is_list(dimension) or is_list(delay) else found[0]


def every_series(data: Any, missing: Any, name: str, axis: int | None) -> tuple[list[Values], bool]:
    """The one or more series in `data`, and whether it is a table of them."""
    notices: tuple[str, ...] = ()
    if axis in (None, 0):
        data, notices = without_label_columns(data)
        if notices:  # still a table, even if one column is left
            axis = 0
    several = channels(data, axis)
    if several is None and getattr(only_column(data), "ndim", 1) == 2:
        raise InputError(
            "a series must have one dimension; for several series, give axis=0 if each column is a series, "
            "or axis=1 if each row is"
        )
    if several == []:
        raise InputError("the table holds no series")
    found = []
    for own_name, one in several or [(name, data)]:
        try:
            values = series_values(one, missing, own_name if name in (UNNAMED, own_name) else f"{name}: {own_name}")
        except InputError as error:
            raise InputError(f"in {quoted(own_name)}, {error}" if several else str(error)) from None
        found.append(values._replace(notices=(*notices, *values.notices)))
    return found, several is not None


def every_setting(dimension: Any, delay: Any) -> list[tuple[int, int]]:
    """Each dimension with each delay, where either may be one number or a list."""
    return list(product(_choices(dimension, check_dimension), _choices(delay, check_delay)))


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _choices(value: Any, check: Callable[[object], int]) -> list[int]:
    checked = list(map(check, value if is_list(value) else [value]))
    if not checked:
        raise InputError("the list of dimensions or of delays is empty")
    return checked
