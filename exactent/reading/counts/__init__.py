"""Samples of counts or probabilities from the columns or rows of a table.

- `selection` has the entry points, which choose the samples.
- `columns` reads samples that lie in columns, `rows` those in rows, and `entries` the numbers of either.
- `long_tables` finds the category of each row, and sums the rows that share one.
- `ranks` deals with nested taxonomic ranks, and `doubts` warns of categories that may describe the sample instead.
- `observations` counts labels, for --tally. `frequencies` reads frequency counts, for --frequencies.
- `contingency` reads a contingency table, and `contingency_doubts` checks that it is one.
"""

from exactent.reading.counts.entries import Counts, with_cells
from exactent.reading.counts.selection import every_column, every_row, samples_to_compare, select_counts

__all__ = ["Counts", "every_column", "every_row", "samples_to_compare", "select_counts", "with_cells"]
