"""The certified moments that users ask for."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import DEFAULT_DIGITS, bits_for, certify, check_digits
from exactent.errors import require_choice
from exactent.exact.bases import BaseLike, check_base, nats_per_unit
from exactent.exact.engine import enclose_auto
from exactent.exact.enumeration import check_enumeration, enclose_enumerated
from exactent.exact.hutcheson import check_hutcheson, enclose_hutcheson
from exactent.laws.law import Law, LawLike, as_law, sample_size
from exactent.laws.sizes import SizeLike

QUANTITIES = ("mean", "variance")
METHODS = ("auto", "hutcheson", "enumerate")

_KERNELS = {"auto": enclose_auto, "hutcheson": enclose_hutcheson, "enumerate": enclose_enumerated}
_LIMITS = {"hutcheson": check_hutcheson, "enumerate": check_enumeration}


@dataclass(frozen=True)
class Moments:
    """The certified moments of the plug-in entropy of n draws from a law."""

    law: str
    k: int
    n: int
    base: str
    method: str
    mean: Certified
    variance: Certified
    notices: tuple[str, ...] = ()

    def quantities(self) -> dict[str, Certified]:
        """The moments that were computed, by name."""
        return {name: getattr(self, name) for name in QUANTITIES if getattr(self, name) is not None}

    def to_dict(self) -> dict[str, Any]:
        """What `exactent moments --format json` writes."""
        setting = {name: getattr(self, name) for name in ("law", "k", "n", "base", "method")}
        values = {name: value.to_dict() for name, value in self.quantities().items()}
        return {**setting, "digits": self.mean.digits, **values, "notices": list(self.notices)}

    def _heading(self) -> str:
        return "; ".join([f"{self.law}, k = {self.k}, n = {self.n}, base {self.base}", *self.notices])

    def __str__(self) -> str:
        return "\n".join([self._heading(), *(f"{name:<16}{value}" for name, value in self.quantities().items())])

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{name}</th><td><code>{x}</code></td></tr>" for name, x in self.quantities().items())
        return f"<table><caption>{html.escape(self._heading())}</caption>{rows}</table>"


def enclose(
    law: Law, n: int, quantities: Sequence[str], bits: int, *, base: str = "e", method: str = "auto"
) -> list[Interval]:
    """Enclosures of the named quantities, of relative width about 2^-bits; exactly 0 where the entropy is."""
    if n == 1 or law.support == 1:
        return [Interval.of(0, bits) for _ in quantities]
    in_nats = _KERNELS[method](law, n, bits, 1 + max(map(QUANTITIES.index, quantities)))
    unit = nats_per_unit(base, law, bits + 16)
    values = {
        name: value / unit**power for power, (name, value) in enumerate(zip(QUANTITIES, in_nats, strict=False), 1)
    }
    return [values[name] for name in quantities]


def certified_quantities(
    law: LawLike, n: SizeLike | None, quantities: Sequence[str], digits: int, base: BaseLike, method: str, weights: bool
) -> list[Certified]:
    """Check a user's request, and certify the named quantities."""
    digits, method = check_digits(digits), require_choice("method", method, METHODS)
    law = as_law(law, weights=weights)
    size, base_name = sample_size(law, n), check_base(base, law)
    if method in _LIMITS and size > 1 and law.support > 1:
        _LIMITS[method](law, size, bits_for(digits), 1 + max(map(QUANTITIES.index, quantities)))
    results = certify(lambda bits: enclose(law, size, quantities, bits, base=base_name, method=method), digits)
    return [replace(result, notices=law.notices) for result in results]


def moments(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
) -> Moments:
    """The certified mean and variance of the plug-in entropy of `n` draws from `law`.

    law: a family such as "linear:6", or counts or probabilities as text, a sequence, an array or a mapping.
    n: a whole number, or text such as "72e6" or "1000k". It defaults to the total of a law of counts.
    digits: the significant digits to certify.
    base: "e", 2, 10, or "k" for H / ln k.
    method: "auto" for any n; "hutcheson" and "enumerate" are slow and independent of it.
    weights: take numbers that are not whole, and do not sum to 1, as weights.
    """
    law = as_law(law, weights=weights)
    values = certified_quantities(law, n, QUANTITIES, digits, base, method, weights)
    named: dict[str, Any] = dict(zip(QUANTITIES, values, strict=False))
    return Moments(law.name, law.k, sample_size(law, n), check_base(base), method, **named, notices=law.notices)


def mean(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
) -> Certified:
    """The certified mean of the plug-in entropy. The arguments are those of `moments`."""
    return certified_quantities(law, n, ["mean"], digits, base, method, weights)[0]


def variance(
    law: LawLike,
    n: SizeLike | None = None,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    method: str = "auto",
    weights: bool = False,
) -> Certified:
    """The certified variance of the plug-in entropy. The arguments are those of `moments`."""
    return certified_quantities(law, n, ["variance"], digits, base, method, weights)[0]
