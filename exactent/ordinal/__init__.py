"""The ordinal patterns of time series, with their entropy and its confidence interval. Nothing here is certified.

From a series to its patterns:
    ordering     users' data as arrays that compare exactly, and the checks of a pandas index
    symbols      the number of each window's pattern, and the counts of those numbers
    embedding    `ordinal_patterns`, which joins the two
    patterns     its result, `Patterns`

From the patterns to statistics:
    complexity   the entropy and the statistical complexity
    estimate     an entropy's variance, bias and confidence interval
    serial       what the dependence between patterns adds to that variance
    segments     all of these for many segments of a series at once
    over_time    the table of those segments

`interval_columns` names the ends of a confidence interval in a row.
"""
