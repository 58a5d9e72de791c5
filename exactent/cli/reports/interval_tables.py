"""The names of a confidence interval's columns in a table that is shown."""

from typing import Any

from exactent.cli.display.output import Destination
from exactent.ordinal.interval_columns import with_new_names


def interval_table(rows: list[dict[str, Any]], destination: Destination) -> list[dict[str, Any]]:
    """JSON and CSV keep `lower` and `upper` beside the new names, also where --table chooses what they hold."""
    return rows if destination.chosen_format() in ("json", "csv") else with_new_names(rows)
