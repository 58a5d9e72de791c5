"""The samples of counts on which code for an estimator is run."""

NARROW = "32-bit counts"  # a function gets these as int32, and all others as int64

# No total lies between 3e6 and 6e10: code that lists the observations then fails at once, and does not fill the memory.
GROUPS = [
    ("easy", "small samples", [[3, 7], [1, 2, 3], [4, 2, 3, 2, 4, 2, 1, 1], [12, 6, 3, 2, 1, 1, 1], [5, 5, 5, 5]]),
    ("easy", "field samples", [[48, 27, 9, 6, 2, 1], [40, 25, 20, 15], [60, 31, 14, 8, 5, 2, 2, 2, 1, 1, 1, 1]]),
    ("medium", "zeros", [[4, 0, 2, 0, 3, 1], [0, 0, 0, 1, 1, 5], [20, 9, 2, 1, *[0] * 20], [0, 30, 12, 7]]),
    ("medium", "singletons only", [[1, 1], [1] * 10, [1] * 500]),
    ("medium", "no doubletons", [[9, 5, 3, 1, 1, 1], [9, 5, 3, 1]]),
    ("medium", "no singletons", [[9, 5, 2, 2], [2] * 6]),
    ("medium", "one species", [[10], [0, 25, 0], [1]]),
    ("medium", "a long tail", [[300 // rank for rank in range(1, 301)], [990, 5, 3, 1, 1]]),
    ("hard", "large counts", [[60_000, 50_000, 1000], [1_500_000, 900_000, 4000, 30, 2, 1, 1]]),
    ("hard", NARROW, [[60_000, 50_000, 1000], [2_000_000_000] * 20 + [1_500_000_000] * 20]),
    ("hard", "counts past 2^31", [[2**31 + 1, 2**32 + 3, 2**35 + 5, 2**36 + 7], [7 * 10**10, 3 * 10**10, 2, 1, 1]]),
    ("hard", "counts past 2^53", [[2**53 + 1, 2**54 + 3, 2**55 + 5], [3 * 10**18, 10**18, 2, 1, 1]]),
    ("hard", "the unseen part cancels", [[500, 300, 1, *[2] * 20], [5000, 3000, 1, 1, *[2] * 30]]),
    ("hard", "a share near 1 cancels", [[10**6, 2, 1], [10**13, 2, 1], [2**53 + 1, 1]]),
]
