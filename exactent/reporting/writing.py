"""Atomic writes: a file is written completely or not at all."""

import contextlib
import os
import re
import secrets
import shutil

from exactent.errors import InputError, quoted

_DESCRIPTORS = re.compile(r"/dev/fd|/proc/\d+(/task/\d+)?/fd")
_MOST_LINKS = 40


def check_writable(path: str) -> None:
    """Refuse, before any long work, a path that cannot be written."""
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"cannot write {quoted(path, 200)}: it is a folder")
    if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise InputError(f"cannot write {quoted(path, 200)}: its folder does not exist")


def _descriptor(path: str) -> int | None:
    """The open file that a path such as /dev/stdout or /dev/fd/3 stands for."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and _DESCRIPTORS.fullmatch(os.path.realpath(folder)):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def is_stream(path: str) -> bool:
    """Whether the path is a device, a pipe or a file that the shell has opened."""
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


def write_whole(path: str, content: str | bytes) -> None:
    """Replace the file atomically, so that it is never seen half written. A stream is written to directly."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if is_stream(path):
            descriptor = _descriptor(path)
            with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        raise InputError(f"cannot write {quoted(path, 200)}: {error.strerror}") from None


def _replace(target: str, data: bytes) -> None:
    draft = f"{target}.{secrets.token_hex(4)}.tmp"
    try:
        with open(draft, "xb") as file:
            file.write(data)
        if os.path.exists(target):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)
