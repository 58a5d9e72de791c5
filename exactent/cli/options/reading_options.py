"""The options that say how files are read, and the readers that they make."""

import gc
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import click

from exactent.cli.display.output import notify
from exactent.cli.options.common import Command, Decorator, bundle, protect_input
from exactent.errors import InputError, quoted
from exactent.laws.law import Law
from exactent.laws.listed import list_entries
from exactent.laws.named import FAMILY_FORMS, family_suggestion, is_family
from exactent.laws.sizes import parse_size
from exactent.reading.grid import ReadOptions

if TYPE_CHECKING:  # a command that reads no file does not wait for the reader to load
    from exactent.reading.counts import Counts
    from exactent.reading.table import Table
    from exactent.reading.time_series import Series

Sample = TypeVar("Sample", "Series", "Counts")

LAW_HELP = (
    f"LAW is a family ({FAMILY_FORMS}), a list such as 1,2,3 or 1/3,2/3, "
    "a file (CSV, TSV, text, JSON, BIOM, a workbook, npy or Parquet), or - for standard input."
)
_LISTED = re.compile(r"\s*(?:(?:[-+0-9.eE/_]+|nan|-?inf)(?![-+0-9.eE/_])[\s,]*)*|.*,[^.,]*", re.IGNORECASE)

weights_option = click.option("--weights", is_flag=True, help="Take numbers that do not sum to 1 as weights.")


@dataclass(frozen=True)
class Reader:
    """Reads files as the options say."""

    options: ReadOptions = field(default_factory=ReadOptions)
    conditions: Sequence[str] = ()

    def table(self, path: str, expected: Sequence[str] = ()) -> "Table":
        from exactent.reading.filters import filtered
        from exactent.reading.table import read_table

        protect_input(path)
        names = [*expected, *(condition.partition("=")[0] for condition in self.conditions)]
        options = replace(self.options, among_other_files=_count_files() > 1)
        gc.disable()  # the collector would go over millions of rows again and again
        try:
            return filtered(read_table(path, options, names), self.conditions, options.exclude)
        finally:
            gc.enable()

    def listed(self, text: str) -> "Counts":
        """The counts of a list on the command line, such as 5,3,1."""
        from exactent.reading.counts import Counts, with_cells

        self.refuse_frequencies(text)
        return with_cells(Counts(Law(text, weights=True).name, list_entries(text)), self.options.cells)

    def refuse_frequencies(self, text: str) -> None:
        if self.options.frequencies:
            raise InputError(f"--frequencies reads a file of two columns, and {quoted(text)} is not a file")


def _count_files() -> int:
    """How many files the command was given."""
    context = click.get_current_context()
    given = [context.params.get(x.name or "") for x in context.command.params if isinstance(x, click.Argument)]
    return sum(is_path(argument) for value in given if isinstance(value, tuple) for argument in value)


def _parse_cells(context: click.Context, parameter: click.Parameter, text: str | None) -> int | None:
    return None if text is None else parse_size(text, "--cells")


# The options by the names of their fields in ReadOptions, apart from `where`.
_FOR_COUNTS: dict[str, Decorator] = {
    "frequencies": click.option(
        "--frequencies", is_flag=True, help="Each row gives j and how many categories were seen j times."
    ),
    "cells": click.option(
        "--cells", metavar="K", callback=_parse_cells, help="The number of categories, including those not seen."
    ),
}
_FOR_ANY_TABLE: dict[str, Decorator] = {
    "tally": click.option("--tally", is_flag=True, help="Each row is one observation: count the labels in --column."),
    "where": click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Read only the rows with this value."),
    "exclude": click.option(
        "--exclude", metavar="NAME", multiple=True, help="Leave out this column, or the rows with this label."
    ),
    "plain": click.option("--plain", is_flag=True, help="Guess nothing: every row is data, and no name is special."),
    "sheet": click.option("--sheet", metavar="NAME", help="Sheet of a workbook, by name or position."),
    "encoding": click.option("--encoding", metavar="NAME", help="The file's encoding, if it is not detected."),
    "delimiter": click.option("--delimiter", metavar="CHAR", help="The file's delimiter, or 'tab' or 'space'."),
    "decimal": click.option("--decimal", type=click.Choice([".", ","]), help="The file's decimal mark."),
    "header": click.option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    "index": click.option("--index/--no-index", default=None, help="Whether the first column labels the rows."),
    "skip": click.option("--skip", metavar="N", type=click.IntRange(0), help="Leave out the first N lines."),
    "until": click.option("--until", metavar="N", type=click.IntRange(1), help="Leave out the lines after line N."),
}


def _reader_bundle(options: dict[str, Decorator]) -> Decorator:
    """Gives the command `reader`."""

    def build(*values: Any) -> Reader:
        given = dict(zip(options, values, strict=True))
        if given["tally"] and given.get("frequencies"):
            raise InputError("give --tally or --frequencies, not both")
        conditions = given.pop("where")
        return Reader(ReadOptions(**given), conditions)

    return bundle("reader", build, list(options), list(options.values()))


reader_options = _reader_bundle(_FOR_COUNTS | _FOR_ANY_TABLE)
table_options = _reader_bundle(_FOR_ANY_TABLE)  # for a command that never reads counts
column_option = click.option(
    "--column", "columns", metavar="NAME", multiple=True, help="Column of a file, by name or position from 1."
)
row_option = click.option(
    "--row", "rows", metavar="NAME", multiple=True, help="Row of a file, by name or position from 1."
)
by_option = click.option("--by", metavar="COLUMN", help="Make one sample of the rows with each value of this column.")
all_rows_option = click.option("--all-rows", is_flag=True, help="Each row of counts is a sample.")
all_columns_option = click.option("--all-columns", is_flag=True, help="Each column of numbers is a sample.")


@dataclass(frozen=True)
class LawReader:
    """Turns LAW arguments into laws."""

    reader: Reader
    columns: Sequence[str]
    rows: Sequence[str]
    weights: bool
    all_rows: bool = False
    all_columns: bool = False
    by: str | None = None
    offer_all: bool = False  # for the commands that take samples of counts, and not a law

    def all(self, arguments: Sequence[str]) -> list[Law]:
        chooses = self.columns or self.rows or self.reader.conditions or self.all_rows or self.all_columns or self.by
        if (chooses or self.reader.options.exclude or self.reader.options.tally) and not any(map(is_path, arguments)):
            raise InputError("options such as --column, --row and --where choose from a file, and no file was given")
        laws = [law for argument in arguments for law in self._read(argument)]
        notify(notice for law in laws for notice in law.notices)
        return laws

    def one(self, argument: str) -> Law:
        if len(self.columns) + len(self.rows) > 1:
            raise InputError("this command takes one law: give one --column or one --row")
        return self.all([argument])[0]

    def _read(self, argument: str) -> list[Law]:
        if not is_path(argument):
            self.reader.refuse_frequencies(argument)
            return [Law(argument, weights=self.weights, cells=self.reader.options.cells)]
        return [sample.law(weights=self.weights) for sample in self.samples(argument)]

    def samples(self, path: str) -> list["Counts"]:
        """The chosen samples of a file, with their cells in its order."""
        from exactent.reading.counts import every_column, every_row, samples_to_compare, select_counts

        if path != "-" and not os.path.exists(path):
            suggestion = family_suggestion(path)
            advice = "Give a file of counts, or a list such as 5,3,1." if self.offer_all else LAW_HELP
            if suggestion:
                advice = f"Did you mean the law {suggestion}?"
            raise InputError(f"no such file: {quoted(path, 200)}. {advice}")
        if self.all_rows + self.all_columns + bool(self.columns or self.rows or self.by) > 1:
            raise InputError("give --all-rows or --all-columns alone, without --column, --row or --by")
        table = self.reader.table(path, [*self.columns, *filter(None, [self.by])])
        if self.all_rows or self.all_columns:
            samples = every_row(table) if self.all_rows else every_column(table)
        elif self.by is not None:
            samples = samples_to_compare(table, self.columns, self.rows, self.by)
        else:
            samples = select_counts(table, self.columns, self.rows, offer_all=self.offer_all)
        notify(table.notices)
        return samples


def is_path(argument: str) -> bool:
    if argument == "-" or (os.path.exists(argument) and not re.fullmatch(r"[0-9.,]*[0-9]", argument)):
        return True
    return not (is_family(argument) or re.match(r"\w\w+:", argument) or _LISTED.fullmatch(argument))


def law_options(command: Command) -> Command:
    """Gives the command `laws`, a LawReader."""
    keys = ["reader", "columns", "rows", "weights"]
    return weights_option(column_option(row_option(reader_options(bundle("laws", LawReader, keys, [])(command)))))


def sample_options(command: Command) -> Command:
    """As `law_options`, for a command that takes any number of samples from a file."""
    keys = ["reader", "columns", "rows", "weights", "all_rows", "all_columns", "by"]
    options = [weights_option, column_option, row_option, all_rows_option, all_columns_option, by_option]
    return reader_options(bundle("laws", partial(LawReader, offer_all=True), keys, options)(command))


def by_file(paths: Sequence[str], selectors: Sequence[str]) -> list[tuple[str, Sequence[str]]]:
    """Each file with its selectors: one each if there are as many as files, and otherwise all of them."""
    one_each = len(selectors) == len(paths)
    return [(path, selectors[i : i + 1] if one_each else selectors) for i, path in enumerate(paths)]


def named_by_file(samples: list[Sample], path: str, paths: Sequence[str]) -> list[Sample]:
    """Samples from several files are told apart by the file's name."""
    if len(paths) == 1:
        return samples
    name = os.path.basename(path) if len(set(map(os.path.basename, paths))) == len(paths) else path
    return [x._replace(name=name if x.name == os.path.basename(path) else f"{name}: {x.name}") for x in samples]


# One for each field of SeriesOptions.
TIME_SERIES_OPTIONS = [
    by_option,
    click.option("--missing", metavar="VALUE", multiple=True, help="A value that means missing, such as -9999."),
    click.option("--date", metavar="COLUMN", help="The column of dates, if it is not detected."),
    click.option("--ignore-dates", is_flag=True, help="Take the rows as they stand: unsorted, with no gaps."),
    click.option("--one-series", is_flag=True, help="Read the rows as one series, though they look like several."),
    all_columns_option,
    click.option(
        "--gaps",
        type=click.Choice(["keep", "close"]),
        default="keep",
        show_default=True,
        help="Keep absent dates as missing values, or close the gaps, as for trading days.",
    ),
    click.option("--date-format", metavar="FORMAT", help="The dates' format for strptime, such as %d/%m/%Y."),
    click.option("--flatten", is_flag=True, help="Join the rows into one series, as for a row per year."),
    click.option("--difference", is_flag=True, help="Analyse the changes from each value to the next."),
    click.option("--log-returns", is_flag=True, help="Analyse the changes of the logarithm, as for prices."),
]
