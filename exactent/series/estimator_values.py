"""Encloses the coefficients of any estimator's series for a given law (rule FORMULA)."""

from functools import lru_cache, partial, reduce
from typing import Any

import sympy
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval
from exactent.errors import InputError, quoted
from exactent.estimators.estimator import Estimator
from exactent.formulas.evaluation import SPARE_BITS, Evaluator, failure_text
from exactent.formulas.from_sympy import formula_of
from exactent.formulas.operations import Operations, Undefined, Value, as_interval, signs_of
from exactent.formulas.tree import Node, negated
from exactent.laws.law import Law, enclose_probabilities, is_rational, rough_law, weights_of
from exactent.series.from_term import derive_from_term
from exactent.series.large_n import multiplied_out
from exactent.series.power_sums import law_sums
from exactent.series.symbolic_terms import term_parts
from exactent.series.symbols import H, S, cell_sum, k, n, p, summand_of

_FEW_CELLS = 32  # up to so many distinct probabilities, a sum that is rational is computed exactly
_LARGE_SIZES = Interval.of(2**64, 128).hull(2**128)


def enclose_estimator_coefficients(
    estimator: Estimator, law: Law, quantity: str, order: int, bits: int, parity: int | None
) -> tuple[Interval, ...]:
    """The coefficients of n^0 to n^-order, in nats. `parity` is that of n, where it is known."""
    if law.support == 1 and quantity == "variance":
        return (Interval.of(0, bits + 16),) * (order + 1)
    _check_law(estimator, law)
    is_uniform = is_rational(law) and len(weights_of(law)[0]) == 1
    trees = _trees(estimator, quantity, order, is_uniform=is_uniform, has_two_cells=law.support == 2)
    if parity is None and (tied := [power for power, tree in enumerate(trees) if tree.uses("n")]):
        raise InputError(
            f"for a law of two cells, the variance of {quoted(estimator.name)} has one coefficient of n^-{tied[0]} "
            "for even n and another for odd n: read both from the series itself, or give `exactent compare` an n"
        )
    for spare in SPARE_BITS:
        evaluator = Evaluator(partial(_leaf, law, parity, bits + spare), bits + spare)
        try:
            return tuple(as_interval(evaluator.value(tree), bits + spare) for tree in trees)
        except (Undefined, ZeroDivisionError) as error:
            cause = failure_text(error)
    raise InputError(f"the series of {quoted(estimator.name)} is undefined for {quoted(law.name)}: {cause}")


def _check_law(estimator: Estimator, law: Law) -> None:
    """The series is that of a law with at least two cells, each of which holds a share of the draws."""
    if law.k > law.support and counts_empty_cells(estimator):
        raise InputError(
            f"{quoted(estimator.name)} counts the empty cells of {quoted(law.name)}, and its series in 1/n holds only "
            "where no cell is empty: leave those cells out, or take the exact values of `exactent moments`"
        )
    if law.support == 1 and (estimator.is_custom or term_parts(estimator)[1] != 0):
        raise InputError(f"the series of {quoted(estimator.name)} needs at least two cells that are not empty")


def counts_empty_cells(estimator: Estimator) -> bool:
    """Whether one more empty cell may change its value, when n is large."""
    if not estimator.is_custom:
        return estimator.record.uses_empty_cells
    tree = estimator.parameter.tree
    if tree.uses("k"):
        return True
    try:
        return signs_of(Evaluator(lambda _: _LARGE_SIZES, 128, over_range=True).function(tree, "x")(mpq(0))) != {0}
    except ArithmeticError:
        return True


@lru_cache(maxsize=32)
def _trees(estimator: Estimator, quantity: str, order: int, *, is_uniform: bool, has_two_cells: bool) -> list[Node]:
    trees = []
    for coefficient in derive_from_term(estimator, quantity, order):
        coefficient = coefficient.xreplace({sympy.KroneckerDelta(k, 2): sympy.Integer(has_two_cells)})
        trees.append(formula_of(_for_uniform_law(coefficient) if is_uniform else coefficient).tree)
    return trees


def _for_uniform_law(coefficient: Any) -> Any:
    """In terms of k alone, so that what cancels gives exactly 0."""
    sums = {total: k * summand_of(total).xreplace({p: 1 / k}) for total in {H, *coefficient.atoms(S, cell_sum)}}
    in_k = multiplied_out(sympy.expand_log(coefficient.xreplace(sums)))
    return sympy.collect(in_k, [sympy.log(k), (-1) ** n])


def _leaf(law: Law, parity: int | None, bits: int, node: Node) -> Value:
    if node.kind == "n":  # it occurs only in (-1)^n
        return mpq(parity)
    if node.kind == "k":
        return mpq(law.support)
    if node.kind == "H":
        return mpq(0) if law.support == 1 else -law_sums(law, bits)[-1, 1]
    if node.kind == "sum":
        return _cell_sum(node.parts[0], law, bits)
    j, i = node.parts
    if j.value.denominator == 1 and i.value >= 0 and len(weights_of(rough_law(law))[0]) > _FEW_CELLS:
        return law_sums(law, bits)[int(j.value), int(i.value)]
    term = Node("^", (Node("p"), negated(j)))
    if i.value:
        term = Node("*", (term, Node("^", (Node("log", (Node("p"),)), i))))
    return _cell_sum(term, law, bits)


@lru_cache(maxsize=256)
def _cell_sum(term: Node, law: Law, bits: int) -> Value:
    function, do = Evaluator(lambda _: mpq(law.support), bits).function(term, "p"), Operations(bits)
    return reduce(do.add, (do.multiply(function(p), mpq(count)) for p, count in enclose_probabilities(law, bits)))
