"""A cell's share of what the mean is compared with: the entropy, or a series for the mean (rule CELL-ERROR)."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.estimators.estimator import Estimator
from exactent.formulas.evaluation import Evaluator
from exactent.formulas.operations import Operations, Value, as_interval
from exactent.formulas.parser import parse_formula
from exactent.formulas.tree import Node, number

_SHARED_BITS = 256  # the factors' precisions are rounded up to a multiple, so that the cache serves


@dataclass(frozen=True, eq=False)
class Target:
    """A function of a positive p, which is 0 for an empty cell. Each factor is a tree in n and k.

    `monomials` has the factor of each p^a (ln p)^i, by (a, i). `others` pairs any other function of p with its factor.
    """

    monomials: dict[tuple[mpq, int], Node]
    others: tuple[tuple[Node, Node], ...] = ()

    def is_bounded(self) -> bool:
        """Whether it is known to stay bounded as p tends to 0."""
        return not self.others and all((a > 0 and i >= 0) or a == i == 0 for a, i in self.monomials)

    def at(self, p: Value, n: int, k: int, bits: int) -> Value:
        """`p` is exact, or a Taylor model."""
        do, total = Operations(bits), mpq(0)
        log_p = do.log(p)
        powers = {mpq(0): mpq(1)}
        for (a, i), factor in sorted(_factors(self, n, k, bits + -bits % _SHARED_BITS).items(), reverse=True):
            if a not in powers:
                is_next = a + 1 in powers and -1 in powers
                powers[a] = do.multiply(powers[a + 1], powers[mpq(-1)]) if is_next else do.power(p, a)
            monomial = do.multiply(powers[a], do.power(log_p, mpq(i))) if i else powers[a]
            total = do.add(total, do.multiply(monomial, factor))
        evaluator = _evaluator(n, k, bits)
        for function, factor in self.others:
            total = do.add(total, evaluator.function(Node("*", (function, factor)), "p")(p))
        return total

    def at_zero(self, n: int, k: int, bits: int) -> Interval:
        """The limit of a bounded target as p tends to 0."""
        return as_interval(_factors(self, n, k, bits + -bits % _SHARED_BITS).get((mpq(0), 0), mpq(0)), bits)

    def near_zero(self, end: mpq, n: int, k: int, bits: int) -> Interval | None:
        """Holds a bounded target for 0 < p <= end, or None where that is too far (rule NEAR-ZERO)."""
        total, log_end = self.at_zero(n, k, bits), log_of(end, bits)
        for (a, i), factor in _factors(self, n, k, bits + -bits % _SHARED_BITS).items():
            if a > 0:
                if (log_end * a + i).upper > 0:
                    return None
                total += ((log_end * a).exp() * log_end**i * factor).hull(0)
        return total


@lru_cache(maxsize=16)
def _factors(target: Target, n: int, k: int, bits: int) -> dict[tuple[mpq, int], Value]:
    evaluator = _evaluator(n, k, bits)
    return {name: evaluator.value(tree) for name, tree in target.monomials.items()}


def _evaluator(n: int, k: int, bits: int) -> Evaluator:
    return Evaluator(lambda node: mpq(n if node.kind == "n" else k), bits)


ENTROPY = Target({(mpq(1), 1): number(-1)})
# H - (k - 1)/(2 n ln 2) is the sum over the cells of -p ln p - (1 - p)/(2 n ln 2).
BASHARIN_AS_PRINTED = Target(
    {
        **ENTROPY.monomials,
        (mpq(1), 0): parse_formula("1/(2*n*log(2))").tree,
        (mpq(0), 0): parse_formula("-1/(2*n*log(2))").tree,
    }
)


def series_target(estimator: Estimator, order: int) -> Target:
    """That of the estimator's own series through n^-order."""
    import sympy

    from exactent.formulas.from_sympy import formula_of
    from exactent.series.estimator_values import counts_empty_cells
    from exactent.series.expressions import terms
    from exactent.series.symbols import H, S, cell_sum, k, n

    coefficients = terms("mean", order, estimator=estimator)
    if coefficients == [H] + [0] * order:
        return ENTROPY
    # Where empty cells count, none is allowed, and k is a constant. Otherwise k is the sum of 1 over the others.
    sums = (H, S, cell_sum) if counts_empty_cells(estimator) else (H, S, cell_sum, k)
    factors: dict[Any, list[Any]] = defaultdict(list)
    for power, coefficient in enumerate(coefficients):
        for product in sympy.Add.make_args(coefficient):
            factor, total = product.as_independent(*sums, as_Add=False)
            factors[total].append(factor / n**power)

    monomials, others = {}, []
    named = {sympy.Integer(1): (1, 0), k: (0, 0), H: (1, 1)}  # the probabilities add up to 1
    for total, parts in factors.items():
        tree = formula_of(-sympy.Add(*parts) if total == H else sympy.Add(*parts)).tree
        if total.func == cell_sum:
            others.append((formula_of(total).tree.parts[0], tree))
        elif tree != number(0):
            a, i = named.get(total) or (-total.args[0], total.args[1])
            monomials[mpq(str(a)), int(i)] = tree
    return Target(monomials, tuple(others))
