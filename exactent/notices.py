"""How a result carries notices: as its attribute `notices`, a tuple of sentences in which each stands once."""

from collections.abc import Iterable
from itertools import chain


def merge_notices(*groups: Iterable[str]) -> tuple[str, ...]:
    """The notices of all groups, in their order and without repeats."""
    return tuple(dict.fromkeys(chain(*groups)))
