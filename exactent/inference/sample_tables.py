"""What `entropy_table` was given, as named samples."""

from collections.abc import Mapping, Sized
from typing import Any, NamedTuple

from exactent.errors import InputError
from exactent.exact.pandas_index import check_label_columns
from exactent.exact.samples import COLUMNS, ROWS, check_axis, is_table, split_table
from exactent.laws.law import Law


class NamedSample(NamedTuple):
    """`source` is anything that `Law` takes, or the reader's `Counts`. A sample with no name is named by its counts."""

    name: str | None
    source: Any


def named_samples(samples: Any, axis: int | None) -> tuple[list[NamedSample], tuple[str, ...]]:
    """The samples, and for a DataFrame a notice of the way it was read."""
    direction = ROWS if axis is None else check_axis(axis)
    if is_table(samples):
        return [NamedSample(*sample) for sample in split_table(samples, direction)], _frame_notices(samples, direction)
    if isinstance(samples, Mapping) and any(map(_is_sample, samples.values())):
        if axis is not None and direction == ROWS:
            raise InputError("each entry of a mapping is a sample: for samples in rows, pass a DataFrame with axis=1")
        return [NamedSample(str(name), sample) for name, sample in samples.items()], ()
    if isinstance(samples, list | tuple) and any(map(_is_sample, samples)):
        if direction == COLUMNS:
            raise InputError("axis=0 needs a 2-D array or a DataFrame; each item of this list is a sample")
        return [NamedSample(None if isinstance(x, Law) else str(place), x) for place, x in enumerate(samples, 1)], ()
    if axis not in (None, 0, -1):
        raise InputError(f"axis={axis} needs a 2-D array or a DataFrame")
    return [NamedSample(None, samples)], ()


def _is_sample(item: Any) -> bool:
    return "," in item if isinstance(item, str) else isinstance(getattr(item, "law", item), Law | Sized)


def _frame_notices(table: Any, direction: int) -> tuple[str, ...]:
    if not hasattr(table, "iloc"):
        return ()
    start = f"the DataFrame of {table.shape[0]:,} by {table.shape[1]:,} was read with each"
    if direction == ROWS:
        return (f"{start} row as a sample; if the samples are its columns, give axis=0", *check_label_columns(table))
    return (f"{start} column as a sample; if the samples are its rows, give axis=1",)
