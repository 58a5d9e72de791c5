"""The exact goodness-of-fit test of counts against a law."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple

from exactent.arithmetic.certain_digits import as_texts, with_certain_digits
from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import check_digits
from exactent.distribution.model_bounds import chi_square_above
from exactent.distribution.p_value import Observation, PValue
from exactent.distribution.pairing import PairedSample, pair_sample, read_counts, read_law
from exactent.distribution.tails import TAIL_DIGITS, check_effort
from exactent.engines.tails.allowance import Allowance
from exactent.engines.tails.logsum import BITS
from exactent.engines.tails.terms import DEVIANCE, IMPROBABILITY, PEARSON, StatisticTerm
from exactent.errors import require_choice
from exactent.laws.law import LawLike
from exactent.notices import merge_notices
from exactent.reporting.results import Tabular

_CHI_SQUARE_DIGITS = 10
_LRE_DECIMALS = 2


class FitStatistic(NamedTuple):
    """The statistic by which a test of fit orders the outcomes."""

    description: str
    term: StatisticTerm
    chi_square_term: StatisticTerm  # of the statistic whose chi-square approximation is shown


STATISTICS = {
    "g": FitStatistic("G", DEVIANCE, DEVIANCE),
    "pearson": FitStatistic("Pearson's chi-square statistic", PEARSON, PEARSON),
    "probability": FitStatistic("the probability of the counts", IMPROBABILITY, DEVIANCE),
}


@dataclass(frozen=True, repr=False)
class FitTest(Tabular):
    """The result of `fit_test`. `rows` holds the one row that the command prints.

    `p_value` is certified, and lies between `p_lower` and `p_upper`; `pvalue` is SciPy's name for it. `statistic` is
    the observed value of the statistic named in `statistic_name`.

    `p_chi_square` is the usual chi-square approximation, with `df` degrees of freedom; for "probability" it is the
    approximation for G. `chi_square_lre` is its number of correct digits, or None if the exact p-value is 0 or is not
    known precisely enough.
    """

    proved: ClassVar[bool] = True

    statistic: float
    p_value: Certified
    df: int
    p_chi_square: Certified
    chi_square_lre: float | None
    statistic_name: str = "g"

    @property
    def pvalue(self) -> Certified:
        return self.p_value

    @property
    def p_lower(self) -> Decimal:
        return self.p_value.lower

    @property
    def p_upper(self) -> Decimal:
        return self.p_value.upper


def fit_test(
    counts: Any,
    law: LawLike,
    *,
    statistic: str = "g",
    digits: int = TAIL_DIGITS,
    effort: float = 1,
    weights: bool = False,
) -> FitTest:
    """The exact multinomial test of whether `counts` were drawn from `law`.

    The p-value is the probability, under the law, of counts that fit it no better than those observed, including ties.

    Args:
        counts: One whole number for each cell of the law, in the law's order, zeros included. If both are mappings
            or pandas Series with labels, cells are paired by label.
        law: A family such as "uniform:6" or "benford", a ratio such as "9:3:3:1", or counts or probabilities. It must
            be given beforehand, not fitted to the counts.
        statistic: The measure of fit, for counts x with means np. "g" is 2 sum x ln(x / np), "pearson" is
            sum (x - np)^2 / np, and "probability" is the probability of the counts themselves.
        digits: The number of significant digits to aim for, as in `cdf`.
        effort: A factor on the work allowed, as in `cdf`.
        weights: Accept numbers in `law` that are not whole and do not sum to 1, and treat them as weights.

    >>> import exactent
    >>> peas = exactent.fit_test([315, 108, 101, 32], "9:3:3:1")
    >>> print(peas.p_value, peas.p_chi_square, peas.chi_square_lre)
    0.9261321427 0.9242519040 2.69
    >>> print(exactent.fit_test([12, 3, 9, 6], "4:3:2:1", statistic="pearson", digits=5).p_value)
    0.035425
    """
    options = check_fit_options(statistic, digits, effort)
    observed, ordered = read_counts(counts), read_law(law, weights=weights, digits=options.digits)
    return fit_sample(pair_sample(observed, ordered), options)


class FitOptions(NamedTuple):
    statistic: str
    digits: int
    effort: float


def check_fit_options(statistic: object, digits: object, effort: object) -> FitOptions:
    name = require_choice("statistic", statistic.lower() if isinstance(statistic, str) else statistic, STATISTICS)
    return FitOptions(name, check_digits(digits), check_effort(effort))


def fit_sample(sample: PairedSample, options: FitOptions) -> FitTest:
    """The sample's law must have been read by `read_law` with `options.digits`."""
    law, chosen = sample.law.law, STATISTICS[options.statistic]
    df, notices = law.support - 1, list(sample.notices)
    if sample.is_impossible:
        notices.append("a count lies in a cell of probability 0, so the p-value is exactly 0")
        approximate = Interval.of(0, BITS)
        exact = PValue(approximate, effort_may_help=False)
        statistic, shown = (0.0, "0") if chosen.term is IMPROBABILITY else (math.inf, "inf")
    else:
        observation = Observation(sample, options.digits)
        exact = observation.p_value(chosen.term, Allowance.at(options.effort))
        half = observation.half_statistic(chosen.chi_square_term)
        approximate = _chi_square_p_value(df, half)
        observed = observation.probability() if chosen.term is IMPROBABILITY else half * 2
        statistic = float(observed)
        shown = as_texts(with_certain_digits(observed, max(options.digits, TAIL_DIGITS)))["value"]
    p_value = with_certain_digits(exact.enclosure, options.digits, offer_effort=exact.effort_may_help)
    p_chi_square = with_certain_digits(approximate, _CHI_SQUARE_DIGITS)
    lre, texts = _certain_lre(approximate, exact.enclosure), as_texts(p_value)
    row = {"law": law.name, "k": law.k, "n": sample.n, "statistic": shown, "p_value": texts["value"]}
    row |= {"p_lower": texts["lower"], "p_upper": texts["upper"], "df": df}
    row |= {"p_chi_square": as_texts(p_chi_square)["value"], "chi_square_lre": lre, "statistic_name": options.statistic}
    all_notices = merge_notices(notices, p_value.notices)
    return FitTest([row], statistic, p_value, df, p_chi_square, lre, options.statistic, notices=all_notices)


def _chi_square_p_value(df: int, half: Interval) -> Interval:
    if half.lower > 0 or half.is_zero():
        return chi_square_above(df, half)
    return chi_square_above(df, Interval(half.upper, half.upper, half.bits)).hull(1)  # it falls from 1 at 0


def _certain_lre(approximate: Interval, exact: Interval) -> float | None:
    if not exact.lower > 0 or (error := abs(approximate / exact - 1)).contains_zero() or not error.upper.is_finite():
        return None
    ends = (-error.log10()).rational_ends()
    for decimals in range(_LRE_DECIMALS, -1, -1):
        least, most = (int((2 * end * 10**decimals + 1) // 2) for end in ends)
        if least == most:
            return least / 10**decimals if decimals else least
    return None
