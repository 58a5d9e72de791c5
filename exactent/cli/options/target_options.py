"""The options of `verify` and `reference` that say what the values are."""

import click

from exactent.cli.options.common import Command
from exactent.verification.targets.catalogue import TARGETS
from exactent.verification.targets.options import CHOICES

_HELP = {
    "ties": "Which of two equal values in a series ranks lower.",
    "average_method": "The average of the two entropies in the adjusted mutual information.",
    "statistic": "The statistic of the test of fit, for fit-p-value.",
}


def target_options(command: Command) -> Command:
    """Gives the command `target`, and each of the CHOICES. One that was not given is None."""
    for name, choices in reversed(CHOICES.items()):
        flag, described = f"--{name.replace('_', '-')}", f"{_HELP[name]}  [default: {choices[0]}]"
        command = click.option(flag, type=click.Choice(choices), help=described)(command)
    described = f"What the values are: {', '.join(TARGETS)}.  [default: estimator with --estimator, else moments]"
    return click.option("--target", metavar="NAME", help=described)(command)
