"""The option that the commands on the certified distribution share."""

import click

effort_option = click.option(
    "--effort",
    type=float,
    default=1.0,
    show_default=True,
    help="Multiplies the work allowed. Where digits are missing, 10 gives about one more.",
)
