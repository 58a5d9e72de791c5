"""Laws given cell by cell: counts, weights or probabilities."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Set, Sized
from itertools import islice
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.decimals import decimal_text, round_decimal
from exactent.arithmetic.interval import Rational
from exactent.arithmetic.numbers import read_number, refuse_thousands
from exactent.errors import InputError, LimitError, quoted
from exactent.laws.formula import MAX_DENOMINATOR_BITS
from exactent.laws.named import Cells

MAX_LISTED = 10_000_000


class ListedCells(NamedTuple):
    cells: Cells
    default_n: int | None
    notices: tuple[str, ...]


def exact_sum(values: list[Rational]) -> Rational:
    """A sum by halves, which keeps long sums of fractions near linear time."""
    if len(values) <= 64:
        return sum(values)
    return exact_sum(values[: len(values) // 2]) + exact_sum(values[len(values) // 2 :])


def list_entries(source: Any) -> list[Any]:
    """The entries of an inline list, sequence, array, mapping or pandas Series."""
    if isinstance(source, str):
        refuse_thousands(source, "cells")
        if re.search(r"\.[A-Za-z]{3,4}$", source):
            raise InputError(f"{quoted(source)} is not a law; in Python, read the file and pass its counts")
        return re.split(r"\s*,\s*|\s+", source.strip()) if source.strip() else []
    if hasattr(source, "iloc") and source.shape[1:] == (1,):  # a DataFrame of one column
        source = source.iloc[:, 0]
    if getattr(source, "ndim", 1) != 1:
        raise InputError(f"a law has one dimension; this array has {source.ndim}")
    if getattr(getattr(source, "dtype", None), "name", None) == "category":
        raise InputError("categorical data holds observations and not counts: pass its value_counts()")
    if isinstance(source, Mapping):
        source = source.values()
    elif hasattr(source, "to_numpy"):
        source = source.to_numpy()
    if isinstance(source, bytes | bytearray | Set) or not isinstance(source, Iterable):
        raise InputError(f"a law is text, a sequence, an array or a mapping, not {type(source).__name__}")
    too_long = isinstance(source, Sized) and len(source) > MAX_LISTED
    entries = [] if too_long else list(islice(source, MAX_LISTED + 1))
    if too_long or len(entries) > MAX_LISTED:
        raise LimitError(f"a listed law is limited to {MAX_LISTED:,} cells")
    return entries


def read_listing(entries: list[Any], *, weights: bool) -> ListedCells:
    """Whole numbers are counts. Others are weights if `weights` is set, and else must sum to 1 within rounding."""
    if not entries:
        raise InputError("the law is empty")
    try:
        repeats = Counter(zip(map(type, entries), entries, strict=True))
    except TypeError:
        raise InputError("the entries of a law must be single finite numbers") from None
    cells: Cells = []
    allowance = mpq(0)
    for (_, entry), count in repeats.items():
        value, rounding = read_number(entry)
        if value < 0:
            raise InputError(f"the law has a negative entry: {quoted(entry)}")
        cells.append((value, count))
        allowance += rounding * count
    denominators = {value.denominator for value, _ in cells}
    if sum(denominator.bit_length() for denominator in denominators) > MAX_DENOMINATOR_BITS:
        raise LimitError("the denominators of the law's fractions are together past the limit of 4 MB")
    total = exact_sum([value * count for value, count in cells])
    if total == 0:
        raise InputError("every entry of the law is zero")
    if denominators == {1}:
        return ListedCells(cells, int(total), ())
    if weights or total == 1:
        return ListedCells(cells, None, ())
    if abs(total - 1) > allowance:
        raise InputError(
            f"the probabilities sum to {_sum_text(total)}, not 1; "
            "if they are weights, give --weights (weights=True in Python)"
        )
    return ListedCells(cells, None, (f"the probabilities sum to {_sum_text(total)} and were rescaled to sum to 1",))


def _sum_text(total: mpq) -> str:
    if abs(total - 1) < mpq(1, 10**9):
        return f"1 {'+' if total > 1 else '-'} {decimal_text(round_decimal(abs(total - 1), 2))}"
    return re.sub(r"\.?0+(?=e|$)", "", decimal_text(round_decimal(total, 15)), count=1) if total < 10**9 else "over 1e9"
