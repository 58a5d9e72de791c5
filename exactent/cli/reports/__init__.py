"""What the commands show of a result: its tables, remarks and JSON.

entropy_report       a table of samples and estimators
fit_report           the exact test of fit, which it also runs
hypothesis_reports   the tests of equal entropy and of white noise
pattern_reports      ordinal patterns
interval_tables      the names of a confidence interval's columns
"""
