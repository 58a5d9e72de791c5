"""The named families of laws, as (weight, number of cells) pairs."""

from collections.abc import Callable
from itertools import accumulate, repeat

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Rational
from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted
from exactent.laws.sizes import parse_size

MAX_DISTINCT = 4_000_000
MAX_WEIGHT_BITS = 2**31  # all of a law's exact weights together: 256 MB
MAX_DENOMINATOR_BITS = 2**25  # the denominators of all its fractions together, which bound the cost of their sum

Cells = list[tuple[Rational, int]]


def check_distinct(count: int) -> None:
    if count > MAX_DISTINCT:
        raise LimitError(f"the law has {count:,} distinct probabilities; the limit is {MAX_DISTINCT:,}")


def _uniform(k: int) -> Cells:
    return [(mpz(1), k)]


def _linear(k: int) -> Cells:
    check_distinct(k)
    return list(zip(accumulate(repeat(mpz(1), k)), repeat(1)))


def _perturbed(k: int, epsilon: mpq, moved: int) -> Cells:
    if not 0 <= epsilon * k <= 1:
        raise InputError(f"EPS must lie between 0 and 1/K = 1/{k}")
    return [(1 - epsilon * k, moved), (mpq(1), k - 2 * moved), (1 + epsilon * k, moved)]


def _two(k: int, epsilon: mpq) -> Cells:
    if k < 2:
        raise InputError("two:K:EPS needs K >= 2")
    return _perturbed(k, epsilon, 1)


def _half(k: int, epsilon: mpq) -> Cells:
    if k % 2:
        raise InputError("half:K:EPS needs an even K")
    return _perturbed(k, epsilon, k // 2)


def _zipf(k: int, exponent: mpq) -> Cells:
    if exponent < 0 or exponent.denominator != 1:
        raise InputError("zipf:K:S needs a whole S >= 0, which keeps the probabilities rational")
    if exponent == 0 or k == 1:
        return _uniform(k)
    check_distinct(k)
    if k * exponent > 3_000_000 or k.bit_length() * exponent > 3000:
        raise LimitError("zipf:K:S is limited to K S <= 3e6 and S log2(2K) <= 3000")
    one, power = mpq(1), int(exponent)
    return [(one / rank**power, 1) for rank in range(k, 0, -1)]


def _geometric(k: int, ratio: mpq) -> Cells:
    if ratio <= 0:
        raise InputError("geometric:K:R needs R > 0")
    if ratio == 1:
        return _uniform(k)
    small, large = sorted((ratio.numerator, ratio.denominator))
    if k * k * large.bit_length() > MAX_WEIGHT_BITS:
        raise LimitError("the exact weights of geometric:K:R are past the limit of 256 MB: take a smaller K")
    weights = [small ** (k - 1)]
    for _ in range(k - 1):
        weights.append(weights[-1] // small * large)
    return [(weight, 1) for weight in weights]


_FAMILIES: dict[str, tuple[str, Callable[..., Cells]]] = {
    "uniform": ("uniform:K", _uniform),
    "linear": ("linear:K", _linear),
    "two": ("two:K:EPS", _two),
    "half": ("half:K:EPS", _half),
    "zipf": ("zipf:K:S", _zipf),
    "geometric": ("geometric:K:R", _geometric),
}
FAMILY_FORMS = ", ".join(form for form, _ in _FAMILIES.values())


def is_family(text: str) -> bool:
    return text.partition(":")[0].strip().lower() in _FAMILIES


def family_cells(text: str) -> Cells:
    """The cells of a law written as NAME:K or NAME:K:PARAMETER."""
    name, *arguments = text.split(":")
    if not is_family(text):
        raise InputError(f"unknown family {quoted(name)}: choose from {FAMILY_FORMS}")
    form, build = _FAMILIES[name.strip().lower()]
    if len(arguments) != form.count(":"):
        raise InputError(f"{quoted(text)} should have the form {form}")
    return build(parse_size(arguments[0], "K"), *(read_number(argument).value for argument in arguments[1:]))
