"""The samples and depths on which code for rarefaction is run."""

_FIELD = [48, 27, 9, 6, 2, 1]
_LONG_TAIL = [3000 // rank**2 for rank in range(1, 25)]
# No total lies between 3e6 and 6e10: code that lists the observations then fails at once, and does not fill the memory.
GROUPS = [
    ("easy", "small samples", [([3, 7], 4), ([1, 2, 3], 3), ([5, 5, 5, 5], 8), ([4, 2, 3, 2, 4, 2, 1, 1], 10)]),
    ("easy", "field samples", [(_FIELD, 10), (_FIELD, 30), (_FIELD, 60), ([12, 6, 3, 2, 1, 1, 1], 13)]),
    ("medium", "zeros", [([4, 0, 2, 0, 3, 1], 5), ([0, 30, 12, 7, 1], 20)]),
    ("medium", "extreme depths", [(_FIELD, 1), (_FIELD, 2), (_FIELD, 92), (_FIELD, 93), ([900, 95, 4, 1, 0], 990)]),
    ("medium", "one species", [([10], 4), ([0, 25, 0], 7)]),
    ("medium", "singletons only", [([1] * 12, 5)]),
    ("medium", "binomials overflow", [([700, 380, 17, 2, 1], 550), (_LONG_TAIL, 500)]),
    ("hard", "large counts", [([60_000, 50_000, 1000, 3], 1000), ([1_500_000, 900_000, 4000, 30, 2, 1], 200)]),
    ("hard", "a rare species", [([10**6, 2, 1], 100)]),
    ("hard", "log-factorials cancel", [([7 * 10**10, 3 * 10**10, 10**9], 100), ([2**53 + 1, 2**52, 2**48], 50)]),
]
