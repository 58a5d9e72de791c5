"""Estimators of entropy and diversity: what each one is, and its value on a sample of counts.

catalogue.py        one record for each estimator; adding an estimator touches only this file
record.py           what a record holds
estimator.py        `Estimator`: a record with its parameter, or a user's term, from what a user gave
on_counts.py        an estimator's enclosure on counts
terms/              a cell's term, in the forms that the engines need
special_formulas/   what does not come from a term

docs/estimators.md has the definitions, and docs/mathematics/estimators.md proves the bounds.
"""
