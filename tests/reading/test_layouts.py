"""What stands above, below and beside the numbers."""

import pytest

VALUES = [4, 7, 9, 10, 6, 11, 3]  # Bandt and Pompe's example
PATTERNS = {"0<1<2": 2, "1<0<2": 1, "2<0<1": 2}


def rows(form):
    return "".join(form.format(i=i, x=x) + "\n" for i, x in enumerate(VALUES, 1))


DATED = rows("2020-01-0{i},{x}")
SERIES = {
    "three rows of names": "Price,x\nTicker,ZZZ\nDate,\n" + DATED,
    "units": "date,x\n,deg C\n" + DATED,
    "a logger": '"TOA5","CR1000","1234","Table1"\n"TIMESTAMP","RECORD","x"\n"TS","RN","Deg C"\n"","","Avg"\n'
    + rows('"2020-01-01 0{i}:00:00",{i},{x}'),
    "field formats": "# gauge\nagency\tsite_no\tdatetime\tx\n5s\t15s\t20d\t14n\n" + rows("GS\t0164\t2020-01-0{i}\t{x}"),
    "names and units in comments": "#YY  MM DD hh x\n#yr  mo dy hr m/s\n" + rows("2020 01 01 0{i} {x}"),
    "single quotes": "'date','x'\n" + DATED,
    "quoted names with spaces": '"the date" "x"\n' + rows("2020-01-0{i} {x}"),
    "prose, flags and remarks": "Oldtown\nAn estimate has a * after it.\n yyyy mm x af\n      degC days\n"
    + rows(" 2020 {i} {x}* ---").replace("3* ---", "3 2# Provisional")
    + "Site Closed\n",
    "a word after a value": "date,x\n" + DATED.replace(",9", ",9 (estimated)").replace(",3", ",3 provisional"),
    "letters after a value": "date,x\n" + DATED.replace(",9", ",9 ep").replace(",3", ",3E"),
    "a comment after a value": "x\n" + rows("{x}").replace("9", "9  # checked"),
    "a remark after every row": "yyyy mm x af\n" + rows("2020 {i} {x} 1 Provisional"),
    "a remark after every date": "date,x\n" + rows("2020-01-0{i},{x},checked"),
    "names in a comment below prose": "Source: the institute\n\n# stn,date,x\n\n" + rows("260,2020010{i},{x}"),
    "a unit in one column": "x\nm3/s\n" + rows("{x}"),
    "settings in one column": "x\nRate: 100 Hz\nGain = 2\n" + rows("{x}"),
    "statistics below": "run,x\n" + rows("r{i},{x}") + "\nMin,3\nMean,7.1\nMax,11\n",
    "dollars": "date, x\n" + rows("01/1{i}/2020, ${x}.50"),
    "euros": "date;x\n" + rows("1{i}.01.2020;{x},50 €"),
    "francs": "date;x\n" + rows("1{i}.01.2020;CHF {x}"),
    "markdown": "# Title\n\n| date | x |\n|:--|--:|\n" + rows("| 2020-01-0{i} | {x} |") + "\nSome text.\n",
    "a tibble": "# A tibble: 7 x 2\n  date x\n  <date> <dbl>\n" + rows("{i} 2020-01-0{i} {x}"),
}


@pytest.mark.parametrize("layout", SERIES)
def test_series(cli, layout):
    found = cli.json("patterns", "-", "--column", "x", stdin=SERIES[layout])["rows"]
    assert {row["pattern"]: row["count"] for row in found if row["count"]} == PATTERNS


@pytest.mark.parametrize(
    "text",
    [
        "> x\n[1] 12 30\n[3]  7\n> ",
        "Time Series:\nStart = 1871\nEnd = 1873\nFrequency = 1\n[1] 12 30  7\n",
        "> table(x)\nx\n a  b  c \n12 30  7 \n",
        "wren  tit \n  12   30 \n jay \n   7 \n",
        "  species count\n1    wren    12\n2     tit    30\n3     jay     7\n",
        "   species count\n1     wren    12\n2 blue tit    30\n3      jay     7\n",
        "##   species count\n## 1    wren    12\n## 2     tit    30\n## 3     jay     7\n",
        "> table(x)\n\n 1  5  9 \n12 30  7 \n",
        "x\n 1  5 \n12 30 \n 9 \n 7 \n",
        "  wren tit\nA   12  30\n  jay\nA   7\n",
        "0    12\n1    30\n2     7\nName: count, dtype: int64\n",
        '```json\n{"wren": 12, "tit": 30, "jay": 7}\n```\n',
        "Details,Values\nspecies,count\nwren,5\ntit,30\nWren,7\njay,7\n",
        "{12, 30, 7}",
        "c(12, 30, 7)",
        "Float32[12.0, 30.0, 7.0]",
        "[12 30\n  7]",
        "3-element Vector{Int64}:\n 12\n 30\n  7\n",
        "| species | n |\n|---|---|\n| *wren* | 12 |\n| tit | 30 |\n| jay | 7 |\n| **Total** | **49** |\n",
    ],
)
def test_counts_as_programs_print_them(cli, text):
    found = cli.json("moments", "-", "--digits", 3, stdin=text)
    assert (found["k"], found["n"]) == (3, 49)


@pytest.mark.parametrize(
    "text",
    [
        "n,mean,variance\n10,0.6401204099`10.,5.790776441*^-3\n",
        '{{"n", "mean", "variance"}, {10, 0.6401204099, 5.790776441*10^-3}}',
        "n,mean,variance\n10,6.401204099*10^(-1),5.790776441\u00d710⁻³\n",
        "n,mean,variance\n10,0.6401204f0,5.790776f-3\n",
        "n mean variance\n  10  0.6401204099D+00  0.5790776441-002\n",
    ],
)
def test_results_as_other_languages_print_them(cli, text):
    assert cli.json("verify", "-", "--law", "uniform:2", stdin=text)["counts"]["correct"] == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((f"{slip}\n30\n7\n", "line 1") for slip in ("1O", "l2", "12x", "1 2", "12..3", "--5")),
        ("site,wren,tit,jay\nA,l2,30,7\n", "'l2' is not a number"),
        ("site,wren,tit,jay\nA,12,30,#REF!\n", "'#REF!' is not a number"),
        ("0 12\n9 30\nLength: 10, dtype: int64\n", "only a part"),
        ("species,count\nwren,X\ntit,30\njay,7\n", "line 2"),
        ("wren,1O\ntit,30\njay,7\n", "line 1"),
        ("1O,30,7\n", "'1O' is not a number"),
        ("12,30,7x\n", "'7x' is not a number"),
        ("{12, 3O, 7}", "'3O' is not a number"),
        ("x\n$12\n€30\n", "mixes the currencies"),
        ("x\n12\n7\n30 K\n", "'30 K' is not a number"),
        (" [1] 12 30\n [ reached getOption('max.print') -- omitted 9 entries ]\n", "only a part"),
        ("[1] 12 30\n[4]  7\n", "line 2"),
    ],
)
def test_slips_are_errors(cli, text, message):
    assert message in cli.error("moments", "-", stdin=text)


def test_the_options_that_a_second_table_names_read_each(cli):
    text = "Site A\nspecies,count\nwren,12\ntit,30\n\nSite B\nspecies,count\nwren,1\njay,3\n"
    assert "--until 4 for the first, or --skip 5 for the second" in cli.error("moments", "-", stdin=text)
    assert cli.json("moments", "-", "--until", 4, stdin=text)["n"] == 42
    assert cli.json("moments", "-", "--skip", 5, stdin=text)["n"] == 4


def test_settings_are_not_taken_for_values(cli):
    text = "Interval,0.5\nPoints,7\nGain,2\n" + rows("0.{i},{x}")
    assert "--skip 3" in cli.error("patterns", "-", "--column", 2, stdin=text)
    assert cli.json("patterns", "-", "--column", 2, "--skip", 3, stdin=text)["n"] == 5


@pytest.mark.parametrize(
    ("head", "name"),
    [
        (",A,,B,\nspecies,spring,fall,spring,fall\n", "B fall"),
        (",A,A,B,B\nkind,spring,fall,spring,fall\n", "B fall"),
        ("site,A,A,B,B\nyear,2019,2020,2019,2020\n", "B 2020"),
    ],
)
def test_repeated_names_are_completed_from_another_row(cli, head, name):
    assert cli.json("moments", "-", "--column", name, stdin=head + "wren,1,2,3,4\ntit,5,6,7,8\n")["n"] == 12


def test_a_comment_above_json(cli, write):
    path = write('// birds\n{"wren": 12, "tit": 30}', "birds.json")
    assert "starts with a comment" in cli.error("moments", path)
    assert cli.json("moments", path, "--skip", 1)["n"] == 42
