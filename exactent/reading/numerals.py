"""Numbers as people and spreadsheets write them, turned into plain decimal text. None passes through a float."""

import re
from collections.abc import Iterable

MISSING_WORDS = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "missing", "."})

PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_FRACTION = re.compile(r"[+-]?[0-9]+/[0-9]+")
_ASCII = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\uff0e": "."}
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
)
_STYLES = {
    mark: re.compile(
        rf"([+-]?)(?=[{mark}]?[0-9])([0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other} '_])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}]([0-9]*))?(?:[eEdD]([+-]?[0-9]{{1,18}}))?( ?%)?"
    )
    for mark, other in ((".", ","), (",", "."))
}


def plain_numeral(cell: str, mark: str) -> str | None:
    """The cell as plain decimal text or a fraction, read with the decimal mark "." or ","; None if it is no number."""
    if (mark == "." and PLAIN.fullmatch(cell)) or _FRACTION.fullmatch(cell):
        return cell
    match = _STYLES[mark].fullmatch(cell.translate(_ASCII).removeprefix("'").removeprefix('="').removesuffix('"'))
    if match is None:
        return None
    sign, whole, gap, fraction, exponent, percent = match.groups("")
    power = int(exponent or 0) - (2 if percent else 0)
    digits = whole.replace(gap, "") if gap else whole
    return sign + digits + (f".{fraction}" if fraction else "") + (f"e{power}" if power else "")


def is_numeral(cell: str) -> bool:
    return plain_numeral(cell, ".") is not None or plain_numeral(cell, ",") is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_WORDS


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way, such as 0,25 or 1,234.5."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if plain_numeral(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
