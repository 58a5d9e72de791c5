"""The words of a user's command, and the files that it names."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from itertools import pairwise

from exactent.errors import InputError, quoted
from exactent.running.loading import source_file

# In single quotes, as one writes inside the double quotes of cmd.exe; or with parts in double quotes; or a stray quote.
_WINDOWS_WORD = re.compile(r"""'([^']*)'(?!\S)|((?:"[^"]*"|[^\s"])+)|(")""")


def command_words(command: str | Sequence[str]) -> list[str]:
    """The program and its arguments, without their quotes."""
    try:
        split = _windows_words if sys.platform == "win32" else shlex.split
        words = split(command) if isinstance(command, str) else list(map(os.fspath, command))
    except ValueError as error:
        raise InputError(f"cannot read the command {quoted(command)}: {error}") from None
    if not words:
        raise InputError("the command is empty")
    return words


def _windows_words(command: str) -> list[str]:
    """A backslash is part of a path there, and so is an apostrophe within a word."""
    matches = _WINDOWS_WORD.findall(command)
    if any(stray for _, _, stray in matches):
        raise ValueError("No closing quotation")
    return [single or double.replace('"', "") for single, double, _ in matches]


def named_files(command: str) -> list[str]:
    """The existing files that a command may read: its program, words, `--option=FILE`, `-m MODULE`, and in `sh -c`."""
    words = command_words(command)
    parts = [part for word in words for part in re.split(r"""[\s=;|&<>()'"]+""", word)]
    modules = [source_file(f"{name}:main") for flag, name in pairwise(parts) if flag == "-m" and name]
    values = [word.partition("=")[2] for word in words]
    return [
        path for path in (shutil.which(words[0]), *words, *values, *parts, *modules) if path and os.path.isfile(path)
    ]
