"""The entry point, which finds the command."""

import importlib
import pkgutil
from typing import Any

import click

from exactent import __version__
from exactent.cli import commands
from exactent.cli.display.help_sections import write_commands, write_options
from exactent.cli.display.help_text import HelpContext
from exactent.cli.display.output import notify
from exactent.cli.exits import explaining_failures, unwinding_on_signals
from exactent.notices import receiving_notices

COMMANDS = tuple(module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__))


class _Command(click.Command):
    """Shows its options in sections."""

    context_class = HelpContext

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_options(self.get_params(ctx), ctx, formatter)


class _Commands(click.Group):
    """Imports a command only when it is called, so that none waits for another's dependencies."""

    context_class = HelpContext

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        plain = importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}").command
        summary = (plain.help or "").strip().partition("\n")[0]  # click would cut it short
        texts = {"help": plain.help, "epilog": plain.epilog, "short_help": summary}
        return _Command(cmd_name, plain.context_settings, plain.callback, plain.params, **texts)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        found = {name: self.get_command(ctx, name) for name in COMMANDS}
        write_commands({name: command.short_help or "" for name, command in found.items() if command}, formatter)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with explaining_failures():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with explaining_failures(), unwinding_on_signals(), receiving_notices(lambda notice: notify([notice])):
            return super().invoke(ctx)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nExample:\n  exactent moments linear:6 -n 1000",
)
@click.version_option(__version__)
def main() -> None:
    """Certified statistics of the entropy of a sample. A certified result has proved error bounds.

    A law is a list of probabilities, one for each category, or cell. The plug-in entropy is the Shannon entropy of a
    sample's proportions.
    """
