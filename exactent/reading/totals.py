"""Rows and columns that sum up the others.

A name such as "total" or "mean" may be a word that was counted. So it only says where to look: the row or column is
left out if the arithmetic holds, and is otherwise kept with a warning.
"""

import re
import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from exactent.reading import names
from exactent.reading.names import list_names, means, name_key
from exactent.reading.numerals import is_whole, plain_numeral
from exactent.reading.record import typed
from exactent.reading.rows import is_data
from exactent.reading.table import Table

_LAST_ROWS = 12  # statistics are looked for so far from the end
_CHECKED = 20  # so many columns show whether a row is a total, and so many rows whether a column is
_CONVINCING_ROWS = 5  # in fewer rows, small counts can add up by chance
_TOTAL_HINT = re.compile("tot|sum|som|gesamt", re.IGNORECASE)  # quick to search a million labels for
_UNLABELLED = ("", "n", "all")  # how AutoSum and pivot tables label their last row
_DIVERSITY = "shannon|simpson|evenness"
_STATISTICS: dict[str, Callable[[list[float]], Sequence[float]]] = {
    "mean|average": lambda values: [statistics.fmean(values)],
    "median": lambda values: [statistics.median(values)],
    "sd|stdev|std dev": lambda values: [statistics.stdev(values), statistics.pstdev(values)],
    "min(imum)?": lambda values: [min(values)],
    "max(imum)?": lambda values: [max(values)],
    _DIVERSITY: lambda values: [],  # only their place, below a total, can show what these are
    f"count|{names.SUMMARY}": lambda values: [len(values), sum(map(bool, values)), sum(values)],
}
_ANY_STATISTIC = "|".join(_STATISTICS)


class _Amount(NamedTuple):
    """A cell's number, and half a unit of its last decimal. Doubles suffice, as they only decide what a row is."""

    value: float
    rounding: float


class _Suspect(NamedTuple):
    """A row whose label suggests that it sums up others."""

    row: int
    column: int
    label: str

    @property
    def is_total(self) -> bool:
        return means(self.label, names.TOTAL) or name_key(self.label) in _UNLABELLED


def _amounts(table: Table, cells: Sequence[str]) -> list[_Amount | None]:
    """None for a cell that is no number."""
    marks = table.options.decimal or (",." if table.delimiter == ";" else ".,")
    known: dict[str, _Amount | None] = {}
    for cell in set(cells):
        numeral = plain_numeral(cell, marks[0]) or plain_numeral(cell, marks[-1])
        known[cell] = _amount(numeral) if numeral and len(numeral) < 100 else None
    return [known[cell] for cell in cells]


def _amount(numeral: str) -> _Amount | None:
    if "/" in numeral:
        top, bottom = map(int, numeral.split("/"))
        return _Amount(top / bottom, 0) if bottom else None
    digits, _, exponent = numeral.lower().partition("e")
    if abs(int(exponent or 0)) > 50:
        return None
    value, last_place = float(numeral), int(exponent or 0) - len(digits.partition(".")[2])
    return _Amount(value, 0 if value.is_integer() else 10.0**last_place / 2)


class _Sums:
    """Sums of runs of amounts. Text counts as nothing."""

    def __init__(self, amounts: Sequence[_Amount | None]) -> None:
        self.length = len(amounts)
        self._values = [0.0, *accumulate(x.value if x else 0.0 for x in amounts)]
        self._roundings = [0.0, *accumulate(x.rounding if x else 0.0 for x in amounts)]
        self._parts = [0, *accumulate(int(bool(x and x.value)) for x in amounts)]

    def parts(self, start: int, end: int) -> int:
        """How many of the amounts are not zero."""
        return self._parts[end] - self._parts[start]

    def add_up_to(self, total: _Amount, start: int, end: int) -> bool:
        allowance = total.rounding + self._roundings[end] - self._roundings[start] + 1e-12 * abs(total.value)
        if total.value == 100:  # percentages, rounded to whole numbers
            allowance = max(allowance, min(self.parts(start, end) // 3, 2))
        return abs(self._values[end] - self._values[start] - total.value) <= allowance


# Rows


def without_summary_rows(table: Table, *, of_series: bool = False) -> Table:
    """Without the rows of totals and statistics."""
    only_last = of_series or table.options.tally  # any label may be an observation
    suspects = [] if table.is_literal else _suspects(table, only_last=only_last)
    if not suspects:
        return table
    proven = _summary_rows(table, suspects, of_series=of_series)
    if (whole := table.unfiltered) is not None and len(proven) < len(suspects):
        before = _summary_rows(whole, _suspects(whole, only_last=only_last), of_series=of_series)
        lines = {whole.lines[row] for row in before}
        proven |= {x.row for x in suspects if table.lines[x.row] in lines}
    if len(proven) == len(table.rows):  # --where asked for the totals themselves
        return table
    unproven = [x.label for x in suspects if x.row not in proven]
    if of_series:
        _warn_of_names(table, [label for label in unproven if name_key(label) not in _UNLABELLED], "row")
    else:
        _warn_of_names(table, [label for label in unproven if means(label, names.TOTAL)], "row")
    are_totals = all(x.is_total for x in suspects if x.row in proven)
    return table.without_rows(sorted(proven), f"{'totals' if are_totals else 'statistics'} of the other rows")


def _warn_of_names(table: Table, labels: Sequence[str], kind: str) -> None:
    if not (labels := list(dict.fromkeys(labels))):
        return
    was, it = ("was", "it") if len(labels) == 1 else ("were", "them")
    table.warn(
        f"{list_names(labels)} {was} read as data, because the other {kind}s do not add up to {it}; "
        f"to leave out a total, give --exclude {typed(labels[0])}"
    )


def _suspects(table: Table, *, only_last: bool) -> list[_Suspect]:
    found = {x.row: x for x in _last_suspects(table)}
    for column in [] if only_last else table.label_columns():
        labels = table.distinct(column)
        totals = {label for label in filter(_TOTAL_HINT.search, labels) if means(label, names.TOTAL)}
        if 0 < len(totals) < len(labels):
            cells = table.cells(column)
            found |= {int(row): _Suspect(int(row), column, cells[row]) for row in table.rows_labelled(column, totals)}
    return sorted(found.values())


def _last_suspects(table: Table) -> list[_Suspect]:
    """The last rows, as far up as each has the label of a total or a statistic."""
    count, first, found = len(table.rows), table.rows[0], []
    for index in range(count - 1, max(count - _LAST_ROWS, 0), -1):
        row = table.rows[index]
        suspects = [
            _Suspect(index, column, label)
            for column, label in enumerate(row[:-1][:_CHECKED])
            if label != first[column] and _is_summary_label(table, column, label)
        ]
        is_autosum = index == count - 1 and len(row) > 1 and name_key(row[0]) in _UNLABELLED
        if not suspects and is_autosum and table.rows[index - 1][0] and 0 not in table.value_columns():
            suspects = [_Suspect(index, 0, row[0])]
        if not suspects:
            break
        found.append(suspects[0])
    return found


def _is_summary_label(table: Table, column: int, label: str) -> bool:
    if means(label, _ANY_STATISTIC):
        return table.cells(column, slice(-500, None)).count(label) == 1
    return means(label, names.TOTAL)


def _summary_rows(table: Table, suspects: list[_Suspect], *, of_series: bool) -> set[int]:
    """The suspects that the layout or the arithmetic shows to be summaries."""
    last = {x.row for x in _last_suspects(table)}
    proven = {x.row for x in suspects if x.row in last and _is_outside_the_data(table, x, min(last), of_series)}
    if len(proven) == len(suspects):
        return proven
    columns = [i for i in table.value_columns() if not table.is_named(i, names.COVARIATE)] or table.value_columns()
    amounts = [_amounts(table, table.cells(column)) for column in columns[:_CHECKED]]
    if amounts:
        last_blank = (x for x in suspects if x.row in last and x.label and not any(y[x.row] for y in amounts))
        proven |= {x.row for x in last_blank if means(x.label, names.TOTAL)}  # a label alone holds no data
    totals = _proven_totals(amounts, suspects)
    others = [x for x in suspects if not x.is_total]
    matches = {x.row: sum(_is_statistic(column, x, suspects) for column in amounts) for x in others}
    agreeing = {row for row, count in matches.items() if 2 * count > len(amounts)}
    # Among counts, one statistic in one column is no proof: the last word of a sorted list may be "min".
    has_decimals = any((x := column[row]) and x.rounding for row in agreeing for column in amounts)
    if of_series or len(amounts) > 2 or len(agreeing) > 1 or has_decimals:
        proven |= agreeing
    if totals & last:
        proven |= {x.row for x in others if x.row > min(totals & last)}  # the data end at their total
    return proven | totals


def _is_outside_the_data(table: Table, suspect: _Suspect, end: int, of_series: bool) -> bool:
    """Whether the label is a word below dates or numbers; or for a series, whether an empty line sets it apart."""
    above = table.cells(suspect.column, slice(max(end - 500, 0), end))
    if name_key(suspect.label) in _UNLABELLED:
        return False
    is_set_apart = table.lines[end] - table.lines[end - 1] > 1
    return (len(above) > 2 and all(map(is_data, above))) or (of_series and is_set_apart)


def _is_statistic(column: list[_Amount | None], suspect: _Suspect, suspects: list[_Suspect]) -> bool:
    rows, stated = {x.row for x in suspects}, column[suspect.row]
    values = [amount.value for row, amount in enumerate(column) if amount and row not in rows]
    if stated is None or len(values) < 2:
        return False
    compute = next(function for name, function in _STATISTICS.items() if means(suspect.label, name))
    is_rounded = means(suspect.label, names.STATISTIC)
    allowance = (stated.rounding or (0.5 if is_rounded else 0)) + 1e-9 * abs(stated.value)
    return any(abs(value - stated.value) <= allowance for value in compute(values))


def _proven_totals(amounts: list[list[_Amount | None]], suspects: list[_Suspect]) -> set[int]:
    """The totals that add up in most columns."""
    totals = [x for x in suspects if x.is_total]
    repeats = Counter(x.label for x in totals)
    evidence = [_parts_of_totals(column, suspects, repeats) for column in amounts]
    proven = set()
    for total in totals:
        parts = [found[total.row] for found in evidence if total.row in found]
        agreeing = sum(map(bool, parts))
        is_last = total.row == len(amounts[0]) - 1 if amounts else False
        # A lone word that equals a single other count is a tie, and no proof.
        fewest_parts = 1 if repeats[total.label] > 1 or " " in total.label else 2
        if 2 * agreeing + is_last > len(parts) and sum(parts) >= fewest_parts:
            proven.add(total.row)
    return proven


def _parts_of_totals(column: list[_Amount | None], suspects: list[_Suspect], repeats: Counter[str]) -> dict[int, int]:
    """For each total other than zero, how many rows it is the sum of; 0 where no run of rows adds up to it."""
    rows = [x.row for x in suspects]
    is_suspect = set(rows)
    sums = _Sums([None if row in is_suspect else amount for row, amount in enumerate(column)])
    found = {}
    for suspect, above, below in zip(suspects, [0, *rows], [*rows[1:], len(column)], strict=False):
        stated = column[suspect.row]
        if not (suspect.is_total and stated and stated.value):
            continue
        runs = [(0, len(column)), (above, suspect.row)]
        if repeats[suspect.label] > 1 or " " in suspect.label:  # a subtotal may head its group
            runs.append((suspect.row, below))
        found[suspect.row] = max(sums.parts(*run) if sums.add_up_to(stated, *run) else 0 for run in runs)

    # Several rows of one label, such as a site called "Total", may share the sum between them.
    for label in (label for label, count in repeats.items() if count > 1):
        own = {x.row: amount for x in suspects if x.label == label and (amount := column[x.row])}
        shared = _Amount(sum(x.value for x in own.values()), sum(x.rounding for x in own.values()))
        if sums.add_up_to(shared, 0, len(column)):
            found |= dict.fromkeys(own, sums.parts(0, len(column)))

    # Suspects that turned out to be data, such as the word "sum", are part of a total in the first or last row.
    for row in {0, len(column) - 1}.intersection(found):
        data = _Sums([None if i == row or found.get(i) else amount for i, amount in enumerate(column)])
        if not found[row] and (stated := column[row]) and data.add_up_to(stated, 0, len(column)):
            found[row] = data.parts(0, len(column))
    return found


# Columns


def without_summary_columns(table: Table, columns: list[int], *, named_only: bool = False) -> list[int]:
    """These columns without those that hold each row's sum, or its number of species.

    Unless `named_only`, the first and the last column are checked whatever their names.
    """
    if table.is_literal or not table.header:
        return columns
    named = [column for column in columns if table.is_named(column, f"{names.TOTAL}|{names.SUMMARY}")]
    data = [column for column in columns if column not in named]
    checked = range(min(len(table.rows), _CHECKED))
    rows = list(map(list, dict.fromkeys(tuple(table.rows[i]) for i in checked)))
    amounts = [_amounts(table, row) for row in rows] if named else []
    reasons = {column: _named_summary(table, amounts, column, data, named) for column in named}
    for column, reason in reasons.items():
        if reason:
            table.record.leave_out_column(table.name(column), reason)
    _warn_of_names(table, [table.name(column) for column in named if not reasons[column]], "column")
    kept = [column for column in columns if not reasons.get(column)]
    return kept if named_only or table.options.index is False else _without_outer_summaries(table, rows, kept)


def _named_summary(
    table: Table, rows: list[list[_Amount | None]], column: int, data: list[int], named: list[int]
) -> str:
    """Why the column is a summary, or "" if nothing but its name says so."""
    if not any(row[column] for row in rows):
        return "empty"
    if table.is_named(column, _DIVERSITY):
        is_fraction = any((x := row[column]) and x.rounding for row in rows)
        return "an index of diversity" if is_fraction else ""
    # Excluded columns are part of the file's totals, and so are other suspects that are data. Covariates are not.
    whole = [i for i in (table.unfiltered or table).value_columns() if i not in named]
    groups = [data, whole, [i for i in whole if not table.is_named(i, names.COVARIATE)]]
    groups += [[i for i in chain(data, named) if i != column]]
    if any(_sums_columns(rows, column, group) for group in groups) or _sums_neighbours(rows, column, whole):
        return "the sum of other columns"
    if table.is_named(column, names.TOTAL):
        return ""
    if list(map(name_key, (table.header or [])[:3])) == ["label", "group", "numotus"] and column == 2:
        return "mothur's number of OTUs"
    for group in groups:
        species = [(sum(bool((x := row[i]) and x.value) for i in group), len(group)) for row in rows]
        if all((x := row[column]) and x.value in counts for row, counts in zip(rows, species, strict=True)):
            return "the number of species"
    return ""


def _sums_columns(rows: list[list[_Amount | None]], column: int, group: list[int]) -> bool:
    parts = 0
    for row in rows:
        sums = _Sums([row[i] for i in group])
        if not sums.add_up_to(row[column] or _Amount(0, 0), 0, sums.length):
            return False
        parts += sums.parts(0, sums.length)
    return parts > 1


def _sums_neighbours(rows: list[list[_Amount | None]], column: int, others: list[int]) -> bool:
    """Whether it is a subtotal of the columns just before it or just after it. In a single row that proves little."""
    if len(rows) < 2:
        return False
    for side in ([i for i in reversed(others) if i < column], [i for i in others if i > column]):
        lengths = set(range(2, len(side) + 1))
        for row in rows:
            sums, stated = _Sums([row[i] for i in side]), row[column] or _Amount(0, 0)
            lengths = {length for length in lengths if sums.add_up_to(stated, 0, length)}
        if any(_sums_columns(rows, column, side[:length]) for length in sorted(lengths)[:1]):
            return True
    return False


def _without_outer_summaries(table: Table, rows: list[list[str]], columns: list[int]) -> list[int]:
    ends_in_margin = bool(columns) and table.is_named(columns[-1], "|all")  # as AutoSum and pandas label it
    if len(columns) < (3 if ends_in_margin else 4):
        return columns
    cells = list(dict.fromkeys(tuple(row[column] or "0" for column in columns) for row in rows))
    if len(cells) < 2 or not all(map(is_whole, set(chain.from_iterable(cells)))):
        return columns
    counts = [list(map(int, row)) for row in cells]
    ends = [(0, slice(1, None)), (-1, slice(-1))]
    for end, rest in ends if len(columns) > 3 else ends[1:]:
        name = table.name(columns[end])
        is_sum = all(row[end] == sum(row[rest]) for row in counts)
        is_margin = end == -1 and ends_in_margin
        is_sum = is_sum and (is_margin or all(row[end] > max(row[rest]) for row in counts[:2]))
        is_richness = all(row[end] in (sum(map(bool, row[rest])), len(row) - 1) for row in counts)
        is_convincing = len(counts) >= _CONVINCING_ROWS
        if is_sum and not (is_convincing or is_margin):
            table.warn(f"{list_names([name])} is the sum of the other counts, and was left out; --no-index keeps it")
        if is_sum or (is_richness and is_convincing):
            table.record.leave_out_column(name, "the sum of other columns" if is_sum else "the number of species")
            return _without_outer_summaries(table, rows, columns[rest])
        if is_richness:
            table.warn(
                f"{list_names([name])} was counted as a category, but equals the number of the others; "
                f"if it describes the sample, give --exclude {typed(name)}"
            )
    return columns
