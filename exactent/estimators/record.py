"""All that the package knows about one estimator."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.scaled import Scaled
from exactent.estimators.terms.setting import Setting
from exactent.laws.law import Law
from exactent.laws.tally import Tally


class Index(Enum):
    """The kind of index that is estimated. Each is an increasing function of the Renyi entropy R of some order q."""

    ENTROPY = "entropy"  # R itself; Shannon's at q = 1
    TSALLIS = "Tsallis entropy"  # (1 - exp((1 - q) R)) / (q - 1)
    HILL = "Hill number"  # exp(R): an effective number of species


class Parameter(NamedTuple):
    """The number after the colon in a name such as "renyi:2". It is at least 1e-30, unless `takes_ends`."""

    letter: str
    most: int
    is_order: bool = False  # whether it is the order q
    takes_ends: bool = False  # whether it may also be 0 or inf
    same_as: tuple[tuple[int, str], ...] = ()  # the values at which this is another estimator


@dataclass(frozen=True)
class Record:
    """An estimator has either a `term`, which makes it a sum over cells with exact moments, or a `value`. In nats."""

    name: str
    source: str
    term: Callable[[Setting], Any] | None = None
    value: Callable[[Tally, Any, int], Interval] | None = None  # of a sample, the parameter and the bits
    parameter: Parameter | None = None

    # What it estimates.
    index: Index = Index.ENTROPY
    order: int = 1

    # What it needs, and where its value is exactly 0, which no enclosure would show.
    least_n: int = 1
    needs_counts: bool = True  # the proportions alone do not give its value
    uses_empty_cells: bool = False
    allows_for_unseen: bool = False  # it estimates the share of the species that the sample missed
    zero_for_one_species: bool = False
    zero_for_one_cell: bool = False
    proved: bool = True

    # Special formulas, where the general way would be slow or would not end.
    unbiased: bool = False
    bias_may_vanish: bool = False  # for some law and n, with no formula to say so
    has_convex_bias: bool = False  # |bias| is a convex function of the law where every n p >= 1 (rule CONVEX)
    # Of a law, n, the bits and the quantities wanted: those that it has. Rule NEARBY-LAW has to hold for each.
    moments: Callable[[Law, int, int, Collection[str]], dict[str, Scaled]] | None = None
    in_doubles: Callable[[Any, int, int, Any], Any] | None = None  # of samples in rows, n, k and the parameter

    # Estimates that choose the first precision. No bound rests on them.
    bias_power: int = 1  # the bias falls as n^-bias_power
    flatness: Callable[[Law, int, Any], float] | None = None  # log2 of how many times less than the plug-in it varies
