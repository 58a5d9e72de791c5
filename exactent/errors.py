"""The errors that users can cause, and the helpers that write their messages."""

import importlib
import numbers
from collections.abc import Collection
from types import ModuleType


class InputError(ValueError):
    """The input cannot be used; the message names the cause."""


class LimitError(InputError):
    """The input is well formed but exceeds a stated limit."""


def printable(text: str) -> str:
    """The text with its control characters escaped, so that none reaches a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object, longest: int = 60) -> str:
    """Quote users' input for a message: shortened, with control characters escaped."""
    try:
        text = str(value)
    except ValueError:  # an int past Python's limit on printed digits
        return "a very long number"
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def require_whole(what: str, value: object, least: int, most: int) -> int:
    """Return `value` if it is a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {quoted(value)}")
    if int(value) > most:
        raise LimitError(f"{what} is limited to {most:,}")
    return int(value)


def require_level(what: str, value: object) -> float:
    """Return `value` if it is a probability other than 0 and 1."""
    if not isinstance(value, float) or not 0 < (1 + value) / 2 - 0.5 < 0.5:
        raise InputError(f"{what} must lie between 0 and 1 (for example 0.95), not {quoted(value)}")
    return value


def require_choice(what: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {what} {quoted(value)}: choose from {', '.join(choices)}")
    return value


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or name the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module.partition('.')[0]}; in a checkout of exactent, run: pip install '.[{extra}]'"
        ) from error
