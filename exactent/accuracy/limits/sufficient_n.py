"""The n from which an approximation keeps a number of digits."""

from dataclasses import asdict, dataclass
from itertools import count
from typing import Any, NamedTuple

from exactent.accuracy.approximations.callables import ROUNDED
from exactent.accuracy.approximations.candidates import Approximation, label_of, read_candidate, variance_notices
from exactent.accuracy.limits.margins import Margins
from exactent.accuracy.limits.search import find_end, longest_stretch
from exactent.accuracy.lre import read_lre
from exactent.engines.plug_in import SHAPE
from exactent.errors import InputError
from exactent.exact.quantities import check_quantities
from exactent.laws.law import LawLike, as_law
from exactent.laws.sizes import MAX_SIZE, MAX_SIZE_EXPONENT
from exactent.reporting.reports import printable

ROUNDING, NO_VALUE = "rounding", "no value"

_TOP = f"1e{MAX_SIZE_EXPONENT}"
_ADVICE = {
    ROUNDING: "The cause is the rounding of doubles, as far as sampling can tell; --mpmath, or series.with_mpmath in "
    "Python, shows what the formula itself keeps.",
    NO_VALUE: "The cause is that it gives no value past that n.",
}


@dataclass(frozen=True, repr=False)
class SufficientN:
    """`n` is the size from which no failure was found, or None where the approximation does not get there.

    Where a user's approximation holds only up to some size, that is `last_n`, and `cause` is "rounding" or "no value".
    """

    law: str
    quantity: str
    approximation: str
    lre: float
    n: int | None
    proved: str
    sampled: str
    last_n: int | None = None
    cause: str | None = None
    notices: tuple[str, ...] = ()

    def remarks(self) -> list[str]:
        """What the answer rests on, in sentences."""
        return [*([_ADVICE[self.cause]] if self.cause else []), f"Proved: {self.proved}.", f"Sampled: {self.sampled}."]

    def to_dict(self) -> dict[str, Any]:
        """What `exactent limits --format json` writes."""
        return asdict(self) | {"notices": list(self.notices)}

    def __repr__(self) -> str:
        digits, until = f"{self.lre:.15g} digits", f" to n = {self.last_n}" if self.last_n else ""
        verdict = f"keeps {digits} from n = {self.n}{until}" if self.n else f"does not keep {digits}"
        claim = f"{self.law}: the {self.approximation} {self.quantity} {verdict}."
        return "\n".join(map(printable, [claim, *self.remarks(), *self.notices]))


class _Range(NamedTuple):
    """The passing n at each end, and the failing ones just outside, if any."""

    first: int
    below: int | None
    last: int = MAX_SIZE
    above: int | None = None


def sufficient_n(
    law: LawLike, approximation: Approximation, lre: float | str, *, quantity: str = "mean"
) -> SufficientN:
    """The n from which an approximation's LRE stays at `lre` or more.

    The search comes down from the largest n and stops at the first failure, so a spike of the LRE below that cannot
    pass for the answer. The result says what is proved and what was only sampled. A callable that rounding or an
    overflow spoils at large n gets the range of n in which it holds.

    Args:
        law: A law.
        approximation: A name, a formula or a callable, as in `compare`. It is asked for n up to 1e50.
        lre: The digits to keep.
        quantity: What it approximates.

    >>> import exactent
    >>> exactent.sufficient_n("linear:6", "H - (k - 1)/(2*n)", 4).n
    16...
    """
    law, target = as_law(law), read_lre(lre)
    (quantity,) = check_quantities(quantity)
    candidate, label = read_candidate(approximation, [quantity]), label_of(approximation)
    margins = Margins(law, candidate, quantity, target)
    found, cause = _search(margins, 2 if quantity in SHAPE else 1)
    setting, goal = (law.name, quantity, label, float(target)), f"{float(target):.15g}"
    notices = [f"{ROUNDED}, so its digits may end with theirs; use the functions of mpmath or NumPy"] * margins.rounded
    if found is not None and (found.above is None or cause):
        last = found.last if cause else None
        return SufficientN(*setting, found.first, *_grounds(margins, found, goal), last, cause, tuple(notices))
    sampled = "nothing else" if len(margins) == 1 else f"no range in which it holds was found among {len(margins)} n"
    if found is not None:
        sampled = f"it holds from n = {found.first} to n = {found.last}, and is lost again after that"
    proved = f"the LRE is below {goal} at n = {_TOP}, the largest n"
    if MAX_SIZE in margins.errors.keys() | margins.undecided:
        proved = f"nothing at n = {_TOP}: {margins.errors.get(MAX_SIZE, 'the LRE cannot be told from ' + goal)}"
    largest = max(margins.keys() - margins.errors.keys())
    notices += variance_notices(label, candidate, law, largest) if quantity == "mean" else []
    return SufficientN(*setting, None, proved, sampled, None, cause, tuple(notices))


def _search(margins: Margins, least: int) -> tuple[_Range | None, str | None]:
    """The range that holds, and what ends it or keeps it from existing, where that is not the approximation's error."""
    top = None
    if margins[MAX_SIZE] >= 0:
        top = _Range(*find_end(margins, MAX_SIZE, least))
        if top.below is None or not margins.is_rounding(top.below):
            return top, None
    elif not callable(margins.candidate) and MAX_SIZE not in margins.errors:
        return None, None
    stretch = longest_stretch(margins, least)
    if len(margins.errors) == len(margins):
        raise InputError(f"the approximation gave no value at any n: {margins.errors[min(margins)]}")
    if top is not None and (len(stretch) < 2 or stretch[-1] == MAX_SIZE):
        return _Range(*find_end(margins, MAX_SIZE, least, noisy=True)), None
    if len(stretch) < 2:  # one n alone may be a spike
        return None, ROUNDING if margins.is_rounding(max(margins, key=margins.__getitem__)) else None
    inside = max(stretch, key=margins.__getitem__)
    last, above = find_end(margins, inside, MAX_SIZE, noisy=True)
    cause = NO_VALUE if above in margins.errors else ROUNDING if above and margins.is_rounding(above) else None
    return _Range(*find_end(margins, inside, least, noisy=True), last, above), cause


def _grounds(margins: Margins, found: _Range, goal: str) -> tuple[str, str]:
    """What is proved, and what is only sampled."""
    unbroken = next(n for n in count(found.first) if n == found.last or n + 1 not in margins)
    start = f"every n from {found.first} to {unbroken}" if unbroken > found.first + 1 else f"n = {found.first}"
    ends = " and ".join(margins.failure_text(n) for n in (found.below, found.above) if n)
    ends = ends.replace(" and below it at ", " and at ") if ends.startswith("below") else ends
    proved = f"the LRE is at least {goal} at {start}" + f" and at n = {found.last}" * bool(found.above)
    others = sum(unbroken < n <= found.last for n in margins)
    sampled = f"it also holds at {others} larger n, up to {found.last if found.above else _TOP}"
    return proved + f", and {ends}" * bool(ends), f"{sampled}; between these it is not proved"
