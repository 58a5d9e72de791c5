"""The options that commands share, so that each is spelled and explained once."""

import functools
import importlib
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import click

from exactent.cli.output import FORMATS, Destination
from exactent.errors import InputError
from exactent.exact.bases import BASES
from exactent.exact.moments import QUANTITIES, SHAPE
from exactent.reporting.reports import check_writable
from exactent.verification.suite import LEVELS

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]


size_option = click.option(
    "-n",
    metavar="N",
    help="Sample size: 600, 72e6, 10^18, or 1000k for 1000 times k.  [default: the total of the counts]",
)
base_option = click.option(
    "--base", type=click.Choice(BASES), default="e", show_default=True, help="Base of the logarithm; k gives H / ln k."
)
shape_option = click.option("--shape", is_flag=True, help="Add the skewness and the excess kurtosis.")
confidence_option = click.option(
    "--confidence", type=float, default=0.95, show_default=True, help="Level of the confidence intervals."
)
jobs_option = click.option("--jobs", type=int, default=1, show_default=True, help="Number of processes.")


def digits_option(default: int) -> Decorator:
    return click.option("--digits", type=int, default=default, show_default=True, help="Significant digits.")


def bundle(name: str, build: Callable[..., Any], keys: Sequence[str], options: Sequence[Decorator]) -> Decorator:
    """Add `options` to a command, which gets `build(*their values)` as its one argument `name`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def bundled(**arguments: Any) -> Any:
            arguments[name] = build(*(arguments.pop(key) for key in keys))
            return command(**arguments)

        decorated: Command = bundled
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def writable_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path is None or path == "-":
        return None
    if path.lower().endswith((".xlsx", ".xls")):
        raise InputError("workbooks are read but not written: write a .csv, which a spreadsheet opens")
    check_writable(path)
    context.meta.setdefault("written", []).append(path)
    return path


def plots() -> Any:
    """The plots module, which is slow to import and needs an extra."""
    return importlib.import_module("exactent.plots")


def _picture_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        importlib.import_module("exactent.plots.canvas").picture_format(path)
    return writable_path(context, parameter, path)


def split_commas(values: Sequence[str]) -> list[str]:
    return [item.strip() for value in values for item in value.split(",")]


plot_option = click.option("--plot", metavar="FILE", callback=_picture_path, help="Draw a picture: .png, .svg or .pdf.")
level_option = click.option(
    "--level", type=click.Choice(LEVELS), default=LEVELS[-1], show_default=True, help="The suite's last level."
)


def quantities_options(default: str) -> Decorator:
    """Gives the command `quantities`, which is empty where none was named."""

    def chosen(values: Sequence[str], shape: bool) -> list[str]:
        return [*(split_commas(values) or QUANTITIES[:2]), *SHAPE] if shape else split_commas(values)

    described = f"Of {', '.join(QUANTITIES)}.  [default: {default}]"
    quantity = click.option("--quantity", metavar="NAME[,NAME...]", multiple=True, help=described)
    return bundle("quantities", chosen, ["quantity", "shape"], [quantity, shape_option])


def output_options(formats: Sequence[str] = FORMATS) -> Decorator:
    """Gives the command `destination`."""
    options = [
        click.option(
            "--format", type=click.Choice(formats), help=f"[default: by the suffix of --output, else {formats[0]}]"
        ),
        click.option("-o", "--output", metavar="FILE", callback=writable_path, help="Write to this file."),
    ]
    return bundle("destination", functools.partial(Destination, formats=formats), ["format", "output"], options)
