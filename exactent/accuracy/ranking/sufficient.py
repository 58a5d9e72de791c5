"""The n from which an estimator's rmse stays within a limit: proved for the plug-in, and sampled for the others."""

import math
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from exactent.accuracy.all_n.claims import RmseClaim
from exactent.accuracy.all_n.proof import Prover, Stop
from exactent.accuracy.search import Margins, find_end
from exactent.arithmetic.interval import Interval, rough_log2
from exactent.arithmetic.precision import refine
from exactent.exact.quantities import MomentProblem

TOP_EXPONENT = 18
USUAL_TRIES = 30

_FIRST_BITS, _TIE_BITS = 16, 300
_SHORTEST_STEP, _LONGEST_STEP = 0.12, 3.0  # in decades


class _RmseMargins(Margins):
    """About log10 of the limit over the rmse. It is 0 for what cannot be told from a tie."""

    consecutive, nearby, dip_parts = 16, 0, 1000

    def __init__(self, problem: MomentProblem, limit: mpq) -> None:
        self._problem, self._limit = problem, limit

    def step(self, n: int, margin: float) -> float:
        return min(max(self[n], _SHORTEST_STEP), _LONGEST_STEP)  # an error seldom grows faster than 1/n

    def measure(self, n: int) -> float:
        def attempt(bits: int) -> float | None:
            (rmse,) = replace(self._problem, n=n).enclose(["rmse"], bits)
            if rmse.interval.is_zero():
                return math.inf
            ratio = rmse.at(0) / self._limit
            if ratio.lower <= 1 <= ratio.upper:
                return 0.0 if bits > _TIE_BITS else None
            log_rmse = float(Interval(rmse.interval.upper, rmse.interval.upper, 80).log10()) + rmse.exponent
            size = max(abs(rough_log2(self._limit) * math.log10(2) - log_rmse), 1e-300)
            return -size if ratio.lower > 1 else size

        is_closing_in = any(abs(margin) < 3e-4 and n < 2 * other < 4 * n for other, margin in self.items())
        return refine(attempt, _FIRST_BITS + (n.bit_length() if is_closing_in else 0))


def sufficient_size(problem: MomentProblem, limit: mpq) -> dict[str, Any]:
    """The answer "n", or None where the limit is not met at the top, with what is "proved" and what is "sampled"."""
    margins = _RmseMargins(problem, limit)
    first = _proved_start(problem, limit, margins) if problem.estimator.is_plug_in else None
    if first is None:
        return _sampled(margins, problem.estimator.record.least_n) | {"proved_for_all_larger_n": False}
    proved = f"target met at every n >= {first}"
    if first > 1:
        proved += f", and not at {first - 1}"
    return {"n": first, "proved": proved, "sampled": "", "proved_for_all_larger_n": True}


def _proved_start(problem: MomentProblem, limit: mpq, margins: Margins) -> int | None:
    """None where the proof does not close."""
    prover = Prover(RmseClaim(problem.law, limit, problem.base, lambda n: margins[n] >= 0))
    tail = prover.tail()
    if tail is None or not tail.holds:
        return None
    stop, n = prover.scan(tail.first - 1, 1)
    has_tie = 0 in margins.values()
    return None if stop is Stop.OPEN or has_tie else n + 1


def _sampled(margins: Margins, least: int) -> dict[str, Any]:
    top = 10**TOP_EXPONENT
    if margins[top] < 0:
        return {"n": None, "proved": f"target not met at n = 1e{TOP_EXPONENT}", "sampled": ""}
    first, failing = find_end(margins, top, least)
    unbroken = margins.unbroken_from(first, top)
    proved = f"target met from n = {first} to {unbroken}" if unbroken > first else f"target met at n = {first}"
    if failing is not None:
        proved += f", and not at {failing}"
    for n in range(first, unbroken + 1):
        if margins[n] == 0:
            proved += f"; at {n} the rmse is too close to it to decide"
    sampled = f"also met at {sum(n > unbroken for n in margins)} larger n, up to 1e{TOP_EXPONENT}"
    return {"n": first, "proved": proved, "sampled": sampled}
