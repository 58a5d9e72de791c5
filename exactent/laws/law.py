"""The law of one observation: an exact probability vector."""

from __future__ import annotations

import re
from collections.abc import Sized
from fractions import Fraction
from functools import lru_cache
from itertools import starmap
from operator import itemgetter, lt, mul
from typing import Any, TypeAlias

import gmpy2
from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval, Rational, exact_rational
from exactent.arithmetic.public_name import public_name
from exactent.errors import InputError, LimitError, quoted
from exactent.laws.formula import WeightFormula
from exactent.laws.listed import MAX_LISTED, exact_sum, list_entries, read_listing
from exactent.laws.named import Cells, check_distinct, family_cells, family_formula, family_suggestion, is_family
from exactent.laws.sizes import SizeLike, parse_size

LawLike: TypeAlias = Any  # a Law, or anything that Law() takes

_COMMON_DENOMINATOR_BITS = 512  # fractions with a longer common denominator stay fractions
_ROUGH_BITS = 256
_SHARED_BITS = 128  # precisions are rounded up to a multiple, so that the cache serves


@public_name
class Law:
    """An exact probability vector, from a family such as "linear:6" or from counts, weights or probabilities.

    `k` counts every cell and `support` those of positive probability. `default_n` is the total of counts, or None.
    Cells of equal probability are stored once, and their order is not kept: the entropy does not depend on it.
    `cells` states k, so that the empty cells need not be listed.

    >>> import exactent
    >>> law = exactent.Law("0,2,6")
    >>> law.k, law.support, law.default_n
    (3, 2, 8)
    """

    name: str
    k: int
    support: int
    _cells: Cells
    _total: Rational

    def __init__(
        self, source: Any, *, weights: bool = False, name: str | None = None, cells: SizeLike | None = None
    ) -> None:
        self.default_n: int | None = None
        self.notices: tuple[str, ...] = ()
        self._formula: WeightFormula | None = None  # only where the weights are irrational
        if not isinstance(source, Law) and isinstance(getattr(source, "law", None), Law):  # ordinal patterns
            source = source.law
        if isinstance(source, Law):
            vars(self).update(vars(source), name=name or source.name)
        elif isinstance(source, str) and (":" in source or source.strip()[:1].isalpha()) and not _is_listing(source):
            self._set_family(source, name or source.strip())
        else:
            entries = list_entries(source)
            listed, self.default_n, self.notices = read_listing(entries, weights=weights)
            self._set_cells(listed, name or (source.strip() if isinstance(source, str) else _listing_name(entries)))
        if cells is not None:
            self._add_empty_cells(parse_size(cells, "the number of cells"))

    def _set_family(self, text: str, name: str) -> None:
        formula = family_formula(text)
        if formula is None:
            self._set_cells(family_cells(text), name)
        elif (exact := formula.exact_weights(_ROUGH_BITS + 1)) is not None:
            self._set_cells([(weight, 1) for weight in exact], name)
        else:
            rough = _rounded_law(formula, _ROUGH_BITS)
            self.name, self.k, self.support, self._formula = name, rough.k, rough.support, formula
            self._cells, self._total = [], 0

    def _set_cells(self, cells: Cells, name: str) -> None:
        self.name = name
        self.k = sum(map(itemgetter(1), cells))
        # For the package's own use: (weight, number of cells) in ascending order, without the zeros, and their total.
        self._cells = _canonical(cells)
        self._total = _total_weight(self._cells)
        self.support = sum(map(itemgetter(1), self._cells))

    def _add_empty_cells(self, k: int) -> None:
        if k < self.k:
            raise InputError(f"{quoted(self.name)} has {self.k:,} cells, which is more than the {k:,} that were stated")
        self.k = k

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds plain data alone."""
        state = {name: getattr(self, name) for name in ("name", "k", "support", "default_n")}
        state["notices"] = tuple(map(str, self.notices))
        if self._formula is not None:
            return state | {"formula": (self._formula.k, self._formula.text)}
        cells = [(int(weight.numerator), int(weight.denominator), int(count)) for weight, count in self._cells]
        return state | {"weights": cells, "total": (int(self._total.numerator), int(self._total.denominator))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        self._formula, self._cells, self._total = None, [], 0
        if "formula" in state:
            self._formula = WeightFormula(*state.pop("formula"))
        elif "weights" in state:
            weights, total = state.pop("weights"), state.pop("total")
            are_whole = all(bottom == 1 for _, bottom, _ in weights)
            self._cells = [(mpz(top) if are_whole else mpq(top, bottom), count) for top, bottom, count in weights]
            self._total = mpz(total[0]) if are_whole else mpq(*total)
        vars(self).update(state)  # earlier releases stored `_cells` and `_total` as they are

    def probabilities(self) -> list[Fraction]:
        """All k probabilities, in ascending order. A law whose probabilities are irrational has no such list.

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
        if not isinstance(other, Law):
            return False
        return (self.k, self._formula, self._cells) == (
            other.k,
            other._formula,
            other._cells,
        )

    def __hash__(self) -> int:
        return hash((self.k, self._formula, self._total, *self._cells[:1]))

    def __repr__(self) -> str:
        return f"<Law {self.name!r}, k={self.k}>"


def law_of_counts(cells: Cells, name: str) -> Law:
    """The law of (count, number of cells) pairs, which never lists its cells."""
    law = Law.__new__(Law)
    law.default_n, law.notices, law._formula = sum(count * repeats for count, repeats in cells), (), None
    law._set_cells(cells, name)
    return law


def as_law(source: LawLike, *, weights: bool = False, cells: SizeLike | None = None) -> Law:
    return source if isinstance(source, Law) and cells is None else Law(source, weights=weights, cells=cells)


def as_laws(source: Any) -> list[Law]:
    """One law or several. A list of numbers, or of numbers as text, is one law."""

    def is_law(item: Any) -> bool:
        return isinstance(getattr(item, "law", item), Law) or (
            bool(re.search(r"[:,]", item)) or is_family(item) if isinstance(item, str) else isinstance(item, Sized)
        )

    several = isinstance(source, list | tuple) and any(map(is_law, source))
    return [as_law(item) for item in source] if several else [as_law(source)]


def is_rational(law: Law) -> bool:
    return law._formula is None


def law_identity(law: Law) -> Any:
    """Plain data that tell this law's positive probabilities from any other's. Stored files depend on their repr."""
    if law._formula is not None:
        return law._formula.k, law._formula.text
    return [(str(weight), count) for weight, count in law._cells]


def nearby_law(law: Law, bits: int) -> Law:
    """A rational law, each of whose probabilities is within a factor exp(2^-bits) of this one's (rule NEARBY-LAW)."""
    if law._formula is None:
        return law
    bits = max(bits + -bits % _SHARED_BITS, _ROUGH_BITS)
    return Law(_rounded_law(law._formula, bits), name=law.name, cells=law.k)


def rough_law(law: Law) -> Law:
    """A rational law that serves for estimates of cost and precision, and for work in doubles."""
    return nearby_law(law, _ROUGH_BITS)


@lru_cache(maxsize=4)
def _rounded_law(formula: WeightFormula, bits: int) -> Law:
    law = law_of_counts([(weight, 1) for weight in formula.whole_weights(bits + 1)], formula.text)
    law.default_n = None
    return law


def sample_factor(n: Rational, bits: int) -> Interval:
    """Holds the ratio of any sample's probabilities under a law and under its `nearby_law(law, bits)`."""
    return Interval.of(0, bits + 16).widened(mpq(n) / (1 << bits)).exp()


def enclose_probabilities(law: Law, bits: int) -> list[tuple[Any, int]]:
    """The positive probabilities, each with its number of cells: exact where they are short, and else Intervals."""
    cells, total = weights_of(nearby_law(law, bits))
    if is_rational(law) and isinstance(total, mpz) and total.bit_length() <= bits:
        return distinct_probabilities(law)
    unit = (Interval.of(1, bits) if is_rational(law) else sample_factor(1, bits)) / total
    return [(unit * weight, count) for weight, count in cells]


def weights_of(law: Law) -> tuple[Cells, Rational]:
    """The distinct positive weights in ascending order, each with its number of cells, and the total weight."""
    if not is_rational(law):
        raise InputError(f"this needs rational probabilities, and those of {quoted(law.name)} are irrational")
    return law._cells, law._total


def distinct_probabilities(law: Law) -> Cells:
    """The distinct positive probabilities in ascending order, each with its number of cells.

    Each is as long as the total, which for Zipf's law has about k bits. Work on large laws must do without them.
    """
    cells, total = weights_of(law)
    return [(mpq(weight) / total, count) for weight, count in cells]


def rounded_probabilities(law: Law, bits: int) -> Cells:
    """The distinct probabilities, to about `bits` bits."""
    cells, total = weights_of(nearby_law(law, bits))
    short_total = exact_rational(Interval.of(total, bits).upper)
    return [(weight / short_total, count) for weight, count in cells]


def as_doubles(law: Law) -> tuple[list[float], list[int]]:
    """The distinct positive probabilities, rounded, and the number of cells of each."""
    cells = rounded_probabilities(law, _ROUGH_BITS)
    return [int(p.numerator) / int(p.denominator) for p, _ in cells], [count for _, count in cells]


def sample_size(law: Law, n: SizeLike | None) -> int:
    """The n that a user gave, or else the total of the law's counts."""
    if n is None and law.default_n is None:
        raise InputError("n is needed (-n on the command line): only a law of whole counts has a default")
    return parse_size(law.default_n if n is None else n, k=law.k)


def _is_listing(text: str) -> bool:
    """Whether text that starts with a letter is still no family, as "nan,1" and "counts.csv" are not."""
    return ":" not in text and not text.strip().isalpha() and family_suggestion(text) is None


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
