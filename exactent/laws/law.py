"""The law of one observation: an exact probability vector."""

from __future__ import annotations

import re
from collections.abc import Sized
from fractions import Fraction
from itertools import starmap
from operator import itemgetter, lt, mul
from typing import Any, TypeAlias

import gmpy2
from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, Rational, exact_rational
from exactent.errors import InputError, LimitError
from exactent.laws.listed import MAX_LISTED, exact_sum, list_entries, read_listing
from exactent.laws.named import Cells, check_distinct, family_cells
from exactent.laws.sizes import SizeLike, parse_size

LawLike: TypeAlias = Any  # a Law, or anything that Law() takes

_COMMON_DENOMINATOR_BITS = 512  # fractions with a longer common denominator stay fractions
_TOTAL_BITS_FOR_DOUBLES = 256


class Law:
    """An exact probability vector, from a family such as "linear:6" or from counts, weights or probabilities.

    `k` counts every cell and `support` those of positive probability. `default_n` is the total of counts, or None.
    Cells of equal probability are stored once, and their order is not kept: the entropy does not depend on it.

    >>> import exactent
    >>> law = exactent.Law("0,2,6")
    >>> law.k, law.support, law.default_n
    (3, 2, 8)
    """

    def __init__(self, source: Any, *, weights: bool = False, name: str | None = None) -> None:
        self.default_n: int | None = None
        self.notices: tuple[str, ...] = ()
        if not isinstance(source, Law) and isinstance(getattr(source, "law", None), Law):  # ordinal patterns
            source = source.law
        if isinstance(source, Law):
            vars(self).update(vars(source), name=name or source.name)
            return
        if isinstance(source, str) and (":" in source or source.strip().isalpha()):
            cells, label = family_cells(source), source.strip()
        else:
            entries = list_entries(source)
            cells, self.default_n, self.notices = read_listing(entries, weights=weights)
            label = source.strip() if isinstance(source, str) else _listing_name(entries)
        self._set_cells(cells, name or label)

    def _set_cells(self, cells: Cells, name: str) -> None:
        self.name: str = name
        self.k: int = sum(map(itemgetter(1), cells))
        # For the package's own use: (weight, number of cells) in ascending order, without the zeros, and their total.
        self._cells: Cells = _canonical(cells)
        self._total: Rational = _total_weight(self._cells)
        self.support: int = sum(map(itemgetter(1), self._cells))

    def probabilities(self) -> list[Fraction]:
        """All k probabilities, in ascending order.

        >>> import exactent
        >>> exactent.Law("3,0,1").probabilities()
        [Fraction(0, 1), Fraction(1, 4), Fraction(3, 4)]
        """
        if self.k > MAX_LISTED:
            raise LimitError(f"the law has {self.k:,} cells, and at most {MAX_LISTED:,} can be listed")
        listed = [Fraction(0)] * (self.k - self.support)
        for p, count in distinct_probabilities(self):
            listed += [Fraction(int(p.numerator), int(p.denominator))] * count
        return listed

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Law) and (self.k, self._cells) == (other.k, other._cells)

    def __hash__(self) -> int:
        return hash((self.k, self._total, self._cells[0]))

    def __repr__(self) -> str:
        return f"<Law {self.name!r}, k={self.k}>"


def law_of_counts(cells: Cells, name: str) -> Law:
    """The law of (count, number of cells) pairs, which never lists its cells."""
    law = Law.__new__(Law)
    law.default_n, law.notices = sum(count * repeats for count, repeats in cells), ()
    law._set_cells(cells, name)
    return law


def as_law(source: LawLike, *, weights: bool = False) -> Law:
    return source if isinstance(source, Law) else Law(source, weights=weights)


def as_laws(source: Any) -> list[Law]:
    """One law or several. A list of numbers, or of numbers as text, is one law."""

    def is_law(item: Any) -> bool:
        return isinstance(getattr(item, "law", item), Law) or (
            bool(re.search(r"[:,]", item)) if isinstance(item, str) else isinstance(item, Sized)
        )

    several = isinstance(source, list | tuple) and any(map(is_law, source))
    return [as_law(item) for item in source] if several else [as_law(source)]


def weights_of(law: Law) -> tuple[Cells, Rational]:
    """The distinct positive weights in ascending order, each with its number of cells, and the total weight."""
    return law._cells, law._total


def distinct_probabilities(law: Law) -> Cells:
    """The distinct positive probabilities in ascending order, each with its number of cells.

    Each is as long as the total, which for Zipf's law has about k bits. Work on large laws must do without them.
    """
    return [(mpq(weight) / law._total, count) for weight, count in law._cells]


def rounded_probabilities(law: Law, bits: int) -> Cells:
    """The distinct probabilities, over a total that is rounded to `bits` bits."""
    total = exact_rational(Interval.of(law._total, bits).upper)
    return [(weight / total, count) for weight, count in law._cells]


def as_doubles(law: Law) -> tuple[list[float], list[int]]:
    """The distinct positive probabilities, rounded, and the number of cells of each."""
    cells = rounded_probabilities(law, _TOTAL_BITS_FOR_DOUBLES)
    return [int(p.numerator) / int(p.denominator) for p, _ in cells], [count for _, count in cells]


def sample_size(law: Law, n: SizeLike | None) -> int:
    """The n that a user gave, or else the total of the law's counts."""
    if n is None and law.default_n is None:
        raise InputError("n is needed (-n on the command line): only a law of whole counts has a default")
    return parse_size(law.default_n if n is None else n, k=law.k)


def _listing_name(entries: list[Any]) -> str:
    shown = [str(entry) for entry in entries[:12]]
    name = ",".join(shown)
    return name if len(entries) == len(shown) and len(name) <= 120 else f"{len(entries)} cells"


def _total_weight(cells: Cells) -> Rational:
    products = starmap(mul, cells)
    return sum(products) if isinstance(cells[0][0], mpz) else exact_sum(list(products))


def _canonical(cells: Cells) -> Cells:
    """Sorted and merged; scaled to coprime whole numbers, or else so that the largest weight is 1.

    A step that would change nothing is skipped, as a law may have millions of entries.
    """
    weights = list(map(itemgetter(0), cells))
    if not (all(map(lt, [0, *weights], weights)) and all(map(itemgetter(1), cells))):
        cells = _merged(cells)
        weights = list(map(itemgetter(0), cells))
    check_distinct(len(cells))
    if set(map(type, weights)) != {mpz}:
        common = mpz(1)
        for weight in weights:
            common = gmpy2.lcm(common, weight.denominator)
            if common.bit_length() > _COMMON_DENOMINATOR_BITS:
                largest = mpq(weights[-1])
                return cells if largest == 1 else [(weight / largest, count) for weight, count in cells]
        weights = [mpz(weight * common) for weight in weights]
    elif weights[0] == 1:
        return cells
    divisor = gmpy2.gcd(weights[-1], *weights)
    return [(weight // divisor, count) for weight, (_, count) in zip(weights, cells, strict=True)]


def _merged(cells: Cells) -> Cells:
    """In ascending order, without zeros, and with each weight once."""
    merged: Cells = []
    for weight, count in sorted(cells, key=itemgetter(0)):
        if merged and merged[-1][0] == weight:
            merged[-1] = (weight, merged[-1][1] + count)
        elif weight and count:
            merged.append((weight, count))
    return merged
