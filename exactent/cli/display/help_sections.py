"""The sections of --help: a command's own options first and the file options last, and the commands by purpose."""

from collections.abc import Iterable

import click

# By heading, the flags that several commands share. Any other is the command's own.
_SHARED_OPTIONS = {
    "Long runs": "--jobs --scheduler --resume",
    "Output": "--format --output --table --plot --plot-size --plot-kind",
    "Choosing the data in a file": (
        "--column --row --all-rows --all-columns --by --where --exclude --tally --frequencies --weights --cells "
        "--flatten --missing --date --date-format --ignore-dates --one-series --gaps"
    ),
    "How a file is read": "--plain --sheet --encoding --delimiter --decimal --header --index --skip --until",
}
_OWN = "Options"
_COMMANDS = {
    "The entropy under a law": "moments distribution estimators simulate",
    "Approximations and their limits": "compare limits worst-case series",
    "Your data": "entropy rarefy mutual-information patterns test",
    "Other programs": "verify reference",
}


def _heading_of(option: click.Parameter) -> str:
    return next((heading for heading, flags in _SHARED_OPTIONS.items() if set(option.opts) & set(flags.split())), _OWN)


def write_options(options: Iterable[click.Parameter], context: click.Context, formatter: click.HelpFormatter) -> None:
    sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in (_OWN, *_SHARED_OPTIONS)}
    for option in options:
        if isinstance(option, click.Option) and (record := option.get_help_record(context)) is not None:
            sections[_heading_of(option)].append(record)
    _write(sections, formatter)


def write_commands(summaries: dict[str, str], formatter: click.HelpFormatter) -> None:
    left, sections = dict(summaries), {}
    for heading, names in _COMMANDS.items():
        sections[heading] = [(name, left.pop(name)) for name in names.split() if name in left]
    _write(sections | {"Other commands": list(left.items())}, formatter)


def _write(sections: dict[str, list[tuple[str, str]]], formatter: click.HelpFormatter) -> None:
    for heading, records in sections.items():
        if records:
            with formatter.section(heading):
                formatter.write_dl(records)
