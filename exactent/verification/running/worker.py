"""Calls a user's function in a process of its own. Takes MODULE:NAME and the quantities; speaks lines of JSON."""

import json
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactent.errors import InputError
from exactent.running.loading import load_function
from exactent.running.tasks import describe
from exactent.verification.running.answers import result_texts
from exactent.verification.verdict.values import Exact


def answer(function: Callable[..., Any], arguments: Sequence[Any], quantities: Sequence[str]) -> dict[str, Any]:
    """The function's "error", or its "values": each a text, and the exact fraction that it shows or else None.

    The arguments are those of a `Call`. JSON turns an `Array` into a list of its two fields.
    """
    given = [x if isinstance(x, int) else np.array(*x) for x in arguments]
    try:
        texts = result_texts(function(*given), quantities)
    except NotImplementedError:
        texts = result_texts(None, quantities)
    except (Exception, SystemExit) as error:
        return {"error": describe(error)[:200]}
    return {"values": [(text, str(text.value) if isinstance(text, Exact) else None) for text in texts]}


def _serve(target: str, quantities: Sequence[str]) -> None:
    # The protocol keeps the real streams; what the function prints or reads goes elsewhere.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.dont_write_bytecode = True
    try:
        function = load_function(target)
    except InputError as error:
        replies.write(json.dumps({"error": str(error)}) + "\n")
        return
    replies.write("{}\n")
    for request in requests:
        replies.write(json.dumps(answer(function, json.loads(request), quantities)) + "\n")


if __name__ == "__main__":
    _serve(sys.argv[1], sys.argv[2:])
