"""The certified values that errors are measured against."""

from collections.abc import Sequence

from exactent.arithmetic.interval import Interval
from exactent.engines.plug_in import enclose
from exactent.laws.law import Law, is_rational, weights_of


def reference_values(law: Law, n: int, quantities: Sequence[str], bits: int, *, base: str = "e") -> list[Interval]:
    """Enclosures of the quantities, in which one that is proved to be 0 is exactly 0 (rule ZERO)."""
    values = enclose(law, n, quantities, bits, base=base)
    return [
        Interval.of(0, bits) if name == "skewness" and _is_fair_coin(law, n) else value
        for name, value in zip(quantities, values, strict=True)
    ]


def _is_fair_coin(law: Law, n: int) -> bool:
    """Whether the entropy is 0 or ln 2, with equal chances."""
    if n != 2 or not is_rational(law):
        return False
    cells, total = weights_of(law)
    return bool(2 * sum(count * weight**2 for weight, count in cells) == total**2)
