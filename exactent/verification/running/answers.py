"""The values in what a function returns, or in what a program prints, as text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from exactent.reading.numerals import plain_numeral
from exactent.verification.verdict.values import SHORT_NAMES, SKIP, number_text

# R starts each line of a vector with the index of its first value, as [1], and a matrix's row with [1,].
_R_INDEX = re.compile(r"\[([0-9]{1,9}),?\]\s+")
_MOST_WORDS = 100  # an answer that goes on past these is too long in any case


def result_texts(result: Any, quantities: Sequence[str]) -> list[str]:
    """What a function returned: a number, a sequence, or a mapping or object with the quantities' names."""
    if result is None or result is NotImplemented:
        return [SKIP]
    if "p_value" in quantities and hasattr(result, "pvalue"):  # SciPy's results are also tuples
        return [number_text(result.pvalue)]
    if isinstance(result, tuple | list) or getattr(result, "ndim", None):
        return [number_text(value) or SKIP for value in result]
    named = result if isinstance(result, Mapping) else getattr(result, "__dict__", {})
    named = {SHORT_NAMES.get(name, name): value for name, value in named.items()}
    texts = [number_text(named.get(name)) or SKIP for name in quantities]
    while texts and texts[-1] == SKIP:
        texts.pop()
    return texts or [number_text(result)]


class ProgramOutput:
    """The answer is the last line that is neither empty nor a comment, or the last vector that R printed."""

    def __init__(self) -> None:
        self._words: list[str] = []

    def add(self, line: str) -> None:
        if not line or line.startswith("#"):
            return
        index = _R_INDEX.match(line)
        if index is None:
            self._words = line.replace(",", " ").split()
            return
        words = line[index.end() :].replace('"', "").replace(",", " ").split()
        goes_on = int(index[1]) == len(self._words) + 1 <= _MOST_WORDS
        self._words = self._words + words if goes_on else words

    def values(self) -> list[str]:
        return [plain_numeral(word, ".") or word for word in self._words]
