"""Small files with invented values, in the layouts of real exports. The figures were computed independently."""

import math
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"


def arguments(command):
    name, file, *options = shlex.split(command)
    return [name, CASES / file, *options]


# For each sample: k, n and the plug-in entropy.
COUNTS = {
    "uniq_quotes.txt": [(7, 81, 1.655015)],
    "uniq_names.txt": [(6, 71, 1.499641)],
    "word_total.txt": [(6, 94, 1.439441)],
    "tokens_number.txt --tally": [(6, 9, 1.676988)],
    "kmers.histo --frequencies": [(93, 156, 4.362182)],
    "pond.biom --all-columns": [(4, 22, 0.859967), (4, 32, 0.722675), (4, 41, 0.738760)],
    "id_no.csv --row 412": [(4, 40, 0.643606)],
    "named_index.parquet --all-rows": [(3, 10, 1.029653), (3, 3, math.log(3))],
    "incidence.tsv --all-columns --exclude plot.no": [(4, 24, 1.136994), (4, 27, 0.936888)],
    "survey_response.csv --tally --column Drink --exclude Response": [(3, 7, 0.955700)],
    "answer_none.csv --tally --column pet": [(4, 7, 1.277034)],
    "by_blank.csv --tally --column answer --by group": [(2, 3, 0.636514), (2, 3, 0.636514)],
    "percent_cover.csv --all-rows --weights": [(3, None, 1.029653), (3, None, 0.974315)],
    "moths.ods": [(3, 23, 0.918399)],
    "moths.xls": [(3, 23, 0.918399)],
}
SIZES = {
    "relative_target.xlsx": (3, 10),
    "mothur.shared --row pondA": (4, 50),
    "site_covariates.csv --row A --exclude elevation": (3, 49),
    "lineages.mpa": (3, 100),
    "observations.csv --column species --tally": (3, 6),
    "r_printed.txt": (8, 70),
    "hidden_sheet.xlsx": (3, 205),
    "merged_cells.xlsx --where site=A": (3, 16),
}
# n, and the normalized entropy at D = 3.
SERIES = {
    "percent_header.txt --column error": (22, 1.641230 / math.log(6)),
    "year_by_month.csv --flatten": (46, 1.783999 / math.log(6)),
    "single_quoted.csv --column Resp": (18, 1.692020 / math.log(6)),
    "preamble.lvm --column 2": (18, 1.692020 / math.log(6)),
    "binary_column.parquet --column v": (18, 1.692020 / math.log(6)),
    "stamp_hourly.txt --column TT_TU": (34, 0.943283),
    "stamp_monthly.csv --column ret": (28, 0.940915),
    "two_digit_year.csv --column temp": (22, 0.874691),
    "headerless_dates.csv --column 4 --where 3=TMAX": (19, 0.976411),
    "sentinel_9999.csv --missing 9999": (19, 0.976411),
    "dollar_prices.csv --column Close/Last --gaps close": (18, 0.424586),
    "three_header_rows.csv --column Close --gaps close": (18, 0.424586),
    "met_units.txt --column tmax": (14, 0.844115),
    "station_nfd.csv --column temp": (14, 0.889307),
    "unsorted_dates.csv": (11, 0.845933),
}
WARNINGS = {
    "entropy kmers.histo": "--frequencies",
    "entropy word_total.txt": "--exclude total",
    "entropy incidence.tsv --all-columns": "--exclude plot.no",
    "entropy survey_response.csv --tally --column Drink": "--exclude Response",
    "entropy answer_none.csv --tally --column pet": "--exclude None",
    "entropy by_blank.csv --tally --column answer --by group": "'group' is empty",
    "moments site_covariates.csv --row A": "--exclude elevation",
    "patterns sentinel_9999.csv": "--missing 9999",
    "patterns quality_flags.csv --column TMAX": "1 value of 'TMAX' failed a quality check",
}
REFUSALS = {
    "patterns year_by_month.csv": "--flatten",
    "entropy error_cell.xlsx": "line 3: '#DIV/0!'",
    "entropy error_cell.xls": "line 3: '#DIV/0!'",
    "patterns two_tables.csv --column A": "a second table",
    "moments tidy_sites.csv": "('A', 'B')",
    "moments observations.csv --column species": "--tally",
    "moments first_count_text.csv": "line 2",
}


@pytest.mark.parametrize("case", COUNTS)
def test_counts(cli, case):
    rows = cli.json(*arguments(f"entropy {case}"))["rows"]
    assert [(row["k"], row["n"]) for row in rows] == [(k, n) for k, n, _ in COUNTS[case]]
    assert [float(row["entropy"]) for row in rows] == pytest.approx([x for *_, x in COUNTS[case]], abs=1e-6)
    assert [row["lower"] is None for row in rows] == [n is None for _, n, _ in COUNTS[case]]


@pytest.mark.parametrize("case", SIZES)
def test_laws(cli, case):
    found = cli.json(*arguments(f"moments {case} --digits 3"))
    assert (found["k"], found["n"]) == SIZES[case]


@pytest.mark.parametrize("case", SERIES)
def test_series(cli, case):
    counts = [row["count"] for row in cli.json(*arguments(f"patterns {case}"))["rows"] if row["count"]]
    n = sum(counts)
    assert (n, -sum(x / n * math.log(x / n, 6) for x in counts)) == pytest.approx(SERIES[case], abs=1e-6)


def test_elapsed_times_keep_their_gaps(cli):
    assert cli.json(*arguments("patterns long_durations.xlsx --date time"))["n"] == 53


@pytest.mark.parametrize("command", WARNINGS)
def test_warnings(cli, command):
    lines = cli.run(*arguments(command)).stderr.splitlines()
    assert any(line.startswith("Warning:") and WARNINGS[command] in line for line in lines)


@pytest.mark.parametrize("command", REFUSALS)
def test_refusals(cli, command):
    assert REFUSALS[command] in cli.error(*arguments(command))


@pytest.mark.parametrize(
    ("file", "correct"), [("mathematica_exponent.csv", 4), ("julia_float32.csv", 4), ("markdown_table.md", 2)]
)
def test_tables_of_results(cli, file, correct):
    assert cli.json(*arguments(f"verify {file} --law uniform:2"))["counts"]["correct"] == correct


def test_visits_are_summed(cli):
    [row] = cli.json(*arguments("test tidy_visits.csv --counts --by site"))["rows"]
    assert (row["entropy_x"], row["entropy_y"]) == pytest.approx((0.922919, 0.859967), abs=1e-6)


def test_prices_with_the_newest_first(cli):
    rows = cli.json(*arguments("patterns newest_first.csv --gaps close"))["rows"]
    assert {row["pattern"]: row["count"] for row in rows if row["count"]}.items() >= {"0<1<2": 14, "2<1<0": 1}.items()


def test_an_empty_formula_is_an_empty_cell(cli):
    assert "is not a number" not in cli.run(*arguments("moments empty_formula.xlsx --digits 3")).stderr


def test_a_zipped_series(cli):
    assert cli.json(*arguments("patterns series.zip"))["n"] > 0
