"""Finds the function that FILE.py:NAME or MODULE:NAME names. This runs the user's code, so only commands call it."""

import functools
import importlib
import importlib.util
import os
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from exactent.errors import InputError, quoted
from exactent.parallel import describe


def split_target(target: str) -> tuple[str, str]:
    """The file or module, and the name in it."""
    source, _, name = target.rpartition(":")
    if not source or not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"a function is named as FILE.py:NAME or MODULE:NAME, not {quoted(target, 200)}")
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
    """The file's folder, or for a module the working one, joins `sys.path`, as it does when Python runs either."""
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


def _run_file(path: str) -> ModuleType:
    """Under the file's own name, unless a module has it already: statistics.py is not Python's `statistics`."""
    name = os.path.basename(path).removesuffix(".py").replace(".", "_")
    while name in sys.modules:
        name += "_"
    spec: Any = importlib.util.spec_from_file_location(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
