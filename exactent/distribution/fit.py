"""The exact test of fit by the G statistic."""

import math
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple

from gmpy2 import mpq

from exactent.arithmetic.certain_digits import as_texts, has_digits, with_certain_digits
from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval, Rational
from exactent.arithmetic.precision import bits_for, check_digits
from exactent.distribution.model_bounds import chi_square_above
from exactent.distribution.pairing import Cells, pair_cells, read_counts, read_law
from exactent.distribution.tails import TAIL_DIGITS, check_effort
from exactent.engines.tails.dispatch import TailSolver
from exactent.engines.tails.limits import check_reach
from exactent.engines.tails.listing import deviance_tails
from exactent.engines.tails.logsum import BITS, LogSum
from exactent.engines.tails.statistic import Statistic
from exactent.laws.law import Law, LawLike
from exactent.laws.listed import exact_sum
from exactent.reporting.results import Tabular

_CHI_SQUARE_DIGITS = 10
_LRE_DECIMALS = 2


@dataclass(frozen=True, repr=False)
class FitTest(Tabular):
    """`p_value` is certified, and lies from `p_lower` to `p_upper`. `rows` holds the one row of the command.

    `p_chi_square` is the usual approximation, with `df` degrees of freedom. `chi_square_lre` is its number of right
    digits, with the decimals that are certain, or None where the exact p-value is 0 or is not known well enough.
    """

    proved: ClassVar[bool] = True

    statistic: float
    p_value: Certified
    df: int
    p_chi_square: Certified
    chi_square_lre: float | None

    @property
    def p_lower(self) -> Decimal:
        return self.p_value.lower

    @property
    def p_upper(self) -> Decimal:
        return self.p_value.upper


def fit_test(
    counts: Any, law: LawLike, *, digits: int = TAIL_DIGITS, effort: float = 1, weights: bool = False
) -> FitTest:
    """The exact test of whether `counts` were drawn from `law`, by G = 2 sum x ln(x / np).

    The p-value is the probability of a G at least as large as the one observed; ties are decided exactly. For a
    uniform law G = 2 n (ln k - H), so this is the test by the entropy.

    Args:
        counts: One whole number for each cell of the law, in the law's order, zeros included. If both are mappings
            or pandas Series with names, cells pair by name.
        law: A family such as "uniform:6", or counts or probabilities. It is given beforehand, not fitted.
        digits: The significant digits to aim at, as in `cdf`.
        effort: Multiplies the work allowed, as in `cdf`.
        weights: Take numbers in `law` that are not whole, and do not sum to 1, as weights.

    >>> import exactent
    >>> peas = exactent.fit_test([315, 108, 101, 32], "9,3,3,1")
    >>> print(peas.p_value, peas.p_chi_square, peas.chi_square_lre)
    0.9261321427 0.9242519040 2.69
    """
    digits, effort = check_digits(digits), check_effort(effort)
    return fit_sample(pair_sample(read_counts(counts), *read_law(law, weights=weights)), digits=digits, effort=effort)


class PairedSample(NamedTuple):
    """`cells` says how many of the law's cells have each pair (count, weight)."""

    law: Law
    n: int
    cells: Counter[tuple[int, Rational]]
    notices: list[str]

    @property
    def is_impossible(self) -> bool:
        return any(count and not weight for count, weight in self.cells)


def pair_sample(counts: Cells, law: Law, weights: Cells) -> PairedSample:
    """Refuses a sample that cannot be tested. `weights` are the law's, in the user's order."""
    pairs, notices = pair_cells(counts, weights)
    sample = PairedSample(law, sum(counts.values), Counter(pairs), [*law.notices, *notices])
    if not sample.is_impossible:
        check_reach(law, sample.n)
    return sample


def fit_sample(sample: PairedSample, *, digits: int, effort: float) -> FitTest:
    law, df, notices = sample.law, sample.law.support - 1, list(sample.notices)
    if sample.is_impossible:
        notices.append("a count lies in a cell of probability 0, so G is infinite and the p-value is exactly 0")
        statistic, shown, exact, approximate = math.inf, "inf", Interval.of(0, BITS), Interval.of(0, BITS)
    else:
        half, exact = _exact_tail(sample, digits, effort)
        narrow = half.enclose_relative(bits_for(max(digits, TAIL_DIGITS)) + BITS)
        statistic, approximate = float(narrow * 2), chi_square_above(df, narrow)
        shown = as_texts(with_certain_digits(narrow * 2, max(digits, TAIL_DIGITS)))["value"]
    p_value, p_chi_square = with_certain_digits(exact, digits), with_certain_digits(approximate, _CHI_SQUARE_DIGITS)
    lre, texts = _certain_lre(approximate, exact), as_texts(p_value)
    row = {"law": law.name, "k": law.k, "n": sample.n, "statistic": shown, "p_value": texts["value"]}
    row |= {"p_lower": texts["lower"], "p_upper": texts["upper"], "df": df}
    row |= {"p_chi_square": as_texts(p_chi_square)["value"], "chi_square_lre": lre}
    return FitTest([row], statistic, p_value, df, p_chi_square, lre, notices=(*notices, *p_value.notices))


def _exact_tail(sample: PairedSample, digits: int, effort: float) -> tuple[LogSum, Interval]:
    """G / 2, and the probability of reaching it."""
    statistic = Statistic(sample.law, sample.n, is_deviance=True)
    solver = TailSolver(statistic, digits, effort)
    total = exact_sum([weight * repeats for (_, weight), repeats in sample.cells.items()])
    outcome = [(sample.n * mpq(weight) / total, x, repeats) for (x, weight), repeats in sample.cells.items() if weight]
    half = statistic.value(outcome)
    known = deviance_tails(statistic, half, outcome)
    return half, solver.tail(half, True, lambda tail: has_digits(tail, digits), known)


def _certain_lre(approximate: Interval, exact: Interval) -> float | None:
    if not exact.lower > 0 or (error := abs(approximate / exact - 1)).contains_zero() or not error.upper.is_finite():
        return None
    ends = (-error.log10()).rational_ends()
    for decimals in range(_LRE_DECIMALS, -1, -1):
        least, most = (int((2 * end * 10**decimals + 1) // 2) for end in ends)
        if least == most:
            return least / 10**decimals if decimals else least
    return None
