"""A series as text, as LaTeX, or as a Python function."""

from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from exactent.errors import printable
from exactent.estimators.estimator import Estimator
from exactent.series.estimator_values import counts_empty_cells
from exactent.series.symbolic_terms import term_parts
from exactent.series.symbols import S, cell_sum

LEGEND = "S(j, i) is the sum of p^-j (ln p)^i over the k cells with p > 0, and H = -S(-1, 1); all in nats"

# What a coefficient of a user's term may hold beside logarithms, and how Python gets it.
_IMPORTS = {
    sympy.exp: "from math import exp",
    sympy.E: "from math import e as E",
    sympy.pi: "from math import pi",
    sympy.EulerGamma: "from mpmath import euler as EulerGamma",
    sympy.Function("digamma"): "from mpmath import digamma",
}


def legend(estimator: Estimator, terms: list[Any]) -> str:
    """What the symbols mean, and for which laws the series holds."""
    text = LEGEND if estimator.has_unit else LEGEND.removesuffix("; all in nats")
    sentences = [text]
    if any(term.has(cell_sum) for term in terms):
        sentences.append("sum(...) is over the same cells")
    if any(term.has(sympy.KroneckerDelta) for term in terms):
        sentences.append("KroneckerDelta(2, k) is 1 for two cells, whose counts have tied parities, and otherwise 0")
    return ". ".join([*sentences, *conditions(estimator)])


def conditions(estimator: Estimator) -> list[str]:
    """What the series asks of a law."""
    sentences = []
    if counts_empty_cells(estimator):
        sentences.append("The series holds where no cell is empty")
    if estimator.is_custom or term_parts(estimator)[1] != 0:
        sentences.append("It needs k >= 2" if sentences else "The series holds for k >= 2")
    return sentences


def _factored(terms: list[Any]) -> list[tuple[int, Any]]:
    found = [(power, sympy.together(term)) for power, term in enumerate(terms) if term != 0]
    return found or [(0, sympy.Integer(0))]


def as_text(quantity: str, terms: list[Any], estimator: Estimator) -> str:
    lines = [f"({term}) / n^{power}" if power else str(term) for power, term in _factored(terms)]
    body = "\n  + ".join([*lines, f"O(n^-{len(terms)})"]).replace("**", "^")
    title = quantity if estimator.is_plug_in else f"{quantity} of {printable(estimator.name)}"
    return f"{title} =\n    {body}\n\n{legend(estimator, terms)}.\n"


def as_latex(quantity: str, terms: list[Any], estimator: Estimator) -> str:
    left = {"mean": r"\operatorname{E}", "variance": r"\operatorname{Var}", "third_cumulant": r"\kappa_3"}
    lines = []
    for power, term in _factored(terms):
        names = {total: sympy.Dummy() for total in sympy.ordered(term.atoms(S, cell_sum))}
        named = sympy.latex(term.xreplace(names), symbol_names={name: _latex_sum(x) for x, name in names.items()})
        lines.append(rf"\frac{{1}}{{n^{{{power}}}}} \left({named}\right)" if power else named)
    body = " \\\\\n  &\\quad + ".join([*lines, f"O(n^{{-{len(terms)}}}),"])
    sums = r"S_{j,i} &= \sum_{\ell=1}^k p_\ell^{-j} \ln^i p_\ell"
    symbol = left.get(quantity, r"\kappa_4")
    comments = "".join(f"% {sentence}.\n" for sentence in _remarks(estimator))
    return f"{comments}\\begin{{aligned}}\n{symbol}(\\widehat H) &= {body} \\\\\n{sums}\n\\end{{aligned}}\n"


def _latex_sum(total: Any) -> str:
    if total.func == S:
        return f"S_{{{total.args[0]},{total.args[1]}}}"
    return rf"\left(\sum_p {sympy.latex(total.args[0])}\right)"


def _remarks(estimator: Estimator) -> list[str]:
    if estimator.is_plug_in:
        return []
    return [f"The estimator is {printable(estimator.name)}", *conditions(estimator)]


class _PythonPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Function(self, call: Any) -> str:
        if call.func == cell_sum:
            return f"fsum({self._print(call.args[0])} for p in cells)"
        if call.func == sympy.KroneckerDelta:
            return "(k == 2)"
        return str(super()._print_Function(call))

    def _print_Pow(self, power: Any, rational: bool = False) -> str:
        if power.base == -1:  # the exponent is n, and a float would not keep its parity
            return "parity_sign"
        return str(super()._print_Pow(power, rational=True))  # as x**(1/2), which needs no import


def as_python(quantity: str, terms: list[Any], estimator: Estimator) -> str:
    lines = [f"({_PythonPrinter().doprint(term)}) / n**{power}" for power, term in _factored(terms)]
    imports = ["from math import fsum, log"]
    imports += [line for name, line in _IMPORTS.items() if any(term.has(name) for term in terms)]
    unit = ", in nats," if estimator.has_unit else ""
    source = [
        *(f"# {sentence}." for sentence in _remarks(estimator)),
        *imports,
        "\n",
        f"def {quantity}(p, n):",
        f'    """The series through n^-{len(terms) - 1}{unit} for probabilities p."""',
        "    cells = [x for x in p if x > 0]\n",
        "    def S(j, i):",
        "        return fsum(x**-j * log(x) ** i for x in cells)\n",
    ]
    if any(term.has(sympy.KroneckerDelta) for term in terms):
        source.append("    parity_sign = -1 if n % 2 else 1")
    source += ["    k, H, n = len(cells), -S(-1, 1), float(n)", "    return ("]
    return "\n".join([*source, "        " + "\n        + ".join(lines), "    )\n"])
