"""Time series from the columns of a table: one for each group of rows, in the order of their dates.

- `selection` is the entry point. It chooses the columns and the groups, and writes the note.
- `date_columns` finds the dates, `stamps` reads them under one format, and `spacing` chooses the format and the step.
  `timeline` then gives each row its place.
- `values` reads the numbers so that they compare exactly, and `changes` takes their differences or log returns.
- `flatten` joins the rows of a table such as years by months into one series.
- `doubts` looks for what would make a series mislead.
"""

from exactent.reading.time_series.selection import Series, SeriesOptions, select_series

__all__ = ["Series", "SeriesOptions", "select_series"]
