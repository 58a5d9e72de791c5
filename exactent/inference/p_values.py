"""P-values as decimal logarithms, which never underflow, and as text."""

import math
import sys
from decimal import ROUND_CEILING, Context

import gmpy2
import mpmath

ALTERNATIVES = ("two-sided", "less", "greater")

_NORMAL_DF = 1e40  # doubles cannot tell Student's t from the Normal here


def log10_p_value(statistic: float, df: float | None, alternative: str) -> float:
    """For Student's t, or the Normal where `df` is None."""
    both = _log_both_tails(statistic, min(df or _NORMAL_DF, _NORMAL_DF))
    if alternative == "two-sided":
        return both / math.log(10)
    in_tail = statistic < 0 if alternative == "less" else statistic > 0
    return (both - math.log(2) if in_tail else math.log1p(-math.exp(both) / 2)) / math.log(10) + 0.0


def _log_both_tails(t: float, df: float) -> float:
    """ln I_x(a, 1/2) at x = df / (df + t^2) = exp(-w), as an integral over u, where the Beta variable is x exp(-u^2/a).

    mpmath's betainc gives up on large degrees of freedom.
    """
    a, w = df / 2, math.log1p(t * t / df)
    if w == 0:
        return 0.0
    wide = gmpy2.context(precision=300)
    log_ratio = float(wide.sub(wide.lngamma(wide.add(a, 0.5)), wide.lngamma(a)))

    def integrand(u: float) -> float:
        return 2 * u * math.exp(-u * u) / math.sqrt(-a * math.expm1(-w - u * u / a))

    integral = mpmath.fp.quad(integrand, [0, 1e-4, 1, 7])
    return min(log_ratio - math.log(math.pi * a) / 2 - a * w + math.log(integral), 0.0)


def as_double(log10_value: float, resamples: int | None = None) -> float:
    """Never 0: what is below the smallest normal double gives that double."""
    if resamples:  # a ratio such as 50 / 1000 must come back as 0.05, and not just above it
        return float(f"{10**log10_value:.13g}")
    return max(math.pow(10, log10_value), sys.float_info.min)


def p_value_text(log10_value: float, is_bound: bool = False) -> str:
    if is_bound and log10_value < 0:
        rounded_up = Context(4, ROUND_CEILING).create_decimal(f"{10**log10_value:.12g}")
        return f"<{rounded_up.normalize(Context()):f}"
    if log10_value > -4:
        return f"{10**log10_value:#.4g}"
    exponent = math.floor(log10_value)
    mantissa, _, carry = f"{10 ** (log10_value - exponent):.3e}".partition("e")
    return f"{mantissa}e{exponent + int(carry)}"


def p_value_relation(log10_value: float, is_bound: bool) -> str:
    """What follows "p " in a sentence."""
    text = p_value_text(log10_value, is_bound)
    return f"< {text[1:]}" if text.startswith("<") else f"= {text}"
