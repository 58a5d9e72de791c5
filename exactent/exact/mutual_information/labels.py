"""A contingency table from two sequences of labels."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from exactent.errors import InputError
from exactent.exact.mutual_information.contingency import Contingency, contingency_of
from exactent.exact.pandas_index import has_labels

_MISSING = "has a missing label; leave out those observations, or give them a label of their own"


def read_labels(x: Any, y: Any) -> tuple[Contingency, tuple[str, ...]]:
    """The table of the pairs, and the notices of reading them."""
    notices: list[str] = []
    y = _aligned(x, y, notices)
    rows, columns = _numbered(x, "x", notices), _numbered(y, "y", notices)
    if len(rows) != len(columns):
        raise InputError(f"x has {len(rows):,} labels and y has {len(columns):,}; each observation needs one of each")
    if not len(rows):
        raise InputError("x and y hold no observation")
    width = int(columns.max()) + 1
    cells, counts = np.unique(rows * width + columns, return_counts=True)
    return contingency_of(cells // width, cells % width, counts), tuple(notices)


def _aligned(x: Any, y: Any, notices: list[str]) -> Any:
    """`y` in the order of `x`, where both are pandas objects whose indexes are labels."""
    if not (hasattr(x, "iloc") and hasattr(y, "iloc")) or x.index.equals(y.index):
        return y
    if not (has_labels(x.index) and has_labels(y.index)):
        unlabelled = "y" if has_labels(x.index) else "x"
        notices.append(
            f"{unlabelled} has the default index 0, 1, 2, ..., so x and y were paired by position; "
            "to pair them by their indexes, pass y.reindex(x.index)"
        )
        return y
    if not (x.index.is_unique and y.index.is_unique and len(x) == len(y) and x.index.isin(y.index).all()):
        raise InputError(
            "the indexes of x and y name different observations, or one twice; "
            "align them, or pass their .to_numpy() to pair them by position"
        )
    notices.append("x and y were paired by their indexes, whose orders differ")
    return y.reindex(x.index)


def _numbered(labels: Any, name: str, notices: list[str]) -> Any:
    """A number for each observation's label, from 0 to less than the number of observations."""
    if isinstance(labels, str | bytes | Mapping | Set) or not isinstance(labels, Iterable):
        raise InputError(f"{name} must be a sequence of labels, not {type(labels).__name__}")
    if np.ma.is_masked(labels) or (hasattr(labels, "isna") and np.any(labels.isna())):
        raise InputError(f"{name} {_MISSING}")
    if not hasattr(labels, "__array__"):
        return _numbered_objects(list(labels), name, notices)
    array = np.asarray(labels)
    if array.shape[1:] == (1,):
        array = array[:, 0]
    if array.ndim != 1:
        raise InputError(f"{name} must have one label for each observation, but it has {array.ndim} dimensions")
    if array.dtype.kind in "iu" and len(array) and array.min() >= 0 and int(array.max()) < len(array):
        return array.astype(np.int64, copy=False)
    if array.dtype.kind not in "iubfmM":
        return _numbered_objects(array.tolist(), name, notices)
    distinct, numbers = np.unique(array, return_inverse=True)
    _check_labels(distinct, name, notices)
    return numbers.astype(np.int64, copy=False)


def _numbered_objects(labels: list[Any], name: str, notices: list[str]) -> Any:
    try:
        numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    except TypeError:
        raise InputError(f"{name} must have one label for each observation, such as a number or a name") from None
    _check_labels(numbers, name, notices)
    return np.fromiter(map(numbers.__getitem__, labels), dtype=np.int64, count=len(labels))


def _check_labels(distinct: Any, name: str, notices: list[str]) -> None:
    if any(map(_is_missing, distinct)):
        raise InputError(f"{name} {_MISSING}")
    if any(isinstance(label, float | np.floating) and not float(label).is_integer() for label in distinct):
        notices.append(f"{name} has numbers that are not whole; each distinct one is a category, and none is binned")


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA is neither equal nor unequal to itself
        return True
