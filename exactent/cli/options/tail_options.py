"""The option that the commands on the certified distribution share."""

import click

effort_option = click.option(
    "--effort",
    type=float,
    default=1.0,
    show_default=True,
    help="Multiplies the work allowed, from 0.01 to 1000. A note says when a higher value may give more digits.",
)
