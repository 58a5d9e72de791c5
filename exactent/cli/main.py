"""The entry point: finds the command, and turns errors into messages and exit statuses."""

import importlib
import pkgutil
import re
from typing import Any

import click

from exactent.cli import commands
from exactent.errors import InputError
from exactent.reporting.reports import printable

COMMANDS = tuple(module.name for module in pkgutil.iter_modules(commands.__path__))
INTERRUPTED = 130


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    """Imports a command only when it is called, so that none waits for another's dependencies."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"exactent.cli.commands.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(printable(str(error))) from None
        except click.NoSuchOption as error:
            if re.match(r"-[0-9.]", error.option_name):
                raise _BadInput("a law cannot have a negative entry") from None
            raise
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="exactent")
def main() -> None:
    """Certified moments of the plug-in Shannon entropy of a multinomial sample."""
