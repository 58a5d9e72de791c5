"""A column of a series as doubles that compare exactly as its decimal text does, with NaN for a missing value.

Rounding to a double never reverses an order. It can only make a tie, so only the cells that tie need exact arithmetic.
"""

import math
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction

import numpy as np
import pyarrow.compute as pc

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.reading import packed
from exactent.reading.numerals import PLAIN, evident_mark, is_missing, plain_numeral
from exactent.reading.packed import Array, Texts
from exactent.reading.table import Table
from exactent.reading.time_series.doubts import warn_of_sentinels

_SAFE_LENGTH = 15  # decimals of up to 15 digits are told apart by doubles


def ordered_values(table: Table, column: int, sentinels: Sequence[str]) -> Array:
    texts, sample = packed.column_texts(table.rows, column), table.sample(column)
    has_points = (packed.characters(texts) == ord(".")).any()
    has_commas = (packed.characters(texts) == ord(",")).any()
    mark = table.options.decimal or evident_mark(sample)
    if mark == "," and not has_points:
        texts, mark = pc.replace_substring(texts, ",", "."), "."
        sentinels = [*sentinels, *(sentinel.replace(",", ".") for sentinel in sentinels)]
    elif mark is None:
        with_commas = packed.encode(texts.filter(pc.match_substring(texts, ",")))[0] if has_commas else []
        mark = table.decimal_mark([*sample, *with_commas])

    values, not_plain = _plain_doubles(texts, mark)
    others, codes = packed.encode(packed.select(texts, not_plain))
    numerals = table.numerals([cell for cell in others if not (is_missing(cell) or cell in sentinels)], mark)
    exact = {cell: _exact(numeral) for cell, numeral in numerals.items()}
    for cell in (cell for cell, number in exact.items() if number is None):
        row = int(np.flatnonzero(not_plain)[np.argmax(codes == others.index(cell))])
        raise InputError(
            f"{table.source}, line {table.lines[row]}: {quoted(table.rows[row][column])} is not a number; if it marks "
            "a missing value, name it with --missing, and if it lies outside the table, give --skip or --until"
        )
    values[not_plain] = np.array([_double(exact.get(cell)) for cell in others])[codes]

    def exact_at(mask: Array) -> tuple[list[Decimal | Fraction | None], Array]:
        cells, positions = packed.encode(packed.select(texts, mask))
        return [exact[cell] if cell in exact else _exact(cell) for cell in cells], positions

    for number in {_exact(plain_numeral(text, ".") or plain_numeral(text, ",")) for text in sentinels} - {None}:
        near = values == _double(number)
        numbers, positions = exact_at(near)
        values[near] = np.where(np.array([x == number for x in numbers], bool)[positions], np.nan, values[near])
    warn_of_sentinels(table, values)
    tied = _doubtful_ties(texts, values)
    return values if tied is None else _untied(values, tied, *exact_at(tied))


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


def _exact(numeral: str | None) -> Decimal | Fraction | None:
    try:
        if numeral and "/" in numeral:
            return Fraction(*map(int, read_number(numeral).value.as_integer_ratio()))
        number = Decimal(numeral or "")
    except (InvalidOperation, InputError):
        return None
    return number if number.is_finite() else None


def _double(number: Decimal | Fraction | None) -> float:
    try:
        return math.nan if number is None else float(number)
    except OverflowError:
        return math.inf if number and number > 0 else -math.inf


def _doubtful_ties(texts: Texts, values: Array) -> Array | None:
    """The cells that share their double with another, if any two of those are spelled differently."""
    if all(_doubles_suffice(texts[part], values[part]) for part in packed.parts(len(values))):
        return None
    ascending = np.sort(values)
    shared = np.unique(ascending[1:][ascending[1:] == ascending[:-1]])
    del ascending
    if not len(shared):
        return None
    parts = (values[part] for part in packed.parts(len(values)))
    tied = np.concatenate([shared.take(np.searchsorted(shared, part), mode="clip") == part for part in parts])
    return tied if len(packed.select(texts, tied).unique()) > len(shared) else None


def _doubles_suffice(texts: Texts, values: Array) -> bool:
    """Whether all cells are short decimals within the range of doubles."""
    is_short = packed.lengths(texts).max() <= _SAFE_LENGTH and not (packed.characters(texts) == ord("/")).any()
    return bool(is_short) and not (np.isinf(values).any() or _underflows(texts, values))


def _underflows(texts: Texts, values: Array) -> bool:
    """Whether a cell other than zero has become a double so small that it holds fewer digits."""
    smallest = np.finfo(float).smallest_normal
    return bool(packed.matches(packed.select(texts, (values < smallest) & (values > -smallest)), ".*[1-9].*").any())


def _untied(values: Array, tied: Array, numbers: list[Decimal | Fraction | None], positions: Array) -> Array:
    """The ranks of the doubles, each with a fraction that puts its ties in their exact order."""
    order = {number: rank for rank, number in enumerate(sorted({x for x in numbers if x is not None}))}
    if len(order) == len(set(map(_double, order))):
        return values
    ranks = np.searchsorted(np.unique(values), values).astype(float)
    ranks[tied] += np.array([order[number] / len(order) for number in numbers if number is not None])[positions]
    return np.where(np.isnan(values), np.nan, ranks)
