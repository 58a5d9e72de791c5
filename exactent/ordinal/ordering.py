"""Users' series as arrays that compare exactly as their values do."""

import numbers
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any, Protocol

import numpy as np

from exactent.errors import InputError, quoted
from exactent.reading.numerals import PLAIN

_TIME_INDEXES = ("DatetimeIndex", "PeriodIndex", "TimedeltaIndex")
_GAP = 1.5  # times the usual step; unequal months and daylight saving stay below this


class Frame(Protocol):
    """A pandas DataFrame, for type checkers."""

    def iterrows(self) -> Any: ...


def is_frame(data: Any) -> bool:
    return hasattr(data, "iloc") and data.ndim == 2


def only_column(data: Any) -> Any:
    """A DataFrame of one column is a series."""
    return data.iloc[:, 0] if is_frame(data) and data.shape[1] == 1 else data


def without_label_columns(data: Any) -> tuple[Any, tuple[str, ...]]:
    """A DataFrame without its columns of dates or text, and a notice that names them. Other data is left as it is."""
    if not is_frame(data):
        return data, ()
    are_labels = np.array([_holds_labels(column) for _, column in data.items()], dtype=bool)
    if are_labels.all() or not are_labels.any():
        return data, ()
    names = ", ".join(map(quoted, data.columns[are_labels]))
    notice = f"columns without numbers were left out, and the rows were used in their given order: {names}"
    return data.loc[:, ~are_labels], (notice,)


def _holds_labels(column: Any) -> bool:
    if column.dtype.kind in "biuf":
        return False
    values = column.dropna()
    return len(values) > 0 and not any(
        PLAIN.fullmatch(value.strip()) if isinstance(value, str) else isinstance(value, numbers.Number)
        for value in values
    )


def channels(data: Any, axis: int | None) -> list[tuple[str, Any]] | None:
    """The named series of a DataFrame, or of a 2-D array along whose `axis` time runs. None for a single series."""
    if axis is not None and (isinstance(axis, bool) or not isinstance(axis, numbers.Integral) or not -2 <= axis < 2):
        raise InputError(f"axis must be 0 if each column is a series, or 1 if each row is, not {quoted(axis)}")
    in_columns = axis in (None, 0, -2)
    if is_frame(data):
        if axis is None and data.shape[1] == 1:
            return None
        return [(str(name), series) for name, series in (data if in_columns else data.T).items()]
    if axis is None:
        return None
    array = data if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    if array.ndim == 1 and axis in (0, -1):
        return None
    if array.ndim != 2:
        raise InputError(f"axis={axis} needs a 2-D array of series of one length; this one is {array.ndim}-D")
    kind = "column" if in_columns else "row"
    return [(f"{kind} {index}", series) for index, series in enumerate(array.T if in_columns else array)]


def index_notices(series: Any, name: str) -> tuple[str, ...]:
    """What is wrong with the index of a pandas Series, if it holds dates or numbers. The values are not reordered."""
    if not hasattr(series, "iloc") or len(series) < 2:
        return ()
    index, kind = series.index, type(series.index).__name__
    is_dated = kind in _TIME_INDEXES
    if not is_dated and index.dtype.kind not in "iuf":
        return ()
    if kind == "RangeIndex" and index.step > 0:  # which is sorted and evenly spaced
        return ()
    times = index.dropna().sort_values()
    steps, faults = np.diff(times.asi8 if is_dated else times.to_numpy()), []
    if not index.is_monotonic_increasing:
        faults.append("is unsorted (sort_index() sorts it)")
    if not steps.all():
        faults.append("repeats a date" if is_dated else "repeats a value")
    is_regular = is_dated and index.freq is not None and kind != "PeriodIndex"  # as business days may be
    if steps.any() and not is_regular:
        usual = np.quantile(steps[steps > 0], 0.5, method="lower")
        if gaps := int(np.count_nonzero(steps > _GAP * usual)):
            remedy = "asfreq()" if is_dated else "reindex()"
            faults.append(f"has {'a gap' if gaps == 1 else f'{gaps} gaps'} ({remedy} fills gaps with missing values)")
    if not faults:
        return ()
    return (f"{name}: the values were used in their given order, but the index {' and '.join(faults)}",)


def comparable(series: Any, missing: Any = None) -> tuple[Any, Any]:
    """The array, and a mask of the missing values or None. NaN, None, masked values and `missing` are missing."""
    if isinstance(series, str | bytes | Mapping | Set) or not isinstance(series, Iterable):
        raise InputError(f"a series must be a sequence or an array of numbers, not {type(series).__name__}")
    if missing is not None and not isinstance(missing, numbers.Real | Decimal):
        raise InputError(f"the code for missing values must be a number, not {quoted(missing)}")
    if getattr(series, "ndim", 1) != 1:
        raise InputError(f"a series must have one dimension; this array has {getattr(series, 'ndim', None)}")
    dtype = getattr(series, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
        values = np.asarray(series)
        masks = [np.ma.getmaskarray(series)] if np.ma.isMaskedArray(series) else []
        masks += [np.isnan(values)] if dtype.kind == "f" else []
        masks += [values == missing] if missing is not None else []
        absent = np.logical_or.reduce(masks) if len(masks) > 1 else next(iter(masks), None)
        return values, absent if absent is not None and absent.any() else None
    items = list(series)
    if set(map(type, items)) <= {float}:
        return comparable(np.array(items, dtype=float), missing)
    return comparable(_ranks(items, missing), -1)


def _ranks(items: list[Any], missing: Any) -> Any:
    """Python compares whole numbers, floats and decimals exactly, where an array of doubles would not."""
    items = [item.item() if isinstance(item, np.generic) else item for item in items]
    for item in {type(item): item for item in items}.values():
        if not (item is None or isinstance(item, numbers.Real | Decimal) or type(item).__name__ == "NAType"):
            raise InputError(f"the series holds {quoted(item)}, a {type(item).__name__} and not a number")
    present = (x for x in set(items) if isinstance(x, numbers.Real | Decimal) and x == x and x != missing)
    ranks = {value: rank for rank, value in enumerate(sorted(present))}
    return np.fromiter((ranks.get(item, -1) for item in items), np.int64, len(items))
