"""The moments of the plug-in entropy, by the method that is asked for."""

from collections.abc import Sequence

from exactent.arithmetic.interval import Interval
from exactent.engines.common.sizes import rough_sizes
from exactent.engines.variance.mean_and_variance import enclose_auto
from exactent.errors import InputError
from exactent.laws.bases import in_base
from exactent.laws.law import Law, is_rational, nearby_law, rough_law, sample_factor

QUANTITIES = ("mean", "variance", "skewness", "excess_kurtosis")
SHAPE = QUANTITIES[2:]
METHODS = ("auto", "hutcheson", "enumerate")
UNDEFINED = "the skewness and the kurtosis are undefined, because the variance is zero"


def is_constant(law: Law, n: int) -> bool:
    """Whether the entropy is always 0. Otherwise the counts (n) and (n - 1, 1) both occur, and it varies."""
    return n == 1 or law.support == 1


def _central_moments(law: Law, n: int, bits: int, count: int, method: str) -> list[Interval]:
    """The mean and the central moments up to order `count`, in nats. Rarely used engines are imported lazily."""
    if method == "auto" and count > 2:
        from exactent.engines.shape.central_moments import enclose_shape

        higher = enclose_shape(law, n, bits)
        return enclose_auto(law, n, bits, 1) + higher
    if method == "auto":
        return enclose_auto(law, n, bits, count)
    if method == "enumerate":
        from exactent.engines.enumeration import enclose_enumerated

        return enclose_enumerated(law, n, bits, count)
    if count > 2:
        raise InputError(
            "Hutcheson's sums give only the mean and the variance; use method 'auto' for the skewness and the kurtosis"
        )
    from exactent.engines.hutcheson.sums import check_hutcheson, enclose_hutcheson

    check_hutcheson(law, n, bits, count)
    return enclose_hutcheson(law, n, bits, count)


def _of_irrational_law(law: Law, n: int, bits: int, count: int, method: str) -> list[Interval]:
    """As `_central_moments`, from a rational law nearby (rule NEARBY-LAW)."""
    near_bits = bits + n.bit_length() + 8
    if count > 2:  # these bounds are absolute, and the fourth moment is about the variance squared
        near_bits += 4 * n.bit_length() - 2 * int(rough_sizes(rough_law(law), n)[1]) + 24
    factor = sample_factor(n, near_bits)
    moments = _central_moments(nearby_law(law, near_bits), n, bits, count, method)
    largest = law.support.bit_length()  # above ln k
    higher = [moment.widened((factor - 1) * ((r + 1) * largest**r)) for r, moment in enumerate(moments[2:], 3)]
    return [moment * factor for moment in moments[:2]] + higher


def enclose(
    law: Law, n: int, quantities: Sequence[str], bits: int, *, base: str = "e", method: str = "auto"
) -> list[Interval]:
    """Enclosures of the named quantities, of relative width about 2^-bits; exactly 0 if the entropy is always 0."""
    count = 1 + max(map(QUANTITIES.index, quantities))
    if is_constant(law, n):
        if count > 2:
            raise InputError(UNDEFINED)
        return [Interval.of(0, bits) for _ in quantities]
    central = (_central_moments if is_rational(law) else _of_irrational_law)(law, n, bits, count, method)
    values = central[:2]
    if count > 2:
        values.append(central[2] / (central[1] * central[1].sqrt()))
    if count > 3:
        values.append(central[3] / central[1] ** 2 - 3)
    return [in_base(values[QUANTITIES.index(name)], name, base, law) for name in quantities]
