"""The names of a confidence interval's columns in a table that is shown."""

from typing import Any

from exactent.cli.display.output import Destination
from exactent.ordinal.interval_columns import with_new_names


def is_for_programs(destination: Destination) -> bool:
    """JSON and CSV keep the names of earlier releases, also where --table chooses what they hold."""
    return destination.chosen_format() in ("json", "csv")


def interval_table(rows: list[dict[str, Any]], destination: Destination) -> list[dict[str, Any]]:
    return rows if is_for_programs(destination) else with_new_names(rows)
