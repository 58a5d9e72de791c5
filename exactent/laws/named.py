"""The named families of laws, as (weight, number of cells) pairs."""

import difflib
import re
from collections.abc import Callable
from itertools import accumulate, repeat

from gmpy2 import mpq, mpz

from exactent.arithmetic.interval import Rational
from exactent.arithmetic.numbers import read_number
from exactent.errors import InputError, LimitError, quoted
from exactent.laws.formula import MAX_WEIGHT_BITS, WeightFormula
from exactent.laws.sizes import parse_size

MAX_DISTINCT = 4_000_000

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


def _groups(text: str) -> Cells:
    """Text such as 23x1.5+1x70, for 23 cells of weight 1.5 and one of weight 70."""
    cells = []
    for group in re.split(r"(?<![eE])\+", text):
        number, times, weight = group.lower().partition("x")
        if not times:
            raise InputError(f"{quoted(group)} should be a number of cells times a weight, as in groups:23x1+1x70")
        cells.append((read_number(weight).value, parse_size(number, "a group's number of cells")))
    if min(cells)[0] < 0 or max(cells)[0] == 0:
        raise InputError(f"the weights of the groups {quoted(text)} must be 0 or more, and not all 0")
    return cells


_FAMILIES: dict[str, tuple[str, Callable[..., Cells] | None]] = {  # None: the weights come from a formula
    "uniform": ("uniform:K", _uniform),
    "linear": ("linear:K", _linear),
    "two": ("two:K:EPS", _two),
    "half": ("half:K:EPS", _half),
    "zipf": ("zipf:K:S", _zipf),
    "geometric": ("geometric:K:R", _geometric),
    "groups": ("groups:KxW+KxW", _groups),
    "benford": ("benford", None),
    "formula": ("formula:K:TEXT", None),
}
FAMILY_FORMS = ", ".join(form for form, _ in _FAMILIES.values())

_RATIO = re.compile(r"\s*[-+]?\.?[0-9][^:]*:")
_LARGEST_ZIPF_EXPONENT = 1000


def is_family(text: str) -> bool:
    """Whether the text names a family, or is a ratio."""
    return is_ratio(text) or text.partition(":")[0].strip().lower() in _FAMILIES


def is_ratio(text: str) -> bool:
    return bool(_RATIO.match(text)) and not re.search(r"[A-DF-Za-df-z]", text)


def family_suggestion(text: str) -> str | None:
    """The law that mistyped text such as "linear6" or "unifrom:4" probably stands for."""
    parts = re.fullmatch(r"\s*([A-Za-z]{3,20})[\s:(=_-]*([-+.,:/0-9eE ]{0,40})\)?\s*", text)
    close = difflib.get_close_matches(parts[1].lower(), _FAMILIES, 1, 0.75) if parts else []
    if not parts or not close:
        return None
    form, numbers = _FAMILIES[close[0]][0], [number for number in re.split(r"[\s,:]+", parts[2]) if number]
    return ":".join([close[0], *numbers]) if len(numbers) == form.count(":") else form


def unknown_family(text: str) -> InputError:
    name, suggestion = text.partition(":")[0], family_suggestion(text)
    advice = f"did you mean {suggestion}? The families are" if suggestion else "choose from"
    return InputError(f"unknown family {quoted(name)}: {advice} {FAMILY_FORMS}")


def _split(text: str) -> tuple[str, list[str]]:
    """A family's name and its arguments."""
    name, *arguments = text.split(":")
    name = name.strip().lower()
    if name not in _FAMILIES:
        raise unknown_family(text)
    form = _FAMILIES[name][0]
    if len(arguments) != form.count(":"):
        if ":" not in form:
            raise InputError(f"the law {form} takes no parameter: write {form}, not {quoted(text)}")
        raise InputError(f"{quoted(text)} should have the form {form}")
    return name, arguments


def family_formula(text: str) -> WeightFormula | None:
    """The weights of a family that has them as a formula in the cell's number."""
    if is_ratio(text):
        return None
    name, arguments = _split(text)
    if name == "benford":
        return WeightFormula(9, "log(1 + 1/i)")
    if name == "formula":
        return WeightFormula(parse_size(arguments[0], "K"), arguments[1].strip())
    if name != "zipf":
        return None
    exponent = read_number(arguments[1]).value
    if exponent < 0:
        raise InputError("zipf:K:S needs S >= 0")
    if exponent.denominator == 1:
        return None
    if exponent > _LARGEST_ZIPF_EXPONENT:
        raise LimitError(f"zipf:K:S is limited to S <= {_LARGEST_ZIPF_EXPONENT} where S is not whole")
    return WeightFormula(parse_size(arguments[0], "K"), f"i^(-{exponent})")


def family_size(text: str) -> int | None:
    """The number of distinct probabilities, where a family's name tells it before the law is built."""
    if not is_family(text) or is_ratio(text):
        return None
    name, arguments = _split(text)
    if name not in ("linear", "zipf", "geometric"):
        return None
    is_uniform = name != "linear" and read_number(arguments[1]).value == {"zipf": 0, "geometric": 1}[name]
    return 1 if is_uniform else parse_size(arguments[0], "K")


def family_cells(text: str) -> Cells:
    """The cells of a ratio, in its order, or of a family that has no `family_formula`."""
    if is_ratio(text):
        weights = [read_number(part).value for part in text.split(":")]
        if min(weights) < 0 or not any(weights):
            raise InputError(f"the parts of the ratio {quoted(text)} must be 0 or more, and not all 0")
        return [(weight, 1) for weight in weights]
    name, arguments = _split(text)
    build = _FAMILIES[name][1]
    if build is None or family_formula(text):
        raise InputError(f"this needs rational probabilities, which {quoted(text)} does not list")
    if name == "groups":
        return build(arguments[0])
    return build(parse_size(arguments[0], "K"), *(read_number(argument).value for argument in arguments[1:]))
