"""The counts and probabilities on which code for a p-value is run."""

# A law is short decimals, or equal cells, so that its doubles leave no doubt about which outcomes tie.
# No case has more than 50,000 outcomes, so that code may list them all.
GROUPS = [
    ("easy", "two cells", [([7, 3], "0.25 0.75"), ([2, 14], "0.375 0.625")]),
    ("easy", "two cells", [([5, 4], "0.25 0.75")]),  # G and the probability order its outcomes differently
    ("easy", "small samples", [([2, 5, 6], "0.5 0.375 0.125"), ([9, 1, 4], "0.3125 0.25 0.4375")]),
    ("easy", "small samples", [([1, 8, 2, 4], "0.0625 0.1875 0.3125 0.4375"), ([11, 4, 5], "0.625 0.3125 0.0625")]),
    ("easy", "the peas' law", [([8, 6, 1, 3], "0.5625 0.1875 0.1875 0.0625")]),
    ("medium", "equal cells tie", [([7, 3], "1/2 1/2"), ([8, 3, 1], "1/3 1/3 1/3")]),
    ("medium", "equal cells tie", [([6, 1, 3, 2], "1/4 1/4 1/4 1/4"), ([5, 0, 1, 3, 1, 2], "1/6 1/6 1/6 1/6 1/6 1/6")]),
    ("medium", "unequal cells tie", [([12, 3, 9, 6], "0.4 0.3 0.2 0.1"), ([2, 6, 4], "0.5 0.25 0.25")]),
    ("medium", "unequal cells tie", [([4, 1, 7], "0.1 0.3 0.6"), ([3, 5, 2], "0.2 0.2 0.6")]),
    ("medium", "empty cells", [([0, 9, 4], "0.25 0.5 0.25"), ([6, 0, 0], "0.5 0.3 0.2"), ([0, 0, 1], "0.5 0.3 0.2")]),
    ("medium", "a perfect fit", [([10, 6, 4], "0.5 0.3 0.2"), ([4, 4, 4], "1/3 1/3 1/3")]),
    ("hard", "a probability of 0", [([7, 0, 2], "0.5 0 0.5"), ([7, 1, 2], "0.5 0 0.5")]),
    ("hard", "a rare cell", [([30, 19, 1], "0.6 0.399999 0.000001")]),
    ("hard", "tiny p-values", [([60, 30, 10], "0.1 0.3 0.6"), ([95, 5], "1/2 1/2"), ([150, 10], "0.25 0.75")]),
    ("hard", "factorials overflow", [([115, 52, 33], "0.5 0.3 0.2"), ([540, 1460], "0.25 0.75")]),
]
