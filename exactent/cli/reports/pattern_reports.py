"""What `patterns` shows: summaries, histograms, or the entropy over time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from exactent.cli.display.output import Destination, Report, notify
from exactent.cli.options.pattern_options import without_one_delay
from exactent.cli.reports.interval_tables import is_for_programs
from exactent.inference.quantities import with_heading
from exactent.notices import merge_notices
from exactent.ordinal.interval_columns import with_new_names
from exactent.ordinal.over_time import EntropyOverTime
from exactent.ordinal.patterns import FULLY_LISTED, Patterns, histogram

_LONGEST_TABLE = 120


class PatternLayout(NamedTuple):
    """`heading` is the name that people see above the estimators' values."""

    destination: Destination
    heading: str
    remarks: list[str]

    def table(self, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return rows if is_for_programs(self.destination) else with_heading(with_new_names(rows), self.heading)


def over_time_report(results: Sequence[EntropyOverTime], setting: dict[str, Any], layout: PatternLayout) -> Report:
    rows = [row for result in results for row in result]
    document = {**setting, "notices": list(merge_notices(*(result.notices for result in results))), "rows": rows}
    return Report(document, rows, [layout.table(rows)], remarks=layout.remarks)


def summary_report(document: dict[str, Any], summaries: list[dict[str, Any]], layout: PatternLayout) -> Report:
    table = without_one_delay(layout.table(summaries))
    return Report({**document, "summaries": summaries, "rows": summaries}, summaries, [table], remarks=layout.remarks)


def histogram_report(
    found: Sequence[Patterns], document: dict[str, Any], summaries: list[dict[str, Any]], layout: PatternLayout
) -> Report:
    """Only JSON and CSV list every pattern, of which there may be millions."""
    destination, remarks, rows = layout.destination, layout.remarks, []
    tables = [without_one_delay(layout.table(summaries))]
    lists_all = is_for_programs(destination) and destination.table is None
    if any(patterns.dimension > FULLY_LISTED for patterns in found):
        notify(
            [f"past D = {FULLY_LISTED} the histogram lists only the patterns that occur, so it has fewer than k rows"]
        )
    if len(found) == 1:
        patterns, counts = histogram(found[0])
        if lists_all:
            rows = _histogram_rows({}, patterns, counts)
        tables.append(_histogram_rows({}, patterns[:_LONGEST_TABLE], counts[:_LONGEST_TABLE]))
        if len(counts) > _LONGEST_TABLE:
            remarks = [*remarks, f"--format csv lists all {len(counts):,} patterns."]
    else:
        names = without_one_delay([{"series": x.name, "d": x.dimension, "delay": x.delay} for x in found])
        if lists_all:
            for own, x in zip(names, found, strict=True):
                rows += _histogram_rows(own, *histogram(x))
        remarks = [*remarks, "--format csv lists the histograms, or with --summary this table."]
    if destination.chosen_format() == "csv":
        remarks = [f"{x.label}: {x.n} windows used, {x.dropped} dropped, {x.tied} tied" for x in found]
        if lists_all:
            remarks.append("these are the histograms; --summary writes the entropies and intervals")
    return Report({**document, "rows": rows}, rows, tables, remarks=remarks)


def _histogram_rows(names: dict[str, Any], patterns: Any, counts: Any) -> list[dict[str, Any]]:
    texts = ("<".join(map(str, pattern.tolist())) for pattern in patterns)
    return [{**names, "pattern": text, "count": count} for text, count in zip(texts, counts.tolist(), strict=True)]
