"""The plot of a verification."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.plots.canvas import LRE_LABEL, grouped, new_figure, plain, style
from exactent.verification.verdict.claims import quantity_words
from exactent.verification.verdict.verdicts import CORRECT, NO_ERROR, WRONG, Row

if TYPE_CHECKING:
    from exactent.verification.outcome import Verification

_MOST_NAMED_CASES = 80
_DOUBLE_DIGITS, _LOWEST_LRE = 16, -10
_MARGIN = 1.5  # on each side of the LREs, for the bands of values without a finite LRE
_COLOURS = {CORRECT: style(0)["color"], WRONG: style(1)["color"]}
_SYMBOLS = {"dimension": "D", "probabilities": "p"}


@ignoring_numpy_errors
def verification(result: Verification) -> Any:
    """The LRE of each value, by case. Values with no LRE are at the left edge, and those with no error at the right.

    >>> import exactent
    >>> figure = exactent.plots.verification(exactent.verify([{"law": "uniform:4", "n": 10, "mean": "1.21528"}]))
    """
    cases = {case: place for place, case in enumerate(grouped(result, _case))}
    figure = new_figure(7, 1.8 + 0.19 * min(len(cases), _MOST_NAMED_CASES))
    axes = figure.add_subplot()
    lres = [row["lre"] for row in result if row["lre"] is not None and not _is_exact(row)]
    lowest, highest = max(min([0, *lres]), _LOWEST_LRE), max([_DOUBLE_DIGITS, result.min_lre, *lres])
    left, right = lowest - _MARGIN, highest + _MARGIN

    def place(row: Row) -> float:
        if _is_exact(row):
            return right - 0.5
        return left + 0.5 if row["lre"] is None else max(row["lre"], lowest)

    quantities = list(grouped(result, itemgetter("quantity")))
    for (quantity, verdict), rows in grouped(result, itemgetter("quantity", "verdict")).items():
        colour = _COLOURS.get(verdict, "grey")
        axes.scatter(
            list(map(place, rows)),
            [cases[_case(row)] for row in rows],
            label=f"{quantity_words(quantity)}: {verdict}",
            marker=style(quantities.index(quantity))["marker"],
            edgecolors=colour,
            facecolors=colour if verdict == CORRECT else "none",
        )
    axes.axvline(result.min_lre, color="black", linestyle="--", linewidth=1, label=f"LRE {result.min_lre:g}")
    axes.axvspan(left, left + 1, color="0.92", zorder=0, label="no LRE")
    axes.axvspan(right - 1, right, color="#DDEEF8", zorder=0, label="no error found")

    if len(cases) <= _MOST_NAMED_CASES:
        axes.set_yticks(range(len(cases)), list(map(_label, cases)), fontsize=8)
    axes.set(xlim=(left, right), ylim=(len(cases), -1), xlabel=LRE_LABEL, ylabel="case")
    axes.set_title("Verification against certified values", fontsize=10)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, fontsize=8, frameon=False)
    return figure


def _is_exact(row: Row) -> bool:
    return bool(row["note"].startswith(NO_ERROR))


def _case(row: Row) -> tuple[tuple[str, Any], ...]:
    """The columns that state the input, which come before the quantity."""
    names = takewhile(lambda name: name != "quantity", row)
    return tuple((name, row[name]) for name in names if name not in ("level", "estimator"))


def _label(case: Sequence[tuple[str, Any]]) -> str:
    (_, first), *others = case
    words = [plain(first, 34)]
    for name, cell in others:
        shown = plain(cell, 16) if isinstance(cell, str) else f"{cell:.7g}"
        words.append(f"{_SYMBOLS.get(name, name)} = {shown}")
    return ", ".join(words)
