"""The one reader of users' tables, with counts and time series on top of it.

A file goes through four stages. Cells stay text until the last, so that no number passes through a float unchecked.

1. `source` gives its bytes, unpacked.
2. A module of `formats` turns them into a `Grid` of rows. The middle of a long text goes to pyarrow (`blocks`).
3. `header` and `layout` find the table among the rows, by the kinds of row in `rows`. The result is a `Table`, in
   `table`, whose long columns are `packed`. `indexes` says which columns label its rows.
4. `filters` applies --where and --exclude, and `totals` removes what sums up the rest. `counts` or `time_series` then
   takes the samples.

`grid` also has the options, `names` what the names of columns suggest, and `numerals` how numbers are written.

Two rules hold throughout:

- Data are removed only on evidence: the format's own metadata, arithmetic, a layout that leaves no doubt, or an option.
  A name or a look alone earns a warning. Where two readings are equally likely, the reader refuses. Both the warning
  and the refusal name the option that decides.
- Rows are removed only by `Grid.leave_out` and `Table.without_rows`, which enter them in the file's one `record`.
  `Table.write_note` builds the note from that record, and names every column that was not used.

Time series and long files need NumPy and pyarrow, and workbooks python-calamine. A short table of counts imports none.
"""
