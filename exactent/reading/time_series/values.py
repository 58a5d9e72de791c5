"""A column of a series as doubles that compare exactly as its decimal text does, with NaN for a missing value.

Rounding to a double never reverses an order. It can only make a tie, so only the cells that tie need exact arithmetic.
"""

import math
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow.compute as pc
from gmpy2 import mpq, mpz

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.reading import packed
from exactent.reading.numerals import PLAIN, evident_mark, plain_numeral
from exactent.reading.packed import Array, Texts
from exactent.reading.table import Table

_SAFE_LENGTH = 15  # decimals of up to 15 digits are told apart by doubles
_EXACT_POWERS = 23  # the powers of ten below this one are doubles
_USUAL_LENGTH = 100

Exact = Decimal | Fraction


class ColumnValues:
    """A column's cells as `doubles`, with the means to recover the exact number of any."""

    def __init__(self, table: Table, column: int, sentinels: Sequence[str]) -> None:
        self._table, self._column = table, column
        self._texts, mark = _texts_and_mark(table, column)
        sentinels = [*sentinels, *(sentinel.replace(",", ".") for sentinel in sentinels)]

        # Plain decimals go through pyarrow. Each of the other distinct cells is read in Python.
        self.doubles, not_plain = _plain_doubles(self._texts, mark)
        others, codes = packed.encode(packed.select(self._texts, not_plain))
        numerals = table.numerals([x for x in others if not (table.is_missing(x) or x in sentinels)], mark)
        self._numerals = {cell: numeral for cell, numeral in numerals.items() if numeral}
        exact = {cell: _exact(numeral) for cell, numeral in numerals.items()}
        for cell in (cell for cell, number in exact.items() if number is None):
            raise self._no_number(int(np.flatnonzero(not_plain)[np.argmax(codes == others.index(cell))]))
        self.doubles[not_plain] = np.array([_double(exact.get(cell)) for cell in others])[codes]

        for sentinel in {_exact(plain_numeral(text, ".") or plain_numeral(text, ",")) for text in sentinels} - {None}:
            near = self.doubles == _double(sentinel)
            numbers, positions = self._exact_at(near)
            is_sentinel = np.array([number == sentinel for number in numbers], bool)[positions]
            self.doubles[near] = np.where(is_sentinel, np.nan, self.doubles[near])

    def place(self, row: int) -> str:
        return f"{self._table.source}, line {self._table.lines[row]}"

    def text(self, row: int) -> str:
        return self._table.rows[row][self._column]

    def _no_number(self, row: int) -> InputError:
        advice = "if it lies outside the table, give --skip or --until"
        if self._table.options.plain and row == 0 and not self._table.header:
            advice = "with --plain, a header needs --header"
        return InputError(
            f"{self.place(row)}: {quoted(self.text(row))} is not a number; "
            f"if it marks a missing value, name it with --missing, and {advice}"
        )

    def _exact_at(self, mask: Array) -> tuple[list[Exact | None], Array]:
        """The numbers of the distinct cells under a mask, and the position of each cell among them."""
        cells, positions = packed.encode(packed.select(self._texts, mask))
        return [_exact(self._numerals.get(cell, cell)) for cell in cells], positions

    def ordered(self) -> Array:
        """The doubles; or ranks, if some unequal numbers share a double."""
        if self._doubles_suffice():
            return self.doubles
        tied, shared = shared_doubles(self.doubles)
        if not shared or len(packed.select(self._texts, tied).unique()) == shared:  # each is spelled in only one way
            return self.doubles
        return untied(self.doubles, tied, *self._exact_at(tied))

    def _doubles_suffice(self) -> bool:
        return all(_are_short(self._texts[part], self.doubles[part]) for part in packed.parts(len(self.doubles)))

    def as_whole_numbers(self) -> Array | None:
        """The numbers times the least power of ten that makes them whole, if that leaves them at most 15 digits.

        Two decimals of at most 15 digits that round to one double are equal, so the check in doubles is exact.
        """
        if not self._doubles_suffice():
            return None
        known = np.nan_to_num(self.doubles)
        largest = float(np.abs(known).max())
        for scale in (float(10**decimals) for decimals in range(_EXACT_POWERS)):
            if largest * scale >= 10**_SAFE_LENGTH - 1:
                break
            if all(np.array_equal(np.rint(x * scale) / scale, x) for x in (known[:100], known)):
                return np.rint(known * scale)
        return None

    def rationals(self, rows: Array) -> list[mpq]:
        """The exact numbers of these rows, none of which is missing."""
        cells, positions = packed.encode(self._texts.take(packed.to_arrow(rows)))
        numbers = [_rational(self._numerals.get(cell, cell)) for cell in cells]
        return list(map(numbers.__getitem__, positions.tolist()))


def _texts_and_mark(table: Table, column: int) -> tuple[Texts, str]:
    """The cells and their decimal mark. Decimal commas become points, where no cell has a point."""
    texts, sample = packed.column_texts(table.rows, column), table.sample(column)
    has_points = (packed.characters(texts) == ord(".")).any()
    has_commas = (packed.characters(texts) == ord(",")).any()
    mark = table.options.decimal or evident_mark(sample)
    if mark == "," and not has_points:
        return pc.replace_substring(texts, ",", "."), "."
    if mark is None:
        with_commas = packed.encode(texts.filter(pc.match_substring(texts, ",")))[0] if has_commas else []
        mark = table.decimal_mark([*sample, *with_commas])
    return texts, mark


def _rational(numeral: str) -> mpq:
    whole, _, fraction = numeral.partition(".")
    if len(numeral) < _USUAL_LENGTH and fraction.isdigit():  # several times quicker
        return mpq(mpz(whole.lstrip("+") + fraction), 10 ** len(fraction))
    return read_number(numeral).value


def _plain_doubles(texts: Texts, mark: str) -> tuple[Array, Array]:
    """The doubles of the cells that are plain decimals, and which cells are not."""
    values, not_plain = np.zeros(len(texts)), np.zeros(len(texts), bool)
    for where in packed.parts(len(texts)):
        part = texts[where]
        mask = packed.starts_as_number(part) if mark == "." else packed.matches(part, "[+-]?[0-9]+")
        try:
            doubles = packed.to_numpy(packed.select(part, mask), np.float64)
        except ValueError:
            mask = packed.matches(part, PLAIN.pattern)
            doubles = packed.to_numpy(packed.select(part, mask), np.float64)
        values[where][mask] = doubles
        not_plain[where][~(mask & np.isfinite(values[where]))] = True  # pages that are never written take no memory
    return values, not_plain


def _exact(numeral: str | None) -> Exact | None:
    try:
        if numeral and "/" in numeral:
            return Fraction(*map(int, read_number(numeral).value.as_integer_ratio()))
        number = Decimal(numeral or "")
    except (InvalidOperation, InputError):
        return None
    return number if number.is_finite() else None


def _double(number: Exact | None) -> float:
    try:
        return math.nan if number is None else float(number)
    except OverflowError:
        return math.inf if number and number > 0 else -math.inf


def shared_doubles(values: Array) -> tuple[Array, int]:
    """Which values share their double with another, and how many doubles are shared."""
    ascending = np.sort(values)
    shared = np.unique(ascending[1:][ascending[1:] == ascending[:-1]])
    del ascending
    if not len(shared):
        return np.zeros(len(values), bool), 0
    parts = (values[part] for part in packed.parts(len(values)))
    return np.concatenate([shared.take(np.searchsorted(shared, x), mode="clip") == x for x in parts]), len(shared)


def _are_short(texts: Texts, values: Array) -> bool:
    """Whether all cells are short decimals within the range of doubles."""
    is_short = packed.lengths(texts).max() <= _SAFE_LENGTH and not (packed.characters(texts) == ord("/")).any()
    return bool(is_short) and not (np.isinf(values).any() or _underflows(texts, values))


def _underflows(texts: Texts, values: Array) -> bool:
    """Whether a cell other than zero has become a double so small that it holds fewer digits."""
    smallest = np.finfo(float).smallest_normal
    return bool(packed.matches(packed.select(texts, (values < smallest) & (values > -smallest)), ".*[1-9].*").any())


def untied(values: Array, tied: Array, numbers: Sequence[Any], positions: Array) -> Array:
    """The ranks of the doubles, each with a fraction that puts its ties in their exact order.

    `numbers[positions[i]]` is the exact number of the i-th tied value.
    """
    order = {number: rank for rank, number in enumerate(sorted(set(numbers)))}
    if len(order) == len(np.unique(values[tied])):
        return values
    ranks = np.searchsorted(np.unique(values), values).astype(float)
    ranks[tied] += np.array([order[number] / len(order) for number in numbers])[positions]
    return np.where(np.isnan(values), np.nan, ranks)
