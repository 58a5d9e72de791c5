"""The options that commands share, so that each is spelled and explained once."""

import functools
import importlib
import os
import re
import stat
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import click

from exactent.cli.display.output import FORMATS, Destination
from exactent.engines.plug_in import QUANTITIES, SHAPE
from exactent.errors import InputError, quoted
from exactent.estimators.estimator import PLUG_IN, Estimator, parse_estimator, parse_estimators, parse_term
from exactent.laws.bases import BASES
from exactent.reporting.writing import check_writable, is_stream
from exactent.verification.suite import LEVELS

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]


_PER_INCH = {"in": 1, "cm": 2.54, "mm": 25.4}
_LARGEST_INCHES = 50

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
    written = context.meta.setdefault("written", [])
    if not is_stream(path) and os.path.realpath(path) in map(os.path.realpath, written):
        raise InputError(f"--output and --plot both name {quoted(path, 200)}: give each a file of its own")
    written.append(path)
    return path


def protect_input(path: str) -> None:
    """Refuse to go on if the command would write over this file, which it reads. "-" is standard input."""
    for written in click.get_current_context().meta.get("written", []):
        try:
            source, target = os.stat(0 if path == "-" else path), os.stat(written)
        except (OSError, ValueError):
            continue
        if stat.S_ISREG(source.st_mode) and os.path.samestat(source, target):
            raise InputError(f"{quoted(written, 200)} is the input, and would be overwritten: write to another file")


def plots() -> Any:
    """The plots module, which is slow to import and needs an extra."""
    return importlib.import_module("exactent.plots")


def _picture_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        importlib.import_module("exactent.plots.canvas").picture_format(path)
    return writable_path(context, parameter, path)


def _picture_size(context: click.Context, parameter: click.Parameter, text: str | None) -> None:
    if text is None:
        return
    match = re.fullmatch(r"(\d+(?:\.\d+)?) *[x,] *(\d+(?:\.\d+)?) *(in|cm|mm)?", text.strip().lower())
    size = tuple(float(side) / _PER_INCH[match[3] or "in"] for side in match.group(1, 2)) if match else ()
    if not size or not all(1 <= side <= _LARGEST_INCHES for side in size):
        raise InputError(
            f"--plot-size is a width and a height from 1 to {_LARGEST_INCHES} inches, such as 7x4 or 17x10cm, "
            f"not {quoted(text)}"
        )
    context.meta["plot_size"] = size


def plot_option(command: Command) -> Command:
    """Gives the command `plot`, for `save_plot`."""
    plot = click.option("--plot", metavar="FILE", callback=_picture_path, help="Draw a picture: .png, .svg or .pdf.")
    described = "The picture's size, as in 7x4 (inches) or 17x10cm."
    size = click.option("--plot-size", metavar="WxH", callback=_picture_size, expose_value=False, help=described)
    return plot(size(command))


def save_plot(figure: Any, path: str) -> None:
    """Write the picture at the --plot-size."""
    plots().save(figure, path, size=click.get_current_context().meta.get("plot_size"))


def split_commas(values: Sequence[str]) -> list[str]:
    return [item.strip() for value in values for item in value.split(",")]


def estimator_options(described: str, metavar: str = "NAME[,NAME...]") -> Decorator:
    """--estimator and --term. Gives the command `estimators`, which is empty where none was named."""

    def chosen(names: Sequence[str], terms: Sequence[str]) -> list[Estimator]:
        named = [estimator for listed in names for estimator in parse_estimators(listed)]
        return list(dict.fromkeys([*named, *map(parse_term, terms)]))

    term_help = (
        "An estimator of your own: a formula that is summed over the cells, in the count x, the sample size n "
        'and the number of cells k, such as "-x/n*log(x/n)".'
    )
    options = [
        click.option("--estimator", metavar=metavar, multiple=True, help=described),
        click.option("--term", metavar="TEXT", multiple=True, help=term_help),
    ]
    return bundle("estimators", chosen, ["estimator", "term"], options)


def one_estimator(estimators: Sequence[Estimator]) -> Estimator:
    """For a command that takes one, which is the plug-in by default."""
    if len(estimators) > 1:
        command = click.get_current_context().command.name
        raise InputError(f"{command} takes one estimator; `exactent estimators` compares several")
    return estimators[0] if estimators else parse_estimator(PLUG_IN)


level_option = click.option(
    "--level",
    type=click.Choice(LEVELS),
    default=LEVELS[-1],
    show_default=True,
    help="The hardest level of the suite to include.",
)


def quantities_options(default: str, choices: Sequence[str] = QUANTITIES) -> Decorator:
    """Gives the command `quantities`, which is empty where none was named."""

    def chosen(values: Sequence[str], shape: bool) -> list[str]:
        return [*(split_commas(values) or QUANTITIES[:2]), *SHAPE] if shape else split_commas(values)

    described = f"One or more of {', '.join(choices)}.  [default: {default}]"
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
    keys = ["format", "output"]
    if "table" in formats:
        described = "Write only the Nth of the tables that the terminal shows."
        options.append(click.option("--table", metavar="N", type=click.IntRange(1), help=described))
        keys.append("table")
    return bundle("destination", functools.partial(Destination, formats=formats), keys, options)
