"""How much work each route may do at a given effort. Work is counted, not timed, so seconds are nominal."""

from typing import NamedTuple

LEAST_EFFORT = 0.01
MOST_EFFORT = 1000
LESS_EFFORT = "ask for fewer --digits, or less --effort"

# Upper limits at any effort. At these limits a route uses up to about 3 GB.
MOST_RATIONAL_SECONDS = 15.0
MOST_PATTERNS = 1e7
MOST_OUTCOMES = 1.44e8
MOST_BINOMIAL_SECONDS = 30.0

_TABLE_SHARE = 0.25
_TABLE_SHARE_OF_OUTCOMES = 1 / 9


class Allowance(NamedTuple):
    effort: float
    rational_seconds: float
    patterns: float  # of collisions; a million take about 2 s
    outcomes: float  # that a listing tries; a million take about 0.1 s
    binomial_seconds: float
    fourier_seconds: float  # for each band of thresholds
    least_digits: int  # until a tail has this many digits, the Fourier route may do extra work

    @classmethod
    def at(cls, effort: float) -> "Allowance":
        return cls(
            effort=effort,
            rational_seconds=min(3 * effort, MOST_RATIONAL_SECONDS),
            patterns=min(1.5e6 * effort, MOST_PATTERNS),
            outcomes=min(3.6e7 * effort, MOST_OUTCOMES),
            binomial_seconds=min(4 * effort, MOST_BINOMIAL_SECONDS),
            fourier_seconds=4 * effort,
            least_digits=3,
        )

    @classmethod
    def for_table(cls, effort: float) -> "Allowance":
        """For a table that asks about several bands of thresholds, and needs few digits."""
        outcomes = cls.at(effort * _TABLE_SHARE_OF_OUTCOMES).outcomes
        return cls.at(effort * _TABLE_SHARE)._replace(effort=effort, outcomes=outcomes, least_digits=0)
