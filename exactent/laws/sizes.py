"""Whole numbers as users type them: sample sizes and numbers of cells."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any, TypeAlias

from gmpy2 import iroot, mpq

from exactent.arithmetic.numbers import read_number, refuse_thousands
from exactent.errors import InputError, LimitError, quoted
from exactent.notices import report_notice

MAX_SIZE_EXPONENT = 50
MAX_SIZE = 10**MAX_SIZE_EXPONENT
MAX_SIZES = 100_000
_MAX_LOG_STEPS = 500

SizeLike: TypeAlias = int | float | str

_POWER = re.compile(r"([0-9]+)(?:\^|\*\*)([0-9]+)")


def parse_size(source: Any, what: str = "n", *, k: int | None = None) -> int:
    """A positive whole number such as 72e6, 10^18 or 1_000. Where `k` is given, 1000k means 1000 times k."""
    too_large = LimitError(f"{what} = {quoted(source)} is past the limit of 1e{MAX_SIZE_EXPONENT}")
    try:
        value = _read_size(source, k)
    except LimitError:
        raise too_large from None
    except InputError:
        value = mpq(0)
    if value < 1 or value.denominator != 1:
        forms = "600, 72e6, 10^18 or 1_000" if k is None else "600, 72e6, 10^18, 1_000 or 1000k"
        raise InputError(f"{what} must be a positive whole number such as {forms}, not {quoted(source)}")
    if value > MAX_SIZE:
        raise too_large
    if k is not None and isinstance(source, str) and re.search(r"[0-9.]\s*[kK]\s*$", source):
        text = source.strip()  # most people read 10k as 10,000
        report_notice(f"{text} is {text[:-1].strip()} times k, the number of cells: with k = {k}, that is {value}")
    return int(value)


def _read_size(source: Any, k: int | None) -> mpq:
    if not isinstance(source, str):
        return read_number(source).value
    text, factor = source.strip(), 1
    if k is not None and text[-1:] in ("k", "K"):
        text, factor = text[:-1].rstrip() or "1", k
    power = _POWER.fullmatch(text)
    if power is None:
        return read_number(text).value * factor
    base, exponent = (int(read_number(part).value) for part in power.groups())
    if base > 1 and exponent * (base.bit_length() - 1) > MAX_SIZE.bit_length():
        raise LimitError
    return mpq(base ** (exponent if base > 1 else min(exponent, 1)) * factor)


def parse_sizes(source: Any, k: int) -> list[int]:
    """Sizes and ranges of them, as a sequence or with commas between, in order and without repeats."""
    if isinstance(source, str):
        refuse_thousands(source, "sizes")
        source = source.split(",")
    sizes: dict[int, None] = {}
    for count, item in enumerate(source if isinstance(source, Iterable) else [source], 1):
        is_range = isinstance(item, str) and ":" in item
        sizes.update(dict.fromkeys(_read_range(item, k) if is_range else [parse_size(item, k=k)]))
        _check_count(max(count, len(sizes)))
    if not sizes:
        raise InputError("no n was given")
    return list(sizes)


def _check_count(count: int) -> None:
    if count > MAX_SIZES:
        raise LimitError(f"a list of sizes is limited to {MAX_SIZES:,}")


def _read_range(text: str, k: int) -> list[int]:
    """START:STOP:STEP, START:STOP:xFACTOR, or START:STOP:logCOUNT for COUNT sizes evenly spaced in the logarithm."""
    parts = [part.strip().lower() for part in text.split(":")]
    if len(parts) > 3:
        raise InputError(f"{quoted(text)} should be START:STOP:STEP, START:STOP:xFACTOR or START:STOP:logCOUNT")
    start, stop, step = parse_size(parts[0], k=k), parse_size(parts[1], k=k), (*parts, "1")[2]
    if stop < start:
        raise InputError(f"the range {quoted(text)} ends before it starts")
    if step.startswith("log"):
        gaps = parse_size(step[3:], "the count of a range") - 1
        if not 1 <= gaps < _MAX_LOG_STEPS:
            raise LimitError(f"a logarithmic range has from 2 to {_MAX_LOG_STEPS} sizes")
        doubled = (iroot(start ** (gaps - i) * stop**i << gaps, gaps)[0] for i in range(gaps + 1))
        return [int(size + 1) // 2 for size in doubled]
    if step[:1] in ("x", "*"):
        factor, size = read_number(step[1:]).value, mpq(start)
        sizes: list[int] = []
        if factor <= 1 or factor.denominator > 10**6:
            raise InputError(f"the factor of the range {quoted(text)} must exceed 1, with at most six decimals")
        while size <= stop:
            if len(sizes) == _MAX_LOG_STEPS:
                raise LimitError(f"a logarithmic range has at most {_MAX_LOG_STEPS} sizes")
            sizes.append(int((2 * size + 1) // 2))
            size *= factor
        return sizes
    return list(islice(range(start, stop + 1, parse_size(step, "the step of a range", k=k)), MAX_SIZES + 1))
