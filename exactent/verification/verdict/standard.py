"""What a value has to reach to count as correct."""

from typing import NamedTuple

from gmpy2 import mpq

from exactent.accuracy.lre import read_lre

DEFAULT_MIN_LRE = 6
FEWEST_DIGITS = 3  # from a function or a program; with fewer, wrong code is too often right by chance


class Standard(NamedTuple):
    """A strict standard takes nothing below `min_lre`.

    Any other also takes a value that is right to all the digits that it prints, if those are at least `fewest_digits`,
    and one that is off only by the rounding of doubles.
    """

    min_lre: mpq
    strict: bool
    fewest_digits: int = 1


def read_standard(min_lre: float | str | None, *, of_code: bool = False) -> Standard:
    """An LRE that the user states is strict. A table is allowed shorter values than code that we run."""
    if min_lre is not None:
        return Standard(read_lre(min_lre), strict=True)
    return Standard(mpq(DEFAULT_MIN_LRE), strict=False, fewest_digits=FEWEST_DIGITS if of_code else 1)
