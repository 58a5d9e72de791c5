"""Calls a user's function in a process of its own. Takes MODULE:NAME and the quantities; speaks lines of JSON."""

import functools
import importlib
import json
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

from exactent.parallel import describe
from exactent.verification.claims import result_texts


def call(function: Callable[..., Any], p: Sequence[float], n: int, quantities: Sequence[str]) -> dict[str, Any]:
    """The function's "texts", or its "error"."""
    import numpy as np

    try:
        return {"texts": result_texts(function(np.array(p), n), quantities)}
    except NotImplementedError:
        return {"texts": result_texts(None, quantities)}
    except Exception as error:
        return {"error": describe(error)[:200]}


def _load(target: str) -> Any:
    source, _, name = target.rpartition(":")
    if source.endswith(".py"):
        folder, source = os.path.split(os.path.abspath(source.removesuffix(".py")))
        sys.path.insert(0, folder)
    else:
        sys.path.insert(0, os.getcwd())
    function = functools.reduce(getattr, name.split("."), importlib.import_module(source))
    if not callable(function):
        raise TypeError(f"{name} is not callable")
    return function


def _serve(target: str, quantities: Sequence[str]) -> None:
    # The protocol keeps the real streams; what the function prints or reads goes elsewhere.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.dont_write_bytecode = True
    try:
        function = _load(target)
    except Exception as error:
        replies.write(json.dumps({"error": describe(error)[:200]}) + "\n")
        return
    replies.write("{}\n")
    for request in requests:
        p, n = json.loads(request)
        replies.write(json.dumps(call(function, p, n, quantities)) + "\n")


if __name__ == "__main__":
    _serve(sys.argv[1], sys.argv[2:])
