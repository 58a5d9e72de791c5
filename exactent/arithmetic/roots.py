"""Bisection, over whole numbers and over doubles. It only guides searches, so no proved bound depends on it."""

from collections.abc import Callable

_HALVINGS = 60  # more than the bits of a double


def find_edge(holding: int, failing: int, holds: Callable[[int], bool]) -> tuple[int, int]:
    """Two adjacent whole numbers, of which the first passes the test `holds` and the second does not.

    They lie between `holding`, which passes, and `failing`, which does not. Either of these may be the larger.
    """
    while abs(holding - failing) > 1:
        middle = (holding + failing) // 2
        if holds(middle):
            holding = middle
        else:
            failing = middle
    return holding, failing


def solve_increasing(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    """The point at which an increasing function equals `target`, or the nearer end if there is none."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if function(middle) < target:
            low = middle
        else:
            high = middle
    return (low + high) / 2
