import math

import pytest

from exactent.arithmetic.roots import find_edge, solve_increasing


def test_an_edge_is_found_from_either_side():
    root = math.isqrt(2 * 10**60)
    assert find_edge(0, 10**50, lambda n: n * n <= 2 * 10**60) == (root, root + 1)
    assert find_edge(10**50, 0, lambda n: n * n > 2 * 10**60) == (root + 1, root)


def test_a_root_or_else_the_nearer_end():
    assert solve_increasing(math.exp, 2, 0, 1) == pytest.approx(math.log(2), rel=1e-15)
    assert solve_increasing(math.exp, 5, 0, 1) == pytest.approx(1)
