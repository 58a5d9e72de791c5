"""The public functions over the engines, and their results.

moments.py      `moments`, `mean`, `variance` and the shape: they check what the user gave
quantities.py   one estimator under one law at one n: which engine or formula encloses each quantity
result.py       `Moments`
entropy.py      `entropy`: an estimator's certified value on counts
samples.py      the samples in the rows or the columns of a table
law_values.py   what the estimators estimate: a law's own entropy, or its other indices

rarefaction/          `rarefy`: an estimator's moments over subsamples that are drawn without replacement
mutual_information/   `mutual_information`, and its moments when the labels are paired at random
pandas_index.py       what labels the rows of a DataFrame or a Series
value_lists.py        how both show their named values
"""
