"""The one reader of tables, with counts and time series on top of it."""
