"""The public functions over the engines, and their results.

moments.py      `moments`, `mean`, `variance` and the shape: they check what the user gave
quantities.py   one estimator under one law at one n: which engine or formula encloses each quantity
result.py       `Moments`
entropy.py      `entropy`: an estimator's certified value on counts
law_values.py   what the estimators estimate: a law's own entropy, or its other indices
"""
