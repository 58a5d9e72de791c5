"""Warnings about what was counted as a category, but may describe the sample instead."""

from collections.abc import Sequence

from exactent.reading import names
from exactent.reading.counts.entries import whole_numbers
from exactent.reading.names import list_names, means
from exactent.reading.record import typed
from exactent.reading.table import Table

DESCRIBES_A_SAMPLE = f"{names.COVARIATE}|{names.SUMMARY}|{names.STATISTIC}"
_CHECKED_SAMPLES = 20


def warn_of_categories(table: Table, labels: Sequence[str]) -> None:
    if not (labels := list(dict.fromkeys(labels))):
        return
    if len(labels) == 1:
        doubt = "was counted as a category; if it describes the sample"
    else:
        doubt = "were counted as categories; if they describe the sample"
    table.warn(f"{list_names(labels)} {doubt}, give --exclude {typed(','.join(labels[:8]))}")


def warn_of_total_row(table: Table) -> None:
    """For a last row that was counted, although it is the sum of the rows above it."""
    table.warn(
        f"line {table.lines[-1]} was counted, but is the sum of the other counts; "
        f"if it is a total, give --until {table.lines[-2]}"
    )


def warn_of_total_column(table: Table, column: int) -> None:
    table.warn(
        f"{table.list_columns([column])} was counted, but is the sum of the other counts; "
        f"if it is a total, give --exclude {table.selector(column)}"
    )


def is_sampling_effort(label: str, samples: Sequence[Sequence[str]]) -> bool:
    """Whether the first entry of each sample could be the number of plots, which no incidence count can exceed."""
    firsts = {entries[0] for entries in samples if entries}
    if not (means(label, names.EFFORT) or (len(samples) > 1 and len(firsts) == 1)):
        return False
    counts = [whole_numbers(entries) for entries in samples[:_CHECKED_SAMPLES]]
    return all(x is not None and len(x) > 2 and x[0] == max(x) > 1 for x in counts)


def end_with_their_sums(samples: Sequence[Sequence[str]]) -> bool:
    """Whether the last entry of each sample is the sum of the others."""
    for entries in samples[:_CHECKED_SAMPLES]:
        counts = whole_numbers(entries)
        if counts is None or len(counts) < 4 or not counts[-1] == sum(counts[:-1]) > max(counts[:-1]):
            return False
    return True
