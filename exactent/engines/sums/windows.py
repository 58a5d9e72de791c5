"""A cell of small variance, or with a user's term: exact sums over the window of its likely counts."""

from operator import mul

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Interval
from exactent.arithmetic.polynomial import taylor_shift
from exactent.engines.common.windows import binomial_window
from exactent.engines.sums.cell import Cell, SlidingTable
from exactent.engines.sums.plan import SumPlan


def window_cell(plan: SumPlan, weight: mpz, table: SlidingTable, orders: int) -> Cell:
    """F is the table times the window's weights divided by the true probabilities (rule REWEIGHTED)."""
    n, total, scale = plan.sample.n, plan.sample.total, plan.scale
    window = binomial_window(n, weight, total, plan.weight_bits)
    values, radius = table.over(window.start, window.stop)
    weighted, mass = list(map(mul, window.weights, values)), sum(window.weights)
    rounding, loss = Interval.of(mpq(radius, 1 << scale), 53), Interval.of(mpq(window.deficit, mass), 53)
    size, unit = plan.bound + rounding, Interval.of(mass << scale, scale)

    # The moments of F are the window's own averages, apart from a factor near 1 in its mean square.
    mean = Interval.of(sum(weighted), scale) / unit
    variance = Interval.of(0, scale)
    if plan.variance:
        square = Interval.of(sum(map(mul, weighted, values)), scale) / Interval.of(mass << 2 * scale, scale)
        variance = square.widened(2 * loss * (1 + loss) * size**2) - mean**2
    coefficients, divisor = [], unit
    for r, value in enumerate(krawtchouk_sums(weighted, window.start, n, weight, total, orders)):
        divisor *= (n - r) * (total - weight)
        coefficients.append(Interval.of(value, scale) / divisor)
    return Cell(
        mean=mean.widened(rounding + 2 * loss * size),
        variance=variance,
        coefficients=coefficients,
        complete=orders == n,
        distance=rounding + loss.sqrt() * size,
        size=(1 + loss) * size,
    )


def krawtchouk_sums(values: list[mpz], start: int, n: int, weight: mpz, total: mpz, orders: int) -> list[mpz]:
    """The exact sums of values[x - start] total^r K_r(x) for r = 1 to `orders`, with K_r monic for p = weight/total."""
    if not orders:
        return []
    # For each r, row[j] is the sum with C(x - start, j) as a further factor. For r = 0 that is a Taylor shift.
    row = taylor_shift(values, orders + 1)
    row += [mpz(0)] * (orders + 1 - len(row))
    sums, before = [], [mpz(0)] * len(row)
    for r in range(orders):
        # The recurrence of K_r. A factor y = x - start turns C(y, j) into (j + 1) C(y, j + 1) + j C(y, j).
        offset = start * total - n * weight - r * (total - 2 * weight)
        back = r * (n - r + 1) * weight * (total - weight)
        following = [
            ((j + 1) * row[j + 1] + j * row[j]) * total + offset * row[j] - back * before[j] for j in range(orders - r)
        ]
        before, row = row, following
        sums.append(row[0])
    return sums
