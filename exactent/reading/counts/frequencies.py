"""--frequencies: tables of j, and of the number of categories that were seen exactly j times.

A k-mer histogram is one. The categories are never listed, so a billion cost no more than their histogram.
"""

from collections import Counter
from collections.abc import Callable, Sequence

from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, quoted
from exactent.laws.law import law_of_counts
from exactent.reading import names
from exactent.reading.counts.entries import Counts, EntryReader
from exactent.reading.numerals import is_numeral, is_whole
from exactent.reading.rows import rises
from exactent.reading.table import SAMPLE_ROWS, Table

_TIMES_SEEN = (
    r"[jkrm]|var1|(k ?mer )?(multiplicity|coverage|depth|frequency|freq|count|abundance|occurrences?|times( seen)?)"
    r"|copies|copy number|(clone|cluster) size|(number of )?individuals"
)
_LAYOUT = "--frequencies needs two columns: a number j, and how many categories were seen j times"
_FEWEST_FOR_A_PILE = 20


def _number_columns(table: Table, by: int | None) -> list[int]:
    """Here a first column that counts 1, 2, 3 is j, unless it is an unnamed index beside another that ascends."""
    columns = [i for i in table.columns() if i != by and any(map(is_numeral, table.sample(i)))]
    if table.options.index:
        columns = [column for column in columns if column != 0]
    elif len(columns) > 2 and table.is_named(columns[0], names.IDENTIFIER) and _ascends(table, columns[1]):
        columns = columns[1:]
    if len(columns) < 2:
        raise InputError(f"{table.source}: {_LAYOUT}")
    return columns


def _ascends(table: Table, column: int) -> bool:
    return rises(table.cells(column, slice(SAMPLE_ROWS)))


def only_frequency_column(table: Table, by: int | None) -> int:
    first, *others = _number_columns(table, by)
    if table.declared.is_list and first not in table.declared.index:
        return first  # uniq -c puts the number of categories first
    if len(others) > 1:
        raise InputError(f"{table.source} has frequency counts in {table.list_columns(others)}: choose with --column")
    if _ascends(table, others[0]) and not _ascends(table, first):
        raise InputError(
            f"{table.source}: either column could be j; "
            "name the other, which says how many categories were seen j times, with --column"
        )
    return others[0]


def frequency_columns(table: Table) -> list[int]:
    return _number_columns(table, None)[1:]


def frequencies_in_columns(
    table: Table, parts: Sequence[Table], columns: Sequence[int], by: int | None, sample_names: Sequence[Sequence[str]]
) -> tuple[int, list[Counts]]:
    """The column of j, and the samples in `columns` of each part. `sample_names` has their names, part by part."""
    others = [column for column in _number_columns(table, by) if column not in columns]
    if not others:
        raise InputError(f"{table.source}: {_LAYOUT}; --column names the second")
    reader = EntryReader(table, "; if it lies outside the table, give --skip or --until")
    samples = []
    for part, own_names in zip(parts, sample_names, strict=True):

        def place(index: int, part: Table = part) -> str:
            return f"line {part.lines[index]}"

        times = _times_seen(table, part.cells(others[0]), place)
        for column, name in zip(columns, own_names, strict=True):
            samples.append(_sample(table, name, times, reader.read(name, part.cells(column), place)))
    reader.report()
    return others[0], samples


def frequencies_in_rows(
    table: Table, columns: Sequence[int], sample_names: Sequence[str], samples: Sequence[list[str]]
) -> list[Counts]:
    """The header gives j, as 1, 2, 3 or as f1, f2, f3."""
    if not table.header:
        raise InputError(f"{table.source}: {_LAYOUT}; for samples in rows, the header must give j (see --header)")
    times = _times_seen(table, [table.name(column).lstrip("fFX_") for column in columns], lambda _: "the header")
    return [_sample(table, name, times, entries) for name, entries in zip(sample_names, samples, strict=True)]


def _times_seen(table: Table, cells: list[str], place: Callable[[int], str]) -> list[int]:
    numerals, times = table.numerals(cells), []
    for index, cell in enumerate(cells):
        j = _whole(numerals[cell])
        if j is None:
            raise InputError(f"{table.source}, {place(index)}: {quoted(cell)} is not a whole number, as j must be")
        times.append(j)
    j, repeats = Counter(times).most_common(1)[0]
    if repeats > 1:
        raise InputError(
            f"{table.source} gives the number of categories seen {j} times more than once; "
            "if it holds several samples, give --by or --where"
        )
    return times


def _whole(numeral: str | None) -> int | None:
    if numeral is None or is_whole(numeral):
        return None if numeral is None else int(numeral)
    value = read_number(numeral).value
    return int(value) if value >= 0 and value.denominator == 1 else None


def _sample(table: Table, name: str, times: list[int], entries: list[str]) -> Counts:
    pairs = []
    for j, entry in zip(times, entries, strict=False):
        categories = _whole(entry)
        if categories is None:
            raise InputError(f"{table.source}: {quoted(entry)}, in {quoted(name)}, is not a whole number of categories")
        pairs.append((j, categories))
    if not any(j and categories for j, categories in pairs):
        return Counts(name, ["0"])
    _warn_of_open_last_class(table, pairs)
    return Counts(name, law_of_counts([pair for pair in pairs if pair[1]], name))


def _warn_of_open_last_class(table: Table, pairs: list[tuple[int, int]]) -> None:
    """Jellyfish and KMC put all the k-mers past their highest j into the last row."""
    if len(pairs) >= _FEWEST_FOR_A_PILE and not table.options.plain:
        *before, (j, last) = sorted(pairs)[-6:]
        if last > 10 * max(1, *(categories for _, categories in before)):
            table.warn(
                f"many categories were read as seen exactly {j} times; if the last row stands for {j} or more, "
                "n is too low: make the histogram again with a higher limit"
            )


def looks_like_frequencies(table: Table, column: int) -> bool:
    """Whether the table's first column ascends from about 1, and this one mostly falls."""
    if table.is_literal or table.options.index or 0 in table.excluded or len(table.rows) < 3:
        return False
    if column == 0:  # under "abundance,species", the second column passes for labels
        return table.width == 2 and table.is_named(0, _TIMES_SEEN) and looks_like_frequencies(table, 1)
    first = 1 if column > 1 and table.is_named(0, "|unnamed 0") and _ascends(table, 1) else 0
    times, counts = (table.cells(i, slice(SAMPLE_ROWS)) for i in (first, column))
    if not (rises(times) and int(times[0]) <= 5 and all(map(is_whole, counts))):
        return False
    if table.is_named(first, _TIMES_SEEN) or ".hist" in table.source.lower():
        return True
    if table.is_named(first, names.LABEL) and not table.is_named(first, "class|no"):
        return False
    half = len(counts) // 2
    return sum(map(int, counts[:half])) > sum(map(int, counts[-half:]))
