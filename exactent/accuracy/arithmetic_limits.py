"""How far Hutcheson's formulas carry in floating point, and what ends them."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, ClassVar

import gmpy2

from exactent.accuracy.lre import read_lre, relative_error, settle_accuracy
from exactent.arithmetic.interval import Interval, exact_rational, log_of
from exactent.arithmetic.precision import refine
from exactent.engines.hutcheson.floating import Arithmetic, hutcheson
from exactent.engines.plug_in import QUANTITIES, enclose
from exactent.errors import InputError, LimitError, require_choice, require_whole
from exactent.laws.law import Law, LawLike, as_doubles, as_law, nearby_law, rough_law, weights_of
from exactent.progress import listening, report_estimate, report_progress
from exactent.reporting.results import Tabular

PRECISIONS = (24, 113)
MAX_STEPS = 60_000_000  # for one run of a formula
MOST_BITS = 2000
_BISECTIONS = 12
_ARITHMETIC_SECONDS = 3  # to follow one up to MAX_STEPS
# The largest n at which Mathematica 13 gave the mean, from the paper's table.
MATHEMATICA = {
    **{"uniform:6": 400, "uniform:24": 228, "uniform:120": 151, "uniform:720": 110},
    **{"linear:6": 571, "linear:24": 283, "linear:120": 174, "linear:720": 122},
}


@dataclass(frozen=True, repr=False)
class ArithmeticLimits(Tabular):
    """`rows` has the LRE at each n and `breaks` the end of each arithmetic.

    From `underflow_n` on, (max p)^n is below the smallest normal double. `mathematica_n` is the paper's limit, if any.
    """

    breaks: list[dict[str, Any]]
    underflow_n: int
    mathematica_n: int | None

    proved: ClassVar[bool] = False  # each LRE is certified, but the n are sampled

    def remarks(self) -> list[str]:
        remarks = [f"(max p)^n underflows a double from n = {self.underflow_n}; by itself, that costs no accuracy."]
        if self.mathematica_n:
            remarks.append(f"Chagas et al. could compute the mean in Mathematica up to n = {self.mathematica_n}.")
        return [*remarks, "Each LRE is certified. Not every n was tried, so a formula may also fail at a smaller n."]

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("rows", "breaks", "underflow_n", "mathematica_n")}


def arithmetic_limits(
    law: LawLike, *, quantity: str = "mean", precisions: Sequence[int] = PRECISIONS, lre: float | str | None = None
) -> ArithmeticLimits:
    """Run Hutcheson's formula in naive doubles, in log-space doubles, and naively at each precision in bits.

    An arithmetic breaks where its result is not finite or its LRE falls below `lre`: by default, half of its digits.

    >>> import exactent
    >>> end = exactent.arithmetic_limits("1e400,1", precisions=[]).breaks[0]
    >>> end["arithmetic"], end["cause"]
    ('naive doubles', 'underflow')
    """
    law, quantity = as_law(law), require_choice("quantity", quantity, QUANTITIES[:2])
    if law.support == 1:
        raise InputError("a law of one cell has entropy 0 at every n")
    arithmetics = [Arithmetic(), Arithmetic(in_log_space=True)]
    arithmetics += [Arithmetic(require_whole("a precision", bits, 8, MOST_BITS)) for bits in precisions]
    if arithmetics[0].steps(rough_law(law), 5, quantity) > MAX_STEPS:
        raise LimitError(f"the formula has too many distinct probabilities for the limit of {MAX_STEPS:.0e} steps")
    report_estimate(_ARITHMETIC_SECONDS * len(arithmetics), "try fewer precisions")
    rows, breaks = [], []
    for done, arithmetic in enumerate(arithmetics):
        report_progress("arithmetics", done, len(arithmetics))
        target = round((arithmetic.bits or 53) * math.log10(2) / 2, 1) if lre is None else float(read_lre(lre))
        with listening(None):
            curve, end = _follow(law, quantity, arithmetic, target)
        setting = {"law": law.name, "quantity": quantity, "arithmetic": arithmetic.name}
        rows += [{**setting, "n": n, "lre": value} for n, value in curve.items()]
        breaks.append({**setting, "lre_wanted": target, **end})
    cells, total = weights_of(rough_law(law))
    decay = Interval.of(gmpy2.mpq(total) / cells[-1][0] - 1, 200).log1p()
    underflow_n = int(exact_rational((log_of(2, 200) * 1022 / decay).upper) // 1) + 1
    known = next((n for name, n in MATHEMATICA.items() if Law(name) == law), None)
    return ArithmeticLimits(rows, breaks, underflow_n, known)


def _measure(law: Law, n: int, quantity: str, arithmetic: Arithmetic) -> float | None:
    """The certified LRE, or None where the result is not finite."""
    result = hutcheson(nearby_law(law, 2 * (arithmetic.bits or 53)), n, quantity, arithmetic)
    if not gmpy2.is_finite(result):
        return None
    value, length = gmpy2.mpq(*result.as_integer_ratio()), arithmetic.bits or 53

    def attempt(bits: int) -> Any:
        return settle_accuracy(relative_error(Interval.of(value, bits), enclose(law, n, [quantity], bits)[0]), length)

    return float(refine(attempt, length + 30).lre)


def _follow(
    law: Law, quantity: str, arithmetic: Arithmetic, target: float
) -> tuple[dict[int, float | None], dict[str, Any]]:
    curve: dict[int, float | None] = {}
    held = None
    for n in (factor * 10**power for power in count() for factor in (2, 5, 10)):
        if arithmetic.steps(rough_law(law), n, quantity) > MAX_STEPS:
            return curve, {"n": None, "last_good_n": held, "cause": "none found; larger n take too long"}
        curve[n] = lre = _measure(law, n, quantity, arithmetic)
        if lre is None or lre < target:
            break
        held = n
    # Overflow has a sharp edge. Rounding errors are noisy in n, so a finer search would mean nothing.
    for _ in range(_BISECTIONS):
        if lre is not None or held is None or n - held == 1:
            break
        middle = (held + n) // 2
        found = _measure(law, middle, quantity, arithmetic)
        held, n, lre = (middle, n, lre) if found is not None and found >= target else (held, middle, found)
    curve = dict(sorted((curve | {n: lre}).items()))
    return curve, {"n": n, "last_good_n": held, "cause": _cause(law, n, quantity, arithmetic, lre)}


def _cause(law: Law, n: int, quantity: str, arithmetic: Arithmetic, lre: float | None) -> str:
    tiny = sys.float_info.min
    if not arithmetic.bits and min(as_doubles(law)[0][0], enclose(law, n, [quantity], 20)[0].upper) < tiny:
        return "underflow"
    return "overflow" if lre is None else "cancellation"
