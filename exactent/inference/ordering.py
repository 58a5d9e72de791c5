"""A user's series as an array that compares exactly as its values do."""

import numbers
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np

from exactent.errors import InputError, quoted


def comparable(series: Any, missing: Any = None) -> tuple[Any, Any]:
    """The array, and a mask of the missing values or None. NaN, None, masked values and `missing` are missing."""
    if isinstance(series, str | bytes | Mapping | Set) or not isinstance(series, Iterable):
        raise InputError(f"a series is a sequence or an array of numbers, not {type(series).__name__}")
    if missing is not None and not isinstance(missing, numbers.Real | Decimal):
        raise InputError(f"the sentinel for missing values must be a number, not {quoted(missing)}")
    if getattr(series, "ndim", 1) != 1:
        raise InputError(f"a series has one dimension; this array has {getattr(series, 'ndim', None)}")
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
