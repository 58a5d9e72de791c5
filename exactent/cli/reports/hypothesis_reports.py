"""What `test` shows of the tests of equal entropy and of white noise."""

from collections.abc import Sequence
from typing import Any

from exactent.cli.display.output import Report, notify
from exactent.cli.options.pattern_options import without_one_delay
from exactent.inference.corrections import MAX_T
from exactent.inference.p_values import p_value_text
from exactent.inference.white_noise import WhiteNoiseTest, white_noise_row
from exactent.ordinal.patterns import Patterns, window_counts

_OF_PAIRS = ("x", "y", "d_x", "d_y", "delay", "entropy_x", "entropy_y", "statistic", "df")
_OF_ONE_SERIES = ("series", "d", "delay", "n", "normalized_entropy", "statistic")
_USUAL_LEVEL = 0.05


def pairs_report(
    rows: list[dict[str, Any]], patterns: Sequence[Patterns], setting: dict[str, Any], *, is_implied: bool
) -> Report:
    """`is_implied` says that the normal method was taken only because a variance or the mean correction was given."""
    parts = ["Test on H / ln k" if patterns else "Hutcheson's t on H in nats"]
    parts += [setting["alternative"], f"{setting['variance']} variance"]
    if setting["mean_correction"]:
        parts.append("mean corrected")
    remarks = [f"{_title(rows, parts, setting)}. The p-values are approximations.", *_methods(rows, setting["seed"])]
    if is_implied:
        remarks.append(
            "Giving --variance or --mean-correction selects the normal method. "
            "Without them, the default may use permutations and give another p-value."
        )
    document = {**setting, "proved": False, "rows": rows}
    windows = list(map(window_counts, patterns))
    if windows:
        document["windows"] = windows
    tables = [without_one_delay(windows), _table(rows, _OF_PAIRS, setting["correction"])]
    return Report(document, rows, tables, remarks=remarks)


def white_noise_report(tests: Sequence[WhiteNoiseTest], setting: dict[str, Any]) -> Report:
    rows = list(map(white_noise_row, tests))
    remarks = [f"{_title(rows, ['Test of white noise by G = 2n (ln k - H)'], setting)}."]
    remarks += _methods(rows, setting["seed"])
    if any(row["resamples"] for row in rows):
        remarks.append("Shuffling gives the exact level at any length, also with ties and gaps.")
    if any(row["p_limit"] for row in rows):
        remarks.append("p_limit is from the limit distribution of G, which needs n of at least 100 k and no ties.")
    table = _table(rows, _OF_ONE_SERIES, setting["correction"])
    return Report({**setting, "proved": False, "rows": rows}, rows, [table], remarks=remarks)


def _table(rows: list[dict[str, Any]], names: Sequence[str], correction: str) -> list[dict[str, Any]]:
    """The notes of the rows are numbered in the table, and spelled out once as warnings."""
    notes = list(dict.fromkeys(note for row in rows for note in row["note"].split("; ") if note))
    has_limit = any(row.get("p_limit") for row in rows)
    mixes_methods = len({row["method"] for row in rows} - {None}) > 1
    table = []
    for row in rows:
        shown = {name: row[name] for name in names if name in row}
        shown["p_value"] = _text(row["log10_p_value"], row["is_bound"])
        if len(rows) > 1:
            shown["p_adjusted"] = _text(row["log10_p_adjusted"], row["adjusted_is_bound"])
        if has_limit:
            shown["p_limit"] = _text(row["log10_p_limit"], False)
        if mixes_methods:
            shown["method"] = row["method"]
        if notes:
            shown["warnings"] = " ".join(f"[{number}]" for number, note in enumerate(notes, 1) if note in row["note"])
        table.append(shown)
    notify((f"[{number}] {note}" for number, note in enumerate(notes, 1)), "Warning")
    if any(row["adjusted_is_bound"] and row["p_adjusted"] > _USUAL_LEVEL for row in rows):
        advice = "raise --resamples"
        if len(rows) > 1 and correction != MAX_T:
            advice += f", or use --correction {MAX_T}"
        notify([f"the resamples are too few for an adjusted p-value below 0.05: {advice}"], "Warning")
    return without_one_delay(table)


def _text(log10_value: float | None, is_bound: bool) -> str | None:
    return None if log10_value is None else p_value_text(log10_value, is_bound)


def _title(rows: list[dict[str, Any]], parts: list[str], setting: dict[str, Any]) -> str:
    if len(rows) > 1:
        parts = [*parts, f"correction: {setting['correction']}"]
    return ", ".join(parts)


def _methods(rows: list[dict[str, Any]], seed: int) -> list[str]:
    """A sentence for each method that gave a p-value."""
    remarks = []
    for method in dict.fromkeys(row["method"] for row in rows if row["method"]):
        own = [row for row in rows if row["method"] == method]
        counts = {row["resamples"] for row in own} - {None}
        how = method
        if len(counts) == 1:
            how += f", {max(counts)} resamples, seed {seed}"
        elif counts:
            how += f", up to {max(counts)} resamples, seed {seed}"
        first, *others = sorted({row["null_hypothesis"] for row in own})
        null = first + "".join(f" (for some pairs, {other.removeprefix(f'{first}, ')})" for other in others)
        remarks.append(f"Method: {how}. Null hypothesis: {null}.")
    return remarks
