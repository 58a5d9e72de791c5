"""The result of `sufficient_n`."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from exactent.errors import printable

ROUNDING, NO_VALUE = "rounding", "no value"

_ADVICE = {
    ROUNDING: "The cause is the rounding of doubles, as far as sampling can tell; --mpmath, or series.with_mpmath in "
    "Python, shows what the formula itself keeps.",
    NO_VALUE: "The cause is that it gives no value past that n.",
}


class Finding(NamedTuple):
    """What a proof or a search found, with the fields of `SufficientN`."""

    n: int | None
    proved: str
    sampled: str = ""
    last_n: int | None = None
    cause: str | None = None
    proved_for_all_larger_n: bool = False


def size_text(n: int) -> str:
    """A large power of 10 as 1e50, and any other n in full."""
    zeros = len(str(n)) - 1
    return f"1e{zeros}" if zeros > 5 and n == 10**zeros else str(n)


@dataclass(frozen=True, repr=False)
class SufficientN:
    """`n` is the size from which the approximation keeps its digits, or None where it does not get there.

    `proved_for_all_larger_n` says that this answer is proved with no upper end: the LRE is at least `lre` at every
    size from `n` on; or, where `n` is None, below it at every large size. Otherwise the sentences `proved` and
    `sampled` say how much is known.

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
    proved_for_all_larger_n: bool = False
    estimator: str = "plug-in"

    def remarks(self) -> list[str]:
        """What the answer rests on, in sentences."""
        remarks = [_ADVICE[self.cause]] if self.cause else []
        remarks.append(f"Proved: {self.proved}.")
        if self.sampled:
            remarks.append(f"Sampled: {self.sampled}.")
        return remarks

    def to_dict(self) -> dict[str, Any]:
        """What `exactent limits --format json` writes."""
        return asdict(self) | {"notices": list(self.notices)}

    def __repr__(self) -> str:
        digits, until = f"{self.lre:.15g} digits", f" to n = {self.last_n}" if self.last_n else ""
        verdict = f"keeps {digits} from n = {self.n}{until}" if self.n else f"does not keep {digits}"
        if not self.proved_for_all_larger_n:
            verdict += ", as far as is known"
        whose = "" if self.estimator == SufficientN.estimator else f" of {self.estimator}"
        claim = f"{self.law}: the {self.approximation} {self.quantity.replace('_', ' ')}{whose} {verdict}."
        return "\n".join(map(printable, [claim, *self.remarks(), *self.notices]))
