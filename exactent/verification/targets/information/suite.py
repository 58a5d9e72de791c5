"""The tables on which code for the expected and the adjusted mutual information is run."""

from random import Random

from exactent.verification.targets.information.case import Counts


def _random_labels(rows: int, columns: int, total: int, seed: int) -> Counts:
    """Python keeps `Random.random` stable."""
    table, random = [[0] * columns for _ in range(rows)], Random(seed)
    for _ in range(total):
        table[int(random.random() * rows)][int(random.random() * columns)] += 1
    return table


def _singletons(total: int) -> Counts:
    """Each labelling has only singletons, but for one pair. The two pairs differ."""
    table = [[0] * (total - 1) for _ in range(total - 1)]
    for item in range(total):
        table[max(item - 1, 0)][min(item, total - 2)] += 1
    return table


def groups() -> list[tuple[str, str, list[Counts]]]:
    """No total lies between 3e6 and 6e10, where code that lists the labels would fill the memory."""
    even = [[9900 + (7 * i * i + 13 * i * j + j) % 201 for j in range(10)] for i in range(10)]
    return [
        ("easy", "2 by 2", [[[3, 1], [1, 4]], [[10, 20], [30, 5]], [[45, 5], [15, 85]]]),
        ("easy", "unequal entropies", [[[5, 1, 0], [1, 4, 1], [2, 0, 3]], [[12, 3, 1, 4], [2, 9, 8, 1]]]),
        ("easy", "unequal entropies", [[[20, 1], [3, 7], [2, 2], [1, 9], [4, 0]]]),
        ("easy", "random labels", [_random_labels(3, 5, 60, 1), _random_labels(6, 4, 120, 2)]),
        ("medium", "equal labellings", [[[4, 0, 0], [0, 7, 0], [0, 0, 2]], [[0, 5], [9, 0]]]),
        ("medium", "a refinement", [[[3, 4, 0, 0], [0, 0, 5, 2]], [[1, 1, 1, 0, 0], [0, 0, 0, 1, 1]]]),
        ("medium", "independence", [[[1, 1], [1, 1]], [[2, 4, 6], [3, 6, 9]]]),
        ("medium", "empty rows and columns", [[[6, 0, 2], [0, 0, 0], [1, 0, 5]]]),
        ("medium", "one cluster", [[[4, 2, 3]], [[7]]]),
        ("medium", "singletons only", [[[1, 0, 0], [0, 1, 0], [0, 0, 1]], _singletons(8)]),
        ("medium", "factorials overflow", [[[90, 10], [30, 170]], _random_labels(20, 30, 2000, 3)]),
        ("hard", "large totals", [[[60_000, 50_000], [40_000, 70_000]], even]),
        ("hard", "large totals", [[[750_400, 749_600], [749_600, 750_400]], [[10**6, 2], [3, 1]]]),
        ("hard", "nearly all singletons", [_singletons(250)]),
        ("hard", "log-factorials cancel", [[[7 * 10**10, 20], [10, 3]]]),
        ("hard", "log-factorials cancel", [[[4 * 10**11, 10**11], [2 * 10**11, 3 * 10**11]]]),
    ]
