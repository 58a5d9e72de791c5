"""The cost of basic operations on numbers of a given size in bits, in seconds on one machine.

Each engine multiplies its operation counts by these, to choose among methods and to warn of long computations. No bound
depends on them.
"""

import math

_CALL = 7e-8  # any operation on short whole numbers


def step(bits: float) -> float:
    """An addition, or a product or quotient by a short number."""
    return _CALL + 4e-11 * bits


def product(bits: float) -> float:
    """A product of two long numbers."""
    return _CALL + 3e-12 * math.pow(bits, 1.6)


def logarithm(bits: float) -> float:
    """One logarithm by MPFR."""
    return 3e-6 + 8e-9 * bits + 2.6e-12 * bits**2


def polynomial_product(length: float, bits: float) -> float:
    """A product of two polynomials of this length, as one multiplication of big integers."""
    return 1e-5 + length * (1.2e-6 + 3.2e-11 * bits * math.log2(length * bits + 1) ** 2)
