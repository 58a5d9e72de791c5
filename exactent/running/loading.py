"""Finds the function that FILE.py:NAME or MODULE:NAME names. This runs the user's code, so only commands call it."""

import contextlib
import functools
import hashlib
import importlib
import importlib.util
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from exactent.errors import InputError, quoted
from exactent.running.tasks import describe


def split_target(target: str) -> tuple[str, str]:
    """The file or module, and the name in it."""
    source, _, name = target.rpartition(":")
    if not source or not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"name a function as FILE.py:NAME or MODULE:NAME, not {quoted(target, 200)}")
    return source, name


def source_file(target: str) -> str | None:
    """The file that a target is read from, if it has one. None of its code is run."""
    source = split_target(target)[0]
    if source.endswith(".py"):
        return source
    stem = os.path.join(*source.split("."))
    paths = (os.path.join(folder, stem + end) for folder in ("", *sys.path) for end in (os.sep + "__init__.py", ".py"))
    return next(filter(os.path.isfile, paths), None)


def load_function(target: str) -> Callable[..., Any]:
    """Import the function. As when Python runs a file or a module, a folder is added to `sys.path`.

    That is the file's folder or, for a module, the working directory.
    """
    source, name = split_target(target)
    is_file = source.endswith(".py")
    if is_file and not os.path.isfile(source):
        raise InputError(f"cannot load {quoted(target, 200)}: there is no such file")
    folder = os.path.dirname(os.path.abspath(source)) if is_file else os.getcwd()
    if folder not in sys.path:
        sys.path.insert(0, folder)
    wrote_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        module = _run_file(os.path.abspath(source)) if is_file else importlib.import_module(source)
        function = functools.reduce(getattr, name.split("."), module)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {quoted(target, 200)}: {describe(error)[:200]}") from None
    finally:
        sys.dont_write_bytecode = wrote_bytecode
    if not callable(function):
        raise InputError(f"cannot load {quoted(target, 200)}: {name} is not callable")
    return function


class NamedFunction:
    """A function given by its target, so that any process with the file can call it. It prints to standard error."""

    def __init__(self, target: str, *, in_mpmath: bool = False) -> None:
        source, name = split_target(target)
        path = source_file(target)
        self.__name__ = target
        self._target = f"{os.path.abspath(source)}:{name}" if os.path.isfile(source) else target
        self._digest = ""
        with contextlib.suppress(OSError):  # loading the file will report the error
            self._digest = hashlib.sha256(Path(path or "").read_bytes()).hexdigest()
        self.wants_mpmath = getattr(_loaded(self._target, self._digest), "wants_mpmath", False) or in_mpmath

    def __call__(self, p: Any, n: Any) -> Any:
        try:
            with contextlib.redirect_stdout(sys.stderr):
                return _loaded(self._target, self._digest)(p, n)
        except SystemExit:
            raise InputError(f"{quoted(self.__name__, 200)} called exit") from None

    def __repr__(self) -> str:
        """The repr changes with the file's contents, so that a resumed run does not mix two versions."""
        return f"<{self.__name__} {self._digest} mpmath={self.wants_mpmath}>"


@functools.cache
def _loaded(target: str, digest: str) -> Callable[..., Any]:
    """Load each version of the file once. A cluster's worker may still be running after the file has changed."""
    with contextlib.redirect_stdout(sys.stderr):
        return load_function(target)


def _run_file(path: str) -> ModuleType:
    """Run the file as a module of its own name, changed if that is taken: statistics.py is not Python's module."""
    name = os.path.basename(path).removesuffix(".py").replace(".", "_")
    while name in sys.modules:
        name += "_"
    spec: Any = importlib.util.spec_from_file_location(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
