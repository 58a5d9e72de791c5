"""The two bounds on the largest error at one n."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from gmpy2 import mpq

from exactent.accuracy.worst_case.branching import Cells, largest_sum
from exactent.accuracy.worst_case.envelope import ceilings, chord_corners, corners_within
from exactent.accuracy.worst_case.pieces import Stretch, cut_range
from exactent.accuracy.worst_case.problem import WorstCaseProblem
from exactent.accuracy.worst_case.short_law import law_text, short_law
from exactent.accuracy.worst_case.target import ENTROPY
from exactent.arithmetic.decimals import round_decimal, wide_context
from exactent.arithmetic.interval import rough_log2
from exactent.exact.quantities import MomentProblem
from exactent.laws.law import Law
from exactent.progress import report_estimate

GAP = mpq(1, 1000)  # the relative distance between the bounds that is aimed at

_TRIAL_BITS = 8
_SIZE_OF_NOTHING = mpq(1, 2**200)  # the size that is assumed where the trial laws' errors cannot be told from 0
_COARSE_CHORDS = 4
_MOST_ROUNDS = 3
_SECONDS_AT_100_BITS = 0.12


class ErrorBounds(NamedTuple):
    """The error of `law` is at least `lower` in size, and that of no law is above `upper`."""

    lower: Decimal
    upper: Decimal
    law: str


def bound_error(problem: WorstCaseProblem, gap: mpq = GAP) -> ErrorBounds:
    digits = len(str(int(1 / gap))) + 2
    if problem.most == problem.least or problem.k == 1:
        return _of_one_law(problem, f"uniform:{problem.k}", digits)
    if problem.estimator.record.has_convex_bias and problem.target is ENTROPY and problem.n * problem.least >= 1:
        return _of_one_law(problem, _extreme_law(problem, problem.least), digits)  # rule CONVEX

    # The tolerances are shares of the answer, whose size a trial law tells at first.
    size = trial = _trial_size(problem)
    seconds = _SECONDS_AT_100_BITS * max(-rough_log2(size) / 100, 1) ** 3
    report_estimate(seconds, "take a lower order, or a smaller least expected count")
    stretches = cut_range(problem, size * gap / 16)
    size = max(size, _coarse_size(problem, stretches, size) / 2)
    for _ in range(_MOST_ROUNDS):
        allowed = size * gap / 4
        corners = [corner for stretch in stretches for corner in corners_within(problem, stretch, allowed)]
        largest = largest_sum(ceilings(problem, corners, allowed), problem.k, gap * 3 / 4)
        if not trial / 2 <= largest.estimate < size * 3 / 4:
            break
        size = largest.estimate

    law = short_law(problem, largest, abs(largest.estimate) * gap / 16)
    lower = problem.error_size(Law(law), 4 * digits).rational_ends()[0]
    return ErrorBounds(round_decimal(lower, digits, "down"), round_decimal(largest.bound, digits, "up"), law)


def _of_one_law(problem: WorstCaseProblem, law: str, digits: int) -> ErrorBounds:
    if problem.target is not ENTROPY:
        lower, upper = problem.error_size(Law(law), 4 * digits).rational_ends()
        return ErrorBounds(round_decimal(lower, digits, "down"), round_decimal(upper, digits, "up"), law)
    # A bias may lie below MPFR's range.
    (bias,) = MomentProblem(problem.estimator, Law(law), problem.n).certified(["bias"], digits)
    sizes = sorted([bias.lower.copy_abs(), bias.upper.copy_abs()])
    down, up = wide_context(digits), wide_context(digits)
    down.rounding, up.rounding = ROUND_FLOOR, ROUND_CEILING
    return ErrorBounds(Decimal(0) if bias.lower <= 0 <= bias.upper else down.plus(sizes[0]), up.plus(sizes[1]), law)


def _extreme_law(problem: WorstCaseProblem, small: mpq) -> str:
    """All cells but one have this small probability."""
    cells: Cells = [(small, problem.k - 1), (1 - (problem.k - 1) * small, 1)]
    return law_text(cells, problem.n)


def _trial_size(problem: WorstCaseProblem) -> mpq:
    """The larger error of two laws: one whose small cells have the least p, and one where they are seldom seen."""

    def error_of(small: mpq) -> mpq:
        return problem.error_size(Law(_extreme_law(problem, small)), _TRIAL_BITS).rational_ends()[0]

    # Together they stay rare, so that the large cell's count varies little and costs little.
    small = min(mpq(1, 2 * problem.n), mpq(1, 1000 * problem.k))
    size = error_of(problem.least) if problem.least else mpq(0)
    if small > problem.least:
        size = max(size, error_of(small))
    return size or _SIZE_OF_NOTHING


def _coarse_size(problem: WorstCaseProblem, stretches: list[Stretch], size: mpq) -> mpq:
    """An estimate of the answer from a few chords, since a size that is much too small would ask for very many."""
    corners = [corner._replace(margin=mpq(0)) for part in stretches for corner in chord_corners(part, _COARSE_CHORDS)]
    return largest_sum(ceilings(problem, corners, size), problem.k, mpq(1, 2), most_branches=20).estimate
