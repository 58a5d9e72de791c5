"""The n from which an approximation keeps a number of digits."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from exactent.accuracy.lre import read_lre, relative_error
from exactent.accuracy.references import reference_values
from exactent.arithmetic.interval import rough_log2
from exactent.arithmetic.precision import bits_for, refine
from exactent.exact.moments import SHAPE, check_quantities
from exactent.laws.law import Law, LawLike, as_law, weights_of
from exactent.laws.sizes import MAX_SIZE, MAX_SIZE_EXPONENT
from exactent.progress import listening, report_progress
from exactent.series.approximations import Approximation, approximants, check_approximation

_SPARE_DIGITS = 6  # the margins that steer the search are resolved this far
_SERIES_REGIME = 1000  # from this n p in every cell, the error follows its first terms
_FINEST_STEP, _STEP, _WIDEST_STEP = 0.01, 0.1, 0.5  # in decades


@dataclass(frozen=True, repr=False)
class SufficientN:
    """`n` is the size from which no failure was found, or None where the approximation fails even at the largest n."""

    law: str
    quantity: str
    approximation: str
    lre: float
    n: int | None
    proved: str
    sampled: str

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __repr__(self) -> str:
        verdict = (
            f"keeps {self.lre:.15g} digits from n = {self.n}" if self.n else f"does not keep {self.lre:.15g} digits"
        )
        claim = f"{self.law}: the {self.approximation} {self.quantity} {verdict}."
        return f"{claim}\nProved: {self.proved}.\nSampled: {self.sampled}."


class _Margins(dict[int, float]):
    """LRE - target at each n asked for. Its sign is proved: it is negative exactly where the target is missed."""

    def __init__(self, law: Law, approximation: Approximation, quantity: str, target: Any) -> None:
        self.law, self.approximation, self.quantity, self.target = law, approximation, quantity, target

    def __missing__(self, n: int) -> float:
        approximant = approximants(self.approximation, self.law, n, [self.quantity])[self.quantity]

        def attempt(bits: int) -> float | None:
            (reference,) = reference_values(self.law, n, [self.quantity], bits)
            error = relative_error(approximant.enclose(bits), reference)
            if error.is_zero():
                return _SPARE_DIGITS
            margin = -error.log10() - self.target
            if margin.lower >= 0:
                return min(float(margin.lower), _SPARE_DIGITS)
            return -1.0 if margin.upper < 0 else None

        with listening(None):
            self[n] = margin = refine(attempt, bits_for(int(self.target) + 1 + _SPARE_DIGITS))
        return margin


def sufficient_n(
    law: LawLike, approximation: Approximation, lre: float | str, *, quantity: str = "mean"
) -> SufficientN:
    """The n from which an approximation's LRE stays at `lre` or more.

    The search comes down from the largest n and stops at the first failure, so a spike of the LRE below that cannot
    pass for the answer. The result says what is proved and what was only sampled.
    """
    law, target = as_law(law), read_lre(lre)
    (quantity,) = check_quantities(quantity)
    check_approximation(approximation, [quantity])
    margins = _Margins(law, approximation, quantity, target)
    passing, failing = _descend(law, margins, 2 if quantity in SHAPE else 1)
    while passing is not None and passing - failing > 1:
        middle = (passing + failing) // 2
        passing, failing = (middle, failing) if margins[middle] >= 0 else (passing, middle)
    goal, top = f"{float(target):.15g}", f"1e{MAX_SIZE_EXPONENT}"
    if passing is None:
        proved, sampled = f"the LRE is below {goal} at n = {top}, the largest n", "nothing else"
    else:
        below = f", and below it at n = {failing}" if failing in margins else ""
        proved = f"the LRE is at least {goal} at n = {passing}{below}"
        count = sum(size > passing for size in margins)
        sampled = f"it also holds at {count} larger n, up to {top}; between these it is not proved"
    name = getattr(approximation, "__name__", None) or str(approximation)
    return SufficientN(law.name, quantity, name, float(target), passing, proved, sampled)


def _descend(law: Law, margins: _Margins, least: int) -> tuple[int | None, int]:
    """The last n that passed and the first that failed, in steps that shorten as the LRE nears the target."""
    cells, total = weights_of(law)
    log_smallest = (rough_log2(cells[0][0]) - rough_log2(total)) * math.log10(2)
    passing, n, before = None, MAX_SIZE, float(_SPARE_DIGITS)
    while n >= least and margins[n] >= 0:
        report_progress("decades of n", MAX_SIZE_EXPONENT - len(str(n)), MAX_SIZE_EXPONENT)
        widest = _WIDEST_STEP if math.log10(n) + log_smallest > math.log10(_SERIES_REGIME) + _WIDEST_STEP else _STEP
        # The error of an approximation that keeps d digits rarely grows by more than d + 5 decades in a decade of n.
        step = min(max(min(margins[n], before) / (float(margins.target) + 5), _FINEST_STEP), widest)
        passing, before, n = n, margins[n], min(int(n / 10**step), n - 1)
    return passing, max(n, least - 1)
