"""A series as text, as LaTeX, or as a Python function."""

from typing import Any

import sympy

from exactent.series.expressions import S

LEGEND = "S(j, i) is the sum of p^-j (ln p)^i over the k cells with p > 0, and H = -S(-1, 1); all in nats"


def _factored(terms: list[Any]) -> list[tuple[int, Any]]:
    return [(power, sympy.together(term)) for power, term in enumerate(terms) if term != 0] or [(0, sympy.Integer(0))]


def as_text(quantity: str, terms: list[Any]) -> str:
    lines = [f"({term}) / n^{power}".replace("**", "^") if power else str(term) for power, term in _factored(terms)]
    return f"{quantity} =\n    " + "\n  + ".join([*lines, f"O(n^-{len(terms)})"]) + f"\n\n{LEGEND}.\n"


def as_latex(quantity: str, terms: list[Any]) -> str:
    left = {"mean": r"\operatorname{E}", "variance": r"\operatorname{Var}", "third_cumulant": r"\kappa_3"}
    lines = []
    for power, term in _factored(terms):
        named = sympy.latex(term.xreplace({x: sympy.Symbol(f"S_{{{x.args[0]},{x.args[1]}}}") for x in term.atoms(S)}))
        lines.append(rf"\frac{{1}}{{n^{{{power}}}}} \left({named}\right)" if power else named)
    body = " \\\\\n  &\\quad + ".join([*lines, f"O(n^{{-{len(terms)}}}),"])
    legend = r"S_{j,i} &= \sum_{\ell=1}^k p_\ell^{-j} \ln^i p_\ell"
    symbol = left.get(quantity, r"\kappa_4")
    return f"\\begin{{aligned}}\n{symbol}(\\widehat H) &= {body} \\\\\n{legend}\n\\end{{aligned}}\n"


def as_python(quantity: str, terms: list[Any]) -> str:
    lines = [f"({term}) / n**{power}" for power, term in _factored(terms)]
    return (
        "from math import fsum, log\n\n\n"
        f"def {quantity}(p, n):\n"
        f'    """The series through n^-{len(terms) - 1}, in nats, for probabilities p."""\n'
        "    p = [x for x in p if x > 0]\n\n"
        "    def S(j, i):\n"
        "        return fsum(x**-j * log(x) ** i for x in p)\n\n"
        "    k, H, n = len(p), -S(-1, 1), float(n)\n"
        "    return (\n        " + "\n        + ".join(lines) + "\n    )\n"
    )
