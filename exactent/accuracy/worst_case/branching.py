"""The largest sum of a broken line over k probabilities that add up to 1, by branch and bound."""

import heapq
from collections import Counter
from functools import cache
from itertools import count, pairwise
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from exactent.accuracy.worst_case.envelope import Ceiling

MOST_BRANCHES = 2000

# A set of laws: how many cells lie between each pair of corners, which are given by their places.
Groups: TypeAlias = dict[tuple[int, int], int]
Cells: TypeAlias = list[tuple[mpq, int]]  # each p with its number of cells


class Relaxation(NamedTuple):
    """A `bound` for a set of laws, one `law` of the set, and two smaller sets that cover it, if these can help."""

    bound: mpq
    law: Cells
    branches: list[Groups]


class Largest(NamedTuple):
    """No law's error is above `bound` in size. That of `law` is about `estimate`, on the side of `ceiling`."""

    bound: mpq
    estimate: mpq
    law: Cells
    ceiling: Ceiling


class Relaxer:
    """Bounds a set of laws by the least concave function above the line, for each group of cells."""

    def __init__(self, ceiling: Ceiling) -> None:
        self.ceiling = ceiling
        self._edges = cache(self._hull_edges)

    def _hull_edges(self, first: int, last: int) -> list[tuple[mpq, int, int]]:
        """The slope and the two corners of each edge of the upper convex hull."""
        x, y, hull = self.ceiling.points, self.ceiling.heights, [first]
        for c in range(first + 1, last + 1):
            while len(hull) > 1:
                a, b = hull[-2:]
                if (y[b] - y[a]) * (x[c] - x[b]) > (y[c] - y[b]) * (x[b] - x[a]):
                    break
                hull.pop()
            hull.append(c)
        return [(mpq(y[b] - y[a], x[b] - x[a]), a, b) for a, b in pairwise(hull)]

    def bound(self, groups: Groups, slope: mpq) -> mpq:
        """It holds for every slope (rule MULTIPLIER)."""
        ceiling, rise, run = self.ceiling, int(slope.numerator), int(slope.denominator)
        total = rise * ceiling.total
        for (first, last), cells in groups.items():
            corners = zip(ceiling.points[first : last + 1], ceiling.heights[first : last + 1], strict=True)
            total += cells * max(height * run - rise * point for point, height in corners)
        return mpq(total, run << ceiling.scale)

    def relax(self, groups: Groups) -> Relaxation | None:
        """None where the set holds no law."""
        points = self.ceiling.points
        left = self.ceiling.total - sum(cells * points[first] for (first, _), cells in groups.items())
        if left < 0:
            return None
        # Each cell starts at its least p. What is left goes to the steepest edges first.
        places = {group: group[0] for group in groups}
        edges = [(*edge, group) for group in groups for edge in self._edges(*group)]
        for edge in sorted(edges, reverse=True):
            slope, a, b, group = edge
            width = points[b] - points[a]
            if left <= groups[group] * width:
                break
            left -= groups[group] * width
            places[group] = b
        else:
            return None

        # On the last edge some cells reach its end, one may stop on the way, and the others stay.
        moved, rest = divmod(left, width)
        law = Counter({points[b]: moved})
        for other, place in places.items():
            law[points[place]] += groups[other]
        law[points[a]] -= moved
        branches = []
        if rest:
            law[points[a]] -= 1
            law[points[a] + rest] += 1
            if b > a + 1:
                cut = min(range(a + 1, b), key=lambda place: abs(points[place] - points[a] - rest))
                branches = split(groups, group, moved + 1, cut)
        cells = [(mpq(point, self.ceiling.total), number) for point, number in sorted(law.items()) if number]
        return Relaxation(self.bound(groups, slope), cells, branches)


def split(groups: Groups, group: tuple[int, int], rank: int, cut: int) -> list[Groups]:
    """The group's cell of this rank, counted from its largest, is at the cut or above, or else below (rule BRANCH)."""
    branches = []
    for narrower, cells in (((cut, group[1]), rank), ((group[0], cut), groups[group] - rank + 1)):
        branch = Counter(groups)
        branch[group] -= cells
        branch[narrower] += cells
        branches.append(dict(+branch))
    return branches


def largest_sum(ceilings: list[Ceiling], k: int, gap: mpq, most_branches: int = MOST_BRANCHES) -> Largest:
    """Branches until the bound is within a relative `gap` of a law's estimate, or can fall no further."""
    waiting: list[tuple[mpq, int, Relaxer, Relaxation]] = []
    order, found = count(), []

    def add(relaxer: Relaxer, groups: Groups) -> None:
        if (relaxation := relaxer.relax(groups)) is not None:
            heapq.heappush(waiting, (-relaxation.bound, next(order), relaxer, relaxation))
            found.append((relaxer.ceiling.estimate(relaxation.law), relaxation.law, relaxer.ceiling))

    for ceiling in ceilings:
        add(Relaxer(ceiling), {(0, len(ceiling.points) - 1): k})
    for _ in range(most_branches):
        found[:] = [max(found, key=lambda candidate: candidate[0])]
        _, _, relaxer, highest = waiting[0]
        if highest.bound <= found[0][0] * (1 + gap) or not highest.branches:
            break
        heapq.heappop(waiting)
        for groups in highest.branches:
            add(relaxer, groups)
    return Largest(waiting[0][3].bound, *max(found, key=lambda candidate: candidate[0]))
