"""What `entropy` shows."""

from exactent.cli.display.output import Destination, Report
from exactent.cli.reports.interval_tables import interval_table, is_for_programs
from exactent.inference.entropy_table import EntropyTable
from exactent.inference.quantities import HILL_HEADINGS, with_heading


def entropy_report(result: EntropyTable, destination: Destination) -> Report:
    """In the table, the notes of the rows become footnotes."""
    marks: dict[str, str] = {}
    table = [{name: row[name] for name in row if name != "proved"} for row in interval_table(result.rows, destination)]
    for row in table:
        for note in filter(None, row.pop("note").split("; ")):
            row["estimator"] += f" {marks.setdefault(note, f'({len(marks) + 1})')}"
    if not is_for_programs(destination):
        table = with_heading(table, result.heading)
    remarks = result.remarks()
    if destination.chosen_format() != "csv":  # which has a column of notes
        remarks = [*(f"{mark} {note}" for note, mark in marks.items()), *remarks]
    heading = "" if result.heading in HILL_HEADINGS else f"base {result.base}"
    return Report(result.to_dict(), result.rows, [table], heading, remarks)
