"""How `test` shows its rows."""

from collections.abc import Sequence
from typing import Any

from exactent.cli.display.output import Report, notify
from exactent.cli.options.pattern_options import without_one_delay
from exactent.inference.p_values import p_value_text
from exactent.inference.two_samples.pairs import with_adjusted
from exactent.inference.white_noise import WhiteNoiseTest
from exactent.ordinal.patterns import Patterns, window_counts

_OF_PAIRS = ("x", "y", "d_x", "d_y", "delay", "entropy_x", "entropy_y", "statistic", "df")
_OF_ONE_SERIES = ("series", "d", "delay", "n", "normalized_entropy", "statistic")
_USUAL_LEVEL = 0.05
_OF_THE_LIMIT = "p_limit is by the limit law of G, which reaches far tails but needs n of 100 k and no ties."


def pairs_report(rows: list[dict[str, Any]], patterns: Sequence[Patterns], setting: dict[str, Any]) -> Report:
    kind = "Test on H / ln k" if patterns else "Hutcheson's t on H in nats"
    parts = [kind, setting["alternative"], f"{setting['variance']} variance"]
    parts += ["mean corrected"] * setting["mean_correction"]
    windows = list(map(window_counts, patterns))
    document = {**setting, "rows": rows} | ({"windows": windows} if windows else {})
    tables = [without_one_delay(windows), _table(rows, _OF_PAIRS)]
    remarks = [f"{_title(rows, parts, setting)}. The p-values are approximations.", *_methods(rows, setting["seed"])]
    return Report(document, rows, tables, remarks=remarks)


def white_noise_report(tests: Sequence[WhiteNoiseTest], setting: dict[str, Any]) -> Report:
    rows = with_adjusted(list(map(_white_noise_row, tests)), setting["correction"])
    remarks = [
        f"{_title(rows, ['Test of white noise by G = 2n (ln k - H)'], setting)}.",
        *_methods(rows, setting["seed"]),
        *["Shuffles give the exact level at any length, with ties and gaps."] * any(row["resamples"] for row in rows),
        *[_OF_THE_LIMIT] * any(row["p_limit"] for row in rows),
    ]
    return Report({**setting, "rows": rows}, rows, [_table(rows, _OF_ONE_SERIES)], remarks=remarks)


def _white_noise_row(test: WhiteNoiseTest) -> dict[str, Any]:
    row = window_counts(test.patterns) | {"normalized_entropy": test.patterns.normalized_entropy}
    row |= {"statistic": test.statistic, "p_value": test.pvalue, "p_adjusted": None, "p_limit": test.limit_pvalue}
    row |= {"log10_p_value": test.log10_pvalue, "log10_p_adjusted": None, "log10_p_limit": test.log10_limit_pvalue}
    row |= {name: getattr(test, name) for name in ("method", "null_hypothesis", "resamples", "is_bound")}
    return row | {"note": "; ".join(test.notices)}


def _table(rows: list[dict[str, Any]], names: Sequence[str]) -> list[dict[str, Any]]:
    """The notes of the rows are numbered in the table, and spelled out once as warnings."""
    notes = list(dict.fromkeys(note for row in rows for note in row["note"].split("; ") if note))
    p_values = ["p_value", *["p_adjusted"] * (len(rows) > 1), *["p_limit"] * any(row.get("p_limit") for row in rows)]
    methods, table = {row["method"] for row in rows} - {None}, []
    for row in rows:
        shown = {name: row[name] for name in names if name in row}
        for name in p_values:
            is_bound = row["is_bound"] and name != "p_limit"
            shown[name] = None if row[name] is None else p_value_text(row[f"log10_{name}"], is_bound)
        shown |= {"method": row["method"]} if len(methods) > 1 else {}
        marks = [f"[{number}]" for number, note in enumerate(notes, 1) if note in row["note"]]
        table.append(shown | ({"warnings": " ".join(marks)} if notes else {}))
    notify((f"[{number}] {note}" for number, note in enumerate(notes, 1)), "Warning")
    if any(row["is_bound"] and row["p_adjusted"] > _USUAL_LEVEL for row in rows):
        notify(["the resamples are too few for an adjusted p-value below 0.05: raise --resamples"], "Warning")
    return without_one_delay(table)


def _title(rows: list[dict[str, Any]], parts: list[str], setting: dict[str, Any]) -> str:
    return ", ".join(parts + [f"correction: {setting['correction']}"] * (len(rows) > 1))


def _methods(rows: list[dict[str, Any]], seed: int) -> list[str]:
    remarks = []
    for method in dict.fromkeys(row["method"] for row in rows if row["method"]):
        own = [row for row in rows if row["method"] == method]
        nulls, counts = sorted({row["null_hypothesis"] for row in own}), {row["resamples"] for row in own} - {None}
        drawn = f", {'up to ' * (len(counts) > 1)}{max(counts)} resamples, seed {seed}" if counts else ""
        remarks.append(f"Method: {method}{drawn}. Null hypothesis: {', or '.join(nulls)}.")
    return remarks
