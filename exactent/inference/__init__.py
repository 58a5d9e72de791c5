"""Confidence intervals and tests for observed samples. They are approximate; benchmarks/ measures how well they hold.

entropy_table   a table of samples and estimators
sample_tables   the forms in which its samples may come
quantities      what each estimator in it estimates
confidence      its confidence interval
two_samples/    tests of equal entropy, for counts and for series
white_noise     the test of whether a series is white noise
shuffles        its statistic, for the series and for shuffles of it
limit_law       the distribution that this statistic tends to
resampling      what the permutation tests share
p_values        p-values as logarithms
corrections     their correction for many tests
"""
