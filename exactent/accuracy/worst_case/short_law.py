"""Writes a law with few and short weights, which are its expected counts. No bound rests on this."""

from gmpy2 import mpq

from exactent.accuracy.worst_case.branching import Cells, Largest
from exactent.accuracy.worst_case.problem import WorstCaseProblem
from exactent.arithmetic.decimals import decimal_exponent, decimal_text, round_decimal

_MOST_DIGITS = 40


def law_text(cells: Cells, n: int) -> str:
    """As the other commands read it."""
    if len(cells) == 1:
        return f"uniform:{cells[0][1]}"
    return "groups:" + "+".join(f"{number}x{exact_text(p * n)}" for p, number in cells)


def exact_text(value: mpq) -> str:
    """A decimal where the number has a short one, and otherwise a fraction."""
    if value.denominator > 1:
        for digits in range(1, _MOST_DIGITS):
            decimal = round_decimal(value, digits)
            if mpq(*decimal.as_integer_ratio()) == value:
                return decimal_text(decimal)
    return str(value)


def short_law(problem: WorstCaseProblem, largest: Largest, loss: mpq) -> str:
    """A law whose estimated error is at most `loss` below that of the law that was found."""
    ceiling, enough = largest.ceiling, largest.estimate - loss
    cells = largest.law
    while len(cells) > 1:
        merged = max((_merged(cells, i) for i in range(len(cells) - 1)), key=ceiling.estimate)
        if ceiling.estimate(merged) < enough + loss / 2:
            break
        cells = merged
    if problem.least == 0 and len(cells) > 1:
        emptied = _completed([(mpq(0), cells[0][1]), *cells[1:-1]], cells[-1][1])
        if ceiling.estimate(emptied) >= enough + loss / 2:
            cells = emptied
    for digits in range(1, _MOST_DIGITS):
        rounded = _rounded(problem, cells, digits)
        if rounded[-1][0] >= problem.least and ceiling.estimate(rounded) >= enough:
            cells = rounded
            break
    if cells[0][0] == 0 and not ceiling.leaves_empty:
        cells = _without_empty_cells(cells, problem.n, mpq(ceiling.points[1], ceiling.total))
    return law_text(cells, problem.n)


def _merged(cells: Cells, i: int) -> Cells:
    (p, number), (other, more) = cells[i : i + 2]
    return [*cells[:i], ((p * number + other * more) / (number + more), number + more), *cells[i + 2 :]]


def _rounded(problem: WorstCaseProblem, cells: Cells, digits: int) -> Cells:
    """The largest cells take what the others leave."""
    rounded = []
    for p, number in cells[:-1]:
        expected = mpq(*round_decimal(p * problem.n, digits).as_integer_ratio())
        rounded.append((max(expected / problem.n, problem.least), number))
    return _completed(rounded, cells[-1][1])


def _without_empty_cells(cells: Cells, n: int, small: mpq) -> Cells:
    """All of them together take less than `small` from the largest cells."""
    empty = cells[0][1]
    tiny = mpq(10) ** decimal_exponent(n * min(small, cells[-1][0] / 2) / empty) / n
    return _completed([(tiny, empty), *cells[1:-1]], cells[-1][1])


def _completed(cells: Cells, number: int) -> Cells:
    return [*cells, ((1 - sum((p * many for p, many in cells), mpq(0))) / number, number)]
