"""Weights that are a formula in the cell's number i, from 1 to k."""

from dataclasses import dataclass
from functools import lru_cache

from gmpy2 import get_exp, mpq, mpz

from exactent.arithmetic.interval import Interval, Rational, floor_scaled
from exactent.errors import InputError, LimitError, quoted
from exactent.formulas.evaluation import SPARE_BITS, Evaluator, Function, failure_text
from exactent.formulas.operations import Undefined, Value, as_interval, is_exact, signs_of
from exactent.formulas.parser import parse_formula
from exactent.formulas.tree import WEIGHT
from exactent.progress import report_estimate

MAX_FORMULA_CELLS = 1_000_000
MAX_WEIGHT_BITS = 2**31  # all of a law's exact weights together: 256 MB
MAX_DENOMINATOR_BITS = 2**25  # the denominators of all its fractions together, which bound the cost of their sum

_STEP_SECONDS = 4e-6  # of one operation on one cell


@dataclass(frozen=True)
class WeightFormula:
    k: int
    text: str

    def __post_init__(self) -> None:
        if self.k > MAX_FORMULA_CELLS:
            raise LimitError(f"a law whose weights come from a formula is limited to {MAX_FORMULA_CELLS:,} cells")

    def weights(self, bits: int) -> list[Value]:
        """For i = 1 to k. Each is exact, or else a positive Interval whose relative width is below 2^-(bits + 1)."""
        return _weights(self, bits)

    def exact_weights(self, bits: int) -> list[Rational] | None:
        """The weights, if all are rationals that are short enough to be added up."""
        weights = self.weights(bits)
        if not all(map(is_exact, weights)):
            return None
        length = sum(denominator.bit_length() for denominator in {weight.denominator for weight in weights})
        return weights if length <= MAX_DENOMINATOR_BITS else None

    def whole_weights(self, bits: int) -> list[mpz]:
        """Whole numbers, each within a factor exp(2^-bits) of one multiple of its weight. A weight of 0 stays 0."""
        lower_ends = [as_interval(weight, bits + 4).lower for weight in self.weights(bits)]
        exponents = [get_exp(end) for end in lower_ends if end]
        scale = bits + 4 - min(exponents)  # so that the smallest has bits + 4 bits
        if self.k * (scale + max(exponents)) > MAX_WEIGHT_BITS:
            raise LimitError("the law's weights are past the limit of 256 MB: take fewer cells, or closer weights")
        return [floor_scaled(end, scale) for end in lower_ends]


@lru_cache(maxsize=2)
def _weights(formula: WeightFormula, bits: int) -> list[Value]:
    tree = parse_formula(formula.text, WEIGHT).tree
    report_estimate(_STEP_SECONDS * tree.size() * formula.k * (1 + (bits / 300) ** 2), "take a law of fewer cells")
    functions = [Evaluator(lambda k: mpq(formula.k), bits + spare).function(tree, "i") for spare in SPARE_BITS]
    weights = [_weight(functions, i, bits, formula.text) for i in range(1, formula.k + 1)]
    if all(is_exact(weight) and weight == 0 for weight in weights):
        raise InputError(f"the weight {quoted(formula.text)} is zero for every i from 1 to {formula.k}")
    return weights if tree.uses("i") else [mpq(1)] * formula.k


def _weight(functions: list[Function], i: int, bits: int, text: str) -> Value:
    """From the first of the functions, which have more and more bits, that gives it narrowly."""
    for function in functions:
        try:
            weight = function(mpq(i))
        except Undefined as error:
            raise InputError(f"the weight {quoted(text)} is undefined at i = {i}: {error}") from None
        except ZeroDivisionError as error:
            cause = failure_text(error)
            continue
        if signs_of(weight) == {-1}:
            raise InputError(f"the weight {quoted(text)} is negative at i = {i}")
        if signs_of(weight) == {0}:
            return mpq(0)
        if is_exact(weight) or _is_narrow(weight, bits):
            return weight
        cause = "it cannot be told from 0"
    raise InputError(f"the weight {quoted(text)} is undefined at i = {i}: {cause}")


def _is_narrow(weight: Interval, bits: int) -> bool:
    width = weight.width()
    return bool(weight.lower > 0 and (width == 0 or get_exp(width) < get_exp(weight.lower) - bits - 1))
