"""The mutual information of a contingency table, and its moments when the labels are paired at random.

information.py   `mutual_information`, and its result
quantities.py    the enclosure of each value, and the cases in which one is exact or undefined
contingency.py   a table as its margins and its distinct counts
tables.py        such a table from an array, a DataFrame or a sparse matrix, which stays sparse
labels.py        such a table from two sequences of labels
"""
