"""Moments from every outcome of the multinomial, with exact probabilities."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from gmpy2 import lcm, mpq, mpz

from exactent.arithmetic.interval import Interval, log_of
from exactent.engines.common.sizes import rough_sizes
from exactent.errors import LimitError
from exactent.estimators.terms.algebra import CellTerm
from exactent.laws.law import Law, weights_of
from exactent.progress import report_progress

MAX_OUTCOMES = 3_000_000
MAX_PROBABILITY_BITS = 10**10  # the exact probabilities of all outcomes together


def check_enumeration(law: Law, n: int, bits: int) -> None:
    """Refuse a law and n with too many outcomes."""
    k, (cells, total) = law.support, weights_of(law)
    outcomes = math.comb(n + k - 1, n) if min(n, k - 1) < 30 else math.inf
    length = n * max(total.numerator.bit_length(), cells[0][0].denominator.bit_length()) + 20 * bits
    if outcomes > MAX_OUTCOMES or outcomes * length > MAX_PROBABILITY_BITS:
        raise LimitError(
            f"enumerating n = {n} draws from {k} cells exceeds the limit of {MAX_OUTCOMES:,} outcomes "
            f"or {MAX_PROBABILITY_BITS:.0e} bits of exact probabilities; use method 'auto'"
        )


def partition_weights(law: Law, n: int) -> tuple[dict[tuple[int, ...], mpz], mpz]:
    """The weight of each sorted tuple of positive counts, and the total. The entropy depends only on that tuple."""
    cells, _ = weights_of(law)
    common = lcm(1, *(weight.denominator for weight, _ in cells))
    weights = [mpz(weight * common) for weight, count in cells for _ in range(count)]
    states: dict[tuple[int, ...], mpz] = {(): mpz(1)}
    for index, weight in enumerate(weights, 1):
        report_progress("cells", index, len(weights))
        following: dict[tuple[int, ...], mpz] = defaultdict(mpz)
        for counts, mass in states.items():
            left = n - sum(counts)
            if index == len(weights):
                following[_with(counts, left)] += mass * weight**left
                continue
            for x in range(left + 1):
                following[_with(counts, x)] += mass
                mass = mass * weight * (left - x) // (x + 1)  # C(left, x) weight^x
        states = following
    return states, sum(weights) ** n


def _with(counts: tuple[int, ...], x: int) -> tuple[int, ...]:
    return tuple(sorted((*counts, x))) if x else counts


def enclose_enumerated(law: Law, n: int, bits: int, count: int) -> list[Interval]:
    """The first `count` of the plug-in's mean and its second, third and fourth central moments, in nats."""
    check_enumeration(law, n, bits)
    bits += 3 * n.bit_length() + 32 - int(rough_sizes(law, n)[1])
    return _moments(law, n, lambda x: log_of(mpq(n, x or n), bits) * mpq(x, n), bits, count)


def enclose_enumerated_sum(term_at: Callable[[int], CellTerm], law: Law, n: int, bits: int) -> list[Interval]:
    """The mean and the variance of a sum over cells, whose term `term_at(bits)` gives."""
    check_enumeration(law, n, bits)
    bits += 3 * n.bit_length() + 32
    return _moments(law, n, partial(term_at(bits).at, bits=bits), bits, 2)


def _moments(law: Law, n: int, term: Callable[[int], Interval], bits: int, count: int) -> list[Interval]:
    states, total = partition_weights(law, n)
    values = {x: term(x) for x in {0}.union(*states)}
    zero, whole = Interval.of(0, bits), Interval.of(total, bits)
    outcomes = []
    for counts, mass in states.items():
        of_empty_cells = values[0] * (law.k - len(counts))
        outcomes.append((Interval.of(mass, bits) / whole, sum(map(values.__getitem__, counts), of_empty_cells)))
    mean = sum((p * value for p, value in outcomes), zero)
    return [mean, *(sum((p * (x - mean) ** power for p, x in outcomes), zero) for power in range(2, count + 1))]
