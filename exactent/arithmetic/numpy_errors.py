"""Keeps results independent of the caller's `numpy.seterr`."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def ignoring_numpy_errors(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Inside the function, NumPy neither warns nor raises on underflow, overflow or an invalid operation.

    Before NumPy 2, `numpy.errstate` cannot itself decorate a function that is called again while it is running.
    """

    @wraps(function)
    def quiet(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with np.errstate(all="ignore"):
            return function(*arguments, **options)

    return quiet
