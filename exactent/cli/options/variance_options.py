"""The options that replace a default interval or test with the plain Normal one."""

import click

from exactent.cli.options.common import Decorator
from exactent.ordinal.estimate import SERIES_VARIANCES


def variance_options(described: str) -> Decorator:
    """`described` is the help of --variance."""
    variance = click.option("--variance", type=click.Choice(SERIES_VARIANCES), help=described)
    correction = click.option(
        "--mean-correction",
        is_flag=True,
        help="Subtract the third-order bias from each entropy. Like --variance, this selects the Normal model.",
    )
    return lambda command: variance(correction(command))
