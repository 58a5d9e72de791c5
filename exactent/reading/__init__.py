"""The one reader of users' tables, with counts and time series on top of it.

A file goes through four stages. Cells stay text until the last, so that no number passes through a float unchecked.

1. `source` gives its bytes, unpacked.
2. A module of `formats` turns them into a `Grid` of rows. The middle of a long text goes to pyarrow (`blocks`).
3. `header` and `layout` find the table among the rows, by the kinds of row in `rows`. The result is a `Table`.
4. `counts` or `time_series` takes samples from it.

`names` holds what the names of columns mean, and `numerals` how numbers are written. Each stage says in a notice what
it took or left out. Where two readings would give different numbers, it refuses and names the option that decides.

Time series and long files need NumPy and pyarrow, and workbooks python-calamine. A short table of counts imports none.
"""
