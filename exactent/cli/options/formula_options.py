"""The options by which `compare` and `limits` take an approximation of one's own."""

from collections.abc import Sequence

import click

from exactent.accuracy.approximations.candidates import Candidate
from exactent.cli.options import common
from exactent.errors import InputError
from exactent.formulas.parser import parse_formula
from exactent.formulas.tree import APPROXIMATION
from exactent.running.loading import NamedFunction, source_file

FORMULA_HELP = (
    f"Write a formula in nats; --base converts it. It has {APPROXIMATION.vocabulary()}. "
    "H is the law's entropy, k its number of cells with p > 0, "
    "sum(...) a sum over those cells, and S(j, i) the sum of p^-j log(p)^i."
)


def _own(formulas: Sequence[str], targets: Sequence[str], in_mpmath: bool) -> list[Candidate]:
    if in_mpmath and not targets:
        raise InputError("--mpmath goes with --function; a --formula always has the digits that it needs")
    for path in filter(None, map(source_file, targets)):
        common.protect_input(path)
    return [*map(parse_formula, formulas), *(NamedFunction(target, in_mpmath=in_mpmath) for target in targets)]


# Gives the command `own`.
own_options = common.bundle(
    "own",
    _own,
    ["formula", "function", "mpmath"],
    [
        click.option(
            "--formula",
            metavar="TEXT",
            multiple=True,
            help='An approximation of your own, such as "H - (k - 1)/(2*n)".',
        ),
        click.option("--function", metavar="FILE.py:NAME", multiple=True, help="A Python function f(p, n)."),
        click.option("--mpmath", is_flag=True, help="Give the function mpmath numbers, and not doubles."),
    ],
)
