"""Pairs counts with the cells of a law. A test of fit needs the order of the cells, which a `Law` does not keep."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from exactent.arithmetic.interval import Rational
from exactent.arithmetic.numbers import read_number
from exactent.distribution.nearby import nearby_bits
from exactent.engines.tails.limits import check_reach
from exactent.errors import InputError, LimitError, quoted
from exactent.formulas.operations import is_exact
from exactent.laws.law import Law, is_rational, law_of_counts, weights_of
from exactent.laws.listed import MAX_LISTED, list_entries
from exactent.laws.named import family_cells, family_formula, is_family


class Cells(NamedTuple):
    """Exact numbers in the user's order. `labels` names each, or is empty."""

    values: list[Rational]
    labels: Sequence[Hashable] = ()


def labels_of(source: Any) -> Sequence[Hashable]:
    """The keys of a mapping, or the index of a pandas Series. An unnamed index 0, 1, 2, ... is given as a `range`."""
    if isinstance(source, Mapping):
        return list(source)
    if not hasattr(source, "to_numpy") or not hasattr(source, "index"):
        return ()
    labels, row_numbers = list(source.index), range(len(source.index))
    is_unnamed = all(name is None for name in source.index.names)
    if is_unnamed and source.index.dtype.kind in "iu" and labels == list(row_numbers):
        return row_numbers
    return labels


def _exact_values(entries: list[Any]) -> list[Rational]:
    """A long list has few different entries, so each is read once. A whole number becomes an int."""

    @lru_cache(maxsize=None, typed=True)
    def read(entry: Hashable) -> Rational:
        value = read_number(entry).value
        return int(value) if value.denominator == 1 else value

    try:
        return list(map(read, entries))
    except TypeError:  # an entry that cannot be hashed, and so is not a number
        return [read_number(entry).value for entry in entries]


def read_counts(source: Any, labels: Sequence[Hashable] = ()) -> Cells:
    if isinstance(source, Law):
        raise InputError("a Law does not keep the order of its cells: give the counts themselves")
    entries = list_entries(source)
    values = _exact_values(entries)
    for value in set(values):
        if value < 0 or value.denominator != 1:
            entry = entries[values.index(value)]
            raise InputError(f"the test of fit needs whole counts of 0 or more, not {quoted(entry)}")
    if not any(values):
        raise InputError("the counts contain no observations")
    return Cells(values, labels or labels_of(source))


class OrderedLaw(NamedTuple):
    """A law with its weights in the user's order. Irrational weights are replaced by those of a nearby rational law."""

    law: Law
    rational: Law
    cells: Cells
    identities: Sequence[Hashable]  # cells with one identity are known to have equal probabilities


def read_law(source: Any, labels: Sequence[Hashable] = (), *, weights: bool = False, digits: int) -> OrderedLaw:
    """`digits` is the number of digits of the p-value.

    It sets the precision to which irrational weights are rounded.
    """
    if isinstance(source, Law):
        return _in_order(source, digits)
    if isinstance(source, str) and (is_family(source) or source.strip()[:1].isalpha() or ":" in source):
        return _of_family(Law(source), source, digits)
    entries = list_entries(source)
    law = Law(source if isinstance(source, str) else entries, weights=weights)
    return _rational(law, Cells(_exact_values(entries), labels or labels_of(source)))


def _rational(law: Law, cells: Cells) -> OrderedLaw:
    return OrderedLaw(law, law, cells, cells.values)


def _in_order(law: Law, digits: int) -> OrderedLaw:
    """Recover the order of a law's cells from a name such as "linear:6" or "9,3,3,1". Equal cells need no order."""
    if is_rational(law) and len(weights_of(law)[0]) == 1 and law.support == law.k:
        return _rational(law, Cells([1] * _listable(law.k)))
    with suppress(InputError):
        again = read_law(law.name, weights=True, digits=digits)
        if again.law == law:
            return again._replace(law=law)
    raise InputError("a Law does not keep the order of its cells: give its probabilities or its family's name instead")


def _of_family(law: Law, text: str, digits: int) -> OrderedLaw:
    _listable(law.k)
    formula, bits = family_formula(text), nearby_bits(digits) + 1
    if formula is None:
        return _rational(law, Cells(_family_weights(text)))
    weights = formula.weights(bits)
    if is_rational(law):
        return _rational(law, Cells(weights))
    rounded = formula.whole_weights(bits)
    # Two irrational weights may be equal, but no enclosure can prove it.
    identities = [weight if is_exact(weight) else ("cell", i) for i, weight in enumerate(weights)]
    return OrderedLaw(law, law_of_counts([(weight, 1) for weight in rounded], law.name), Cells(rounded), identities)


def _listable(k: int) -> int:
    if k > MAX_LISTED:
        raise LimitError(f"the law has {k:,} cells, and at most {MAX_LISTED:,} can be listed")
    return k


def _family_weights(text: str) -> list[Rational]:
    """The weights in the order of the family's definition. `family_cells` sorts them upward, except for a ratio."""
    name, *arguments = (part.strip().lower() for part in text.split(":"))
    cells = family_cells(text)
    if name == "two":
        cells = [cells[1], cells[2], cells[0]]
    elif name == "zipf" or (name == "geometric" and read_number(arguments[1]).value < 1):
        cells = cells[::-1]
    weights: list[Rational] = []
    for weight, repeats in cells:
        weights += [int(weight) if weight.denominator == 1 else weight] * repeats  # an int is quick to hash
    return weights


class PairedCell(NamedTuple):
    observed: int
    weight: Rational
    identity: Hashable


class PairedSample(NamedTuple):
    """`cells` maps each distinct paired cell to the number of times it occurs."""

    law: OrderedLaw
    n: int
    cells: dict[PairedCell, int]
    notices: list[str]

    @property
    def is_impossible(self) -> bool:
        return any(cell.observed and not cell.weight for cell in self.cells)


def pair_sample(counts: Cells, law: OrderedLaw) -> PairedSample:
    """Pair the counts with the law's cells, and refuse a sample that cannot be tested."""
    in_order, notices = _in_the_laws_order(counts, law.cells)
    alike = Counter(zip(in_order, law.cells.values, law.identities, strict=True))
    cells = {PairedCell(*cell): repeats for cell, repeats in alike.items()}
    sample = PairedSample(law, sum(in_order), cells, [*law.law.notices, *notices])
    if not sample.is_impossible:
        check_reach(law.rational, sample.n)
    return sample


def _in_the_laws_order(counts: Cells, law: Cells) -> tuple[list[int], list[str]]:
    """The count of each cell of the law, and notices. Cells pair by name where both sides have names."""
    counts_are_named, law_is_named = _has_names(counts, law), _has_names(law, counts)
    if counts_are_named and law_is_named:
        return _by_name(counts, law)
    if len(counts.values) != len(law.values):
        raise InputError(
            f"there are {len(counts.values):,} counts and the law has {len(law.values):,} cells: "
            "give one count for each cell, in the law's order, with 0 for an empty one"
        )
    notices = []
    if (counts_are_named or law_is_named) and len(set(law.values)) > 1:
        named = "counts have" if counts_are_named else "law has"
        notices.append(f"only the {named} names, so the cells were paired in their order")
    return counts.values, notices


def _has_names(cells: Cells, other: Cells) -> bool:
    """Row numbers do not count as names, unless the other side is labelled with them, as after `sort_values`."""
    if not isinstance(cells.labels, range):
        return bool(cells.labels)
    if isinstance(other.labels, range) or not other.labels:
        return False
    return set(other.labels) <= set(cells.labels)


def _by_name(counts: Cells, law: Cells) -> tuple[list[int], list[str]]:
    if list(counts.labels) == list(law.labels):
        return counts.values, []
    for side, labels in (("counts", counts.labels), ("law", law.labels)):
        label, times = Counter(labels).most_common(1)[0]
        if times > 1:
            raise InputError(f"the cells are paired by name, and {quoted(label)} is in the {side} {times} times")
    seen, known = dict(zip(counts.labels, counts.values, strict=True)), set(law.labels)
    if strangers := [label for label in counts.labels if label not in known]:
        raise InputError(f"the cells are paired by name, and the law has no cell {quoted(strangers[0])}")
    notices = []
    if absent := len(law.labels) - len(seen):
        notices.append(f"the counts lack {absent:,} of the law's cells, which were taken as empty")
    return [seen.get(label, 0) for label in law.labels], notices
