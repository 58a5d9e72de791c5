"""The entry point, which finds the command."""

import importlib
import pkgutil
from typing import Any

import click

from exactent import __version__
from exactent.cli import commands
from exactent.cli.display.help_text import HelpContext
from exactent.cli.display.output import notify
from exactent.cli.exits import explaining_failures, unwinding_on_signals
from exactent.notices import receiving_notices

COMMANDS = tuple(module.name for module in pkgutil.iter_modules(commands.__path__))


class _Commands(click.Group):
    """Imports a command only when it is called, so that none waits for another's dependencies."""

    context_class = HelpContext

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        command.context_class = HelpContext
        command.short_help = (command.help or "").strip().partition("\n")[0]  # click would cut it short
        return command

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
    """Certified moments, tails and tests for the Shannon entropy of a multinomial sample."""
