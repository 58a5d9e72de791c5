"""The options that commands share, so that each is spelled and explained once."""

import functools
import gc
import importlib
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

import click

from exactent.cli.output import FORMATS, Destination, notify
from exactent.errors import InputError, quoted
from exactent.exact.bases import BASES
from exactent.exact.moments import QUANTITIES, SHAPE
from exactent.laws.law import Law
from exactent.laws.named import FAMILY_FORMS, is_family
from exactent.reading.counts import select_counts
from exactent.reading.grid import ReadOptions
from exactent.reading.table import Table, read_table
from exactent.reporting.reports import check_writable
from exactent.verification.suite import LEVELS

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]

LAW_HELP = (
    f"LAW is a family ({FAMILY_FORMS}), a list such as 1,2,3 or 1/3,2/3, "
    "a file (CSV, TSV, text, JSON or xlsx), or - for standard input."
)
_LISTED = re.compile(r"\s*(?:(?:[-+0-9.eE/_]+|nan|-?inf)(?![-+0-9.eE/_])[\s,]*)*|.*,[^.,]*", re.IGNORECASE)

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
weights_option = click.option("--weights", is_flag=True, help="Take numbers that do not sum to 1 as weights.")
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


@dataclass(frozen=True)
class Reader:
    """Reads files as the options say."""

    options: ReadOptions = field(default_factory=ReadOptions)
    conditions: Sequence[str] = ()

    def table(self, path: str, expected: Sequence[str] = ()) -> Table:
        for written in click.get_current_context().meta.get("written", []):
            if os.path.exists(path) and os.path.exists(written) and os.path.samefile(path, written):
                raise InputError(f"{quoted(path, 200)} is the input, and would be overwritten: write to another file")
        names = [*expected, *(condition.partition("=")[0] for condition in self.conditions)]
        gc.disable()  # the collector would go over millions of rows again and again
        try:
            return read_table(path, self.options, names).where(self.conditions)
        finally:
            gc.enable()


reader_options = bundle(
    "reader",
    lambda conditions, *values: Reader(ReadOptions(*values), conditions),
    ["where", *(option.name for option in fields(ReadOptions))],
    [
        click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Read only such rows of a file."),
        click.option("--sheet", metavar="NAME", help="Sheet of a workbook, by name or position."),
        click.option("--encoding", metavar="NAME", help="Encoding of a file, where it cannot be detected."),
        click.option("--delimiter", metavar="CHAR", help="Its delimiter, or 'tab' or 'space'."),
        click.option("--decimal", type=click.Choice([".", ","]), help="Its decimal mark."),
        click.option("--header/--no-header", default=None, help="Whether its first row names the columns."),
        click.option("--index/--no-index", default=None, help="Whether its first column labels the rows."),
    ],
)
column_option = click.option(
    "--column", "columns", metavar="NAME", multiple=True, help="Column of a file, by name or position from 1."
)
row_option = click.option(
    "--row", "rows", metavar="NAME", multiple=True, help="Row of a file, by name or position from 1."
)


@dataclass(frozen=True)
class LawReader:
    """Turns LAW arguments into laws."""

    reader: Reader
    columns: Sequence[str]
    rows: Sequence[str]
    weights: bool

    def all(self, arguments: Sequence[str]) -> list[Law]:
        if (self.columns or self.rows or self.reader.conditions) and not any(map(is_path, arguments)):
            raise InputError("--column, --row and --where choose from a file, and LAW is not one")
        laws = [law for argument in arguments for law in self._read(argument)]
        notify(notice for law in laws for notice in law.notices)
        return laws

    def one(self, argument: str) -> Law:
        if len(self.columns) + len(self.rows) > 1:
            raise InputError("this command takes one law: give one --column or one --row")
        return self.all([argument])[0]

    def _read(self, argument: str) -> list[Law]:
        if not is_path(argument):
            return [Law(argument, weights=self.weights)]
        if argument != "-" and not os.path.exists(argument):
            raise InputError(f"no such file: {quoted(argument, 200)}. {LAW_HELP}")
        table = self.reader.table(argument, self.columns)
        samples = select_counts(table, self.columns, self.rows)
        notify(table.notices)
        return [sample.law(weights=self.weights) for sample in samples]


def is_path(argument: str) -> bool:
    if argument == "-" or (os.path.exists(argument) and not re.fullmatch(r"[0-9.,]*[0-9]", argument)):
        return True
    return not (is_family(argument) or re.match(r"\w\w+:", argument) or _LISTED.fullmatch(argument))


def law_options(command: Command) -> Command:
    """Gives the command `laws`, a LawReader."""
    keys = ["reader", "columns", "rows", "weights"]
    return weights_option(column_option(row_option(reader_options(bundle("laws", LawReader, keys, [])(command)))))
