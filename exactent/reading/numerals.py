"""Numbers as people, spreadsheets and programs write them, turned into plain decimal text. None becomes a float."""

import re
from collections.abc import Iterable

MISSING_WORDS = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "missing", ".", "--", "---"})

PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
CURRENCY = re.compile(r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₱฿]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|kr|zł|Kč)")
_FRACTION = re.compile(r"[+-]?[0-9]+//?[0-9]+")  # Julia doubles the stroke
_ASCII = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\uff0e": "."}
    | {"\u00d7": "*"}
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
)
_STYLES = {
    mark: re.compile(
        rf"([+-]?)(?=[{mark}]?[0-9])([0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other} '_])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}]([0-9]*))?(?:[eEdD]([+-]?[0-9]{{1,18}}))?( ?%)?"
    )
    for mark, other in ((".", ","), (",", "."))
}
_OTHER_EXPONENTS = re.compile(
    r"""([+-]?[0-9]*\.[0-9]*) (?: [fqQ] | (?=[+-][0-9]{3}$) ) ([+-]?[0-9]+)  # Julia's 1.5f-3; Fortran's 0.15-102
      | ([+-]?[0-9.]+) (?: ``?[0-9.]* )?                                     # Mathematica's precision, 1.5`20.
        (?: (?: \*\^ | \ ?\*\ ?10\^ ) (?: ([+-]?[0-9]+) | \(([+-]?[0-9]+)\) ) )?  # and its 1.5*^-3 or 1.5*10^(-3)
    """,
    re.VERBOSE,
)
_SUPERSCRIPT = re.compile("(?<=10)[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+$")
_LOWERED = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_PRICE = re.compile(rf"([+-]?){CURRENCY.pattern} ?(.+)|(.*[0-9]) ?{CURRENCY.pattern}")
_DEBIT = re.compile(rf"(?:\({CURRENCY.pattern}|{CURRENCY.pattern} ?\()([0-9.,]+)\)")
# No flag may scale its number, as K and M do, or pass for a digit, as O and l do.
_FLAGGED = re.compile(
    r"(.{0,60}?[0-9])( ?[*#†‡]+| +# .*| ?\([^0-9()]+\)| ?\[\w+\]| [AEFPQRSVav]| [befprsu]{1,3}|[EPRps]"
    r"| +(?i:est\.?|estimated?|provisional|preliminary|revised|corrected|interpolated|suspect|doubtful|ok))"
)


def plain_numeral(cell: str, mark: str) -> str | None:
    """The cell as plain decimal text or a fraction, read with the decimal mark "." or ","; None if it is no number.

    The digits are kept as they were written, and so is the presence of an exponent.
    """
    if mark == "." and PLAIN.fullmatch(cell):
        return cell
    if _FRACTION.fullmatch(cell):
        return cell.replace("//", "/")
    text = cell.translate(_ASCII).strip("'")
    if text.startswith('="'):  # how exports keep Excel from reformatting a number
        text = text[2:].removesuffix('"')
    match = _STYLES[mark].fullmatch(text) or _STYLES[mark].fullmatch(_undressed(text))
    if match is None:
        return None
    sign, whole, gap, fraction, exponent, percent = match.groups("")
    power = int(exponent or 0) - (2 if percent else 0)
    digits = whole.replace(gap, "") if gap else whole
    return sign + digits + (f".{fraction}" if fraction else "") + (f"e{power}" if exponent or percent else "")


def _undressed(text: str) -> str:
    """Without a currency sign, and with an e before the exponent."""
    if match := _DEBIT.fullmatch(text):
        return f"-{match[1]}"
    if match := _PRICE.fullmatch(text):
        return "".join(match.groups(""))
    if match := _OTHER_EXPONENTS.fullmatch(_SUPERSCRIPT.sub(lambda power: "^" + power[0].translate(_LOWERED), text)):
        return "e".join(filter(None, match.groups()))
    return text


def split_flag(cell: str) -> tuple[str, str]:
    """A number and the flag after it, as in 12.2* or 7 (est); or else the cell and ""."""
    match = _FLAGGED.fullmatch(cell)
    return (match[1], match[2].strip()) if match else (cell, "")


def is_numeral(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark, with or without a flag."""
    if is_whole(cell) or PLAIN.fullmatch(cell):
        return True
    if cell[:1].isalpha() and not CURRENCY.match(cell):  # quick, for thousands of names such as otu17
        return False
    number = split_flag(cell)[0]
    return re.search(r"\d", cell) is not None and any(plain_numeral(number, mark) is not None for mark in ".,")


def is_whole(cell: str) -> bool:
    """Whether the cell is only digits, and few enough for a count."""
    return cell.isdigit() and cell.isascii() and len(cell) <= 30


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_WORDS


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way, such as 0,25 or 1,234.5."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if plain_numeral(split_flag(cell)[0], mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
