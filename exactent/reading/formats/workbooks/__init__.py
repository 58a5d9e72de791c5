"""Spreadsheets. python-calamine reads their values, and `sheets` turns those into a grid.

calamine gives errors such as #DIV/0!, and formulas that were never computed, as empty cells, which would pass for
zeros. It also builds a sheet's whole rectangle at once, and ends the process if that does not fit in memory. So each
sheet is first scanned for what `scan` holds: by `xlsx`, by `ods`, or by `binary` for .xls and .xlsb.
"""
